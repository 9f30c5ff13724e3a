"""The working, from the characteristic polynomial to the harvest."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.harvest import Harvest
from leslie_tasks.model.maths.leslie import Array
from leslie_tasks.present.content import eigen_parts
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.age_tables import labels_of
from leslie_tasks.present.queries.models import Model
from schemas.vocabulary import STABLE_COLUMNS

_MOST_STEPS, _AGE_GROUPS = 600, 5
_SUMMARY = {
    "lambda1": ".6f",
    "lambda1_closed": ".6f",
    "lambda1_final": ".6f",
    "annual_growth": "+.3%",
    "nrr": ".4f",
    "r0": ".4f",
    "replacement_multiplier": ".4f",
    "generation_years": ".1f",
    "momentum_closed": ".3f",
    "momentum": ".3f",
    "damping_ratio": ".3f",
    "limit_constant": ",.1f",
}
_WITH_MIGRATION = ("r0", "momentum")  # These are labelled "of L", since textbooks leave migration out.
_GROUP_YEARS, _UNSETTLED_STEPS, _MOST_POINTS = 15, 40, 121


def long_run(model: Model, say: Language) -> list[p.Section]:
    sections = [p.Section(say("section-polynomial"), [polynomial(model, say)])]
    if model["lambda1"] == 0:
        sections[0].parts.append(p.Text(say("answer-extinct")))
        return sections
    elasticity_a = _stable_columns(model)["elasticity_a"]
    root_of_q = eigen_parts.root_of_q(model.rate("a"), model.rate("b"), model["lambda1"], elasticity_a, say)
    sections += [
        p.Section(say("section-q"), root_of_q),
        p.Section(say("section-eigenvalues"), [*eigenvalues(model, say), long_run_table(model, say)]),
        p.Section(say("section-shares"), _shares(model, say)),
        p.Section(say("section-elasticities"), elasticities(model, say)),
    ]
    if model.transients:  # Models of the first release have neither transient indices nor harvests.
        sections.append(p.Section(say("analyse-section-transients"), transients(model, say)))
        sections.append(p.Section(say("analyse-section-harvest"), _harvest(model, say)))
    return sections


def polynomial(model: Model, say: Language) -> p.Formula:
    return eigen_parts.polynomial([(row["power"], row["coefficient"]) for row in model.polynomial], say)


def eigenvalues(model: Model, say: Language) -> list[p.Part]:
    roots = np.array([complex(row["real_part"], row["imag_part"]) for row in model.eigenvalues])
    return eigen_parts.eigenvalues(roots, model["is_dominant"], say)


def elasticities(model: Model, say: Language) -> list[p.Part]:
    return eigen_parts.elasticities(_stable_columns(model), labels_of(model.stable), say, by_age=True)


def _stable_columns(model: Model) -> dict[str, Array]:
    return {column: np.array([row[column] for row in model.stable]) for column in STABLE_COLUMNS}


def transients(model: Model, say: Language) -> list[p.Part]:
    indices = {name: np.nan if value is None else value for name, value in model.transients[0].items()}
    return eigen_parts.transients(indices, True, say)


def uniform_harvest(model: Model, say: Language) -> list[p.Part]:
    return eigen_parts.uniform_harvest(model.transients[0]["uniform_harvest"] or 0, say)


def _harvest(model: Model, say: Language) -> list[p.Part]:
    by_class = (np.array([row[name] for row in model.harvests], float) for name in ("class_harvest", "class_yield"))
    shares = Harvest(np.array(model.transients[0]["uniform_harvest"], float), *by_class)
    parts = eigen_parts.harvest(shares, model.rate("b")[-1], labels_of(model.harvests), say, by_age=True)
    return [p.Text(say("harvest-of-people")), *parts]


def long_run_table(model: Model, say: Language, only: Sequence[str] = tuple(_SUMMARY)) -> p.PageTable:
    summary = [
        [say(f"summary-{name}-of-l" if name in _WITH_MIGRATION else f"summary-{name}"), say.number(model[name], form)]
        for name, form in _SUMMARY.items()
        if name in only and model[name] is not None and (name != "lambda1_final" or model["rates_vary"])
    ]
    return p.PageTable("long-run", say("table-long-run"), [say("quantity"), say("value")], summary)


def _shares(model: Model, say: Language) -> list[p.Part]:
    settled, classes = model["stable_from_step"], model.stable
    needed = _UNSETTLED_STEPS if settled is None else max(settled, 1)
    last = min(10 * math.ceil(needed / 10), _MOST_STEPS)
    persons = model.persons[model["sex"]][model["base_year"]]
    path = 100 * eigen_parts.shares_by_step(model.rate("a"), model.rate("b"), persons, last)
    stable = 100 * np.array([row["stable_share"] for row in classes])
    starts = np.array([row["age_start"] for row in classes])
    firsts = np.unique(
        np.minimum(np.searchsorted(starts, _GROUP_YEARS * np.arange(_AGE_GROUPS)), len(starts) - 1)
    ).tolist()
    steps, series = p.spaced(range(last + 1), _MOST_POINTS), []
    for i, (start, end) in enumerate(zip(firsts, [*firsts[1:], len(starts)], strict=True)):
        label = age_label(classes[start]["age_start"], classes[end - 1]["age_end"])
        shares, limit = p.plotted(path[steps, start:end].sum(axis=1), 4), p.plotted([stable[start:end].sum()], 4)
        series.append(p.Series(label, "line", p.PALETTE[i], shares, steps, dash=p.DASHES[i]))
        series.append(p.Series("", "points", p.PALETTE[i], limit, [last]))
    unit = say("percent-of-females" if model["sex"] == "female" else "percent-of-all")
    axis = say("axis-steps", step=model["step_years"])
    chart = p.Chart("shares", say("chart-shares"), "xy", axis, unit, series, whole_x=True, note=say("note-shares"))
    shown = sorted({0, 1, 2, *p.spaced(range(last + 1), 6)})
    rows = [
        [label, *(say.number(share, ".2f") for share in (*path[shown, i].tolist(), stable[i]))]
        for i, label in enumerate(labels_of(classes))
    ]
    table = p.PageTable("shares", say("table-shares"), [say("age"), *map(str, shown), say("stable")], rows, folded=True)
    return [when_shares_settle(model, say), p.Charts([chart]), table]


def when_shares_settle(model: Model, say: Language) -> p.Text:
    step = model["stable_from_step"]
    if step is None:
        return p.Text(say("shares-unsettled"))
    return p.Text(say("shares-settle", step=step, year=model["base_year"] + step * model["step_years"]))
