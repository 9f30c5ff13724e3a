"""The figures that a plan is built on: births, deaths and migrants, the dependency ratio, and school-age groups."""

from __future__ import annotations

from itertools import pairwise

from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.yearly_tables import MOST_UNFOLDED, by_year, titled
from leslie_tasks.present.queries.models import Model, Row
from schemas.planning_views import BONUS_RATIO

_VITAL = {"tfr": ".2f", "life_expectancy_female": ".1f", "life_expectancy_male": ".1f"}
_STRUCTURE = dict.fromkeys(
    ("median_age", "dependency_ratio", "youth_dependency_ratio", "old_dependency_ratio", "sex_ratio"), ".1f"
)
_GROUPS = dict.fromkeys(("age_7_12", "age_13_15", "age_16_18", "women_15_49", "age_60_plus", "age_65_plus"), ",.0f")
_COMPONENTS = {"births": ",.0f", "deaths": ",.0f", "net_migrants": "+,.0f", "cbr": ".1f", "cdr": ".1f", "imr": ".1f"}


def vital_events(model: Model, say: Language) -> list[p.Part]:
    if len(model.shown) > 1 and not model.components:
        return [p.Text(say("no-components")), *by_year("vital", _VITAL, model, say)]
    return [*_components(model, say), *by_year("vital", _VITAL, model, say)]


def _components(model: Model, say: Language) -> list[p.PageTable]:
    periods = {
        f"{start}–{end}": summed_periods([row for row in model.components if start <= row["year"] < end])
        for start, end in pairwise(row["year"] for row in model.shown)
    }
    if not periods:
        return []
    columns = [column for column in _COMPONENTS if any(sums[column] is not None for sums in periods.values())]
    rows = [[period, *(say.number(sums[c], _COMPONENTS[c]) for c in columns)] for period, sums in periods.items()]
    header = [say("period"), *(say(f"column-{column}") for column in columns)]
    notes = {
        "note-components": True,
        "note-imr": "imr" in columns,
        "note-deaths-assumed": model.mortality_is_assumed,
        "note-migrants-controlled": model.has_finding("controlled"),
    }
    note = " ".join(say(key) for key, applies in notes.items() if applies)
    title = titled("table-components", model, say)
    return [p.PageTable("components", title, header, rows, note, folded=len(rows) > MOST_UNFOLDED)]


def summed_periods(rows: list[Row]) -> dict[str, float | None]:
    """Join consecutive periods into one. Counts are added, and each rate is a mean weighted by its denominator."""

    def mean(rate: str, weight: str) -> float | None:
        known = [row for row in rows if row[rate] is not None and row[weight]]
        return sum(row[rate] * row[weight] for row in known) / sum(row[weight] for row in known) if known else None

    persons = {column: sum(row[column] for row in rows) for column in ("births", "deaths", "net_migrants")}
    return persons | {
        "cbr": mean("cbr", "person_years"),
        "cdr": mean("cdr", "person_years"),
        "imr": mean("imr", "births"),
    }


def indicators(model: Model, say: Language) -> list[p.Part]:
    groups = by_year("groups", _GROUPS, model, say)
    return [*dependency(model, say), *groups]


def dependency(model: Model, say: Language) -> list[p.Part]:
    """Return the table of ageing and dependency. A projection also gets the ratio's turning points and a chart."""
    tables = by_year("structure", _STRUCTURE, model, say)
    if not model.bonus or len(model.shown) == 1:
        return [*tables]
    return [p.Text(_turning_points(model, say)), p.Charts([_dependency_chart(model, say)]), *tables]


def _turning_points(model: Model, say: Language) -> str:
    [bonus] = model.bonus
    blanks = {"year": bonus["lowest_year"], "ratio": say.number(bonus["lowest_ratio"], ".1f")}
    lowest = {bonus["horizon_year"]: "bonus-still-falling", model["base_year"]: "bonus-already-rising"}
    if bonus["passes_50_year"]:
        passes = say("bonus-passes", year=bonus["passes_50_year"])
    else:
        side = "under" if bonus["lowest_ratio"] <= BONUS_RATIO else "over"
        passes = say(f"bonus-stays-{side}", year=bonus["horizon_year"])
    return f"{say(lowest.get(bonus['lowest_year'], 'bonus-lowest'), **blanks)} {passes}"


def _dependency_chart(model: Model, say: Language) -> p.Chart:
    [bonus] = model.bonus
    known = [row for row in model.path if row["dependency_ratio"] is not None]
    years, ratios = [row["year"] for row in known], p.plotted((row["dependency_ratio"] for row in known), 4)
    ratio = say("column-dependency_ratio")
    series = [
        p.Series(ratio, "line", p.BLUE, ratios, years),
        p.Series(str(BONUS_RATIO), "line", p.GREY, [BONUS_RATIO] * 2, [years[0], years[-1]], dash=p.DASHES[1]),
        p.Series(say("lowest"), "points", p.VERMILION, p.plotted([bonus["lowest_ratio"]], 4), [bonus["lowest_year"]]),
    ]
    title = titled("column-dependency_ratio", model, say)
    return p.Chart("dependency", title, "xy", say("year"), say("axis-dependency"), series, whole_x=True)
