"""The arithmetic, geometric and exponential projections, alone or beside a model's."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.yearly_tables import MOST_UNFOLDED
from leslie_tasks.present.queries.curves import persons_on
from leslie_tasks.present.queries.models import Model, Row

_FORMULAS = {"arithmetic": "P_{0} (1 + r t)", "geometric": "P_{0} (1 + r)^{t}", "exponential": "P_{0} e^{r t}"}


def beside_model(model: Model, say: Language) -> list[p.Part]:
    """Compare the model's totals with the curves. A model of females only gets none, since they count both sexes."""
    if not model.curves or model.females_only or model.shown[-1]["year"] <= model.curves[0]["base_year"]:
        return []
    modelled = {row["year"]: row["total"] for row in model.path}
    return curve_parts(model.curves, [row["year"] for row in model.shown], say, modelled)


def curve_parts(
    curves: Sequence[Row], years: Sequence[int], say: Language, modelled: Mapping[int, float] | None = None
) -> list[p.Part]:
    """Explain the curves, and list them for `years`. `modelled` holds a model's totals by year, to stand beside."""
    pair, rates = curves[0], {row["curve"]: say.number(row["rate"], "+.3%") for row in curves}
    counts = {name: say.number(pair[name]) for name in ("from_persons", "base_persons")}
    columns = {say("curve-ours"): modelled} if modelled else {}
    columns |= {say(f"curve-{name}"): persons_on(curves, name) for name in _FORMULAS}
    rows = [[str(year), *(say.number(column.get(year)) for column in columns.values())] for year in years]
    header, note = [say("year"), *columns], say("note-curves")
    return [
        p.Text(say("curves-explained", from_year=pair["from_year"], base_year=pair["base_year"], **counts, **rates)),
        p.Formula(",   ".join(f"P_{{t}} = {formula}" for formula in _FORMULAS.values())),
        p.Charts([_chart(curves, years[-1], modelled, say)]),
        p.PageTable("curves", say("table-curves"), header, rows, note, folded=len(rows) > MOST_UNFOLDED),
    ]


def _chart(curves: Sequence[Row], horizon: int, modelled: Mapping[int, float] | None, say: Language) -> p.Chart:
    lines = {
        "curve-ours": modelled,
        "curve-arithmetic": persons_on(curves, "arithmetic"),
        "curve-compound": persons_on(curves, "geometric"),
    }
    series = []
    for (key, persons), colour, dash in zip(lines.items(), p.PALETTE, p.DASHES, strict=False):
        if persons:
            years = [year for year in persons if year <= horizon]
            series.append(p.Series(say(key), "line", colour, [round(persons[y]) for y in years], years, dash=dash))
    pair = curves[0]
    counted = [round(pair["from_persons"]), round(pair["base_persons"])]
    series.append(p.Series(say("counted"), "points", p.BLACK, counted, [pair["from_year"], pair["base_year"]]))
    return p.Chart("curves", say("chart-curves"), "xy", say("year"), say("persons"), series, whole_x=True)
