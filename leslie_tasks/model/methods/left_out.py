"""Tell the user about each given figure that a plan does not use, and why."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.model.demography.vital_inputs import OLDEST_USEFUL, distance_from, role_of
from leslie_tasks.model.plan import Plan, SeriesKind
from schemas.vocabulary import POPULATION_MEASURES


def left_out(
    plan: Plan, available: Sequence[SeriesKind], rejected: Sequence[SeriesKind], *, is_base_chosen: bool
) -> Iterator[Finding]:
    """Findings on the rejected series, on counts later than the base year, and on measures that were not used.

    `is_base_chosen` is True if the program chose the base year, and False if the user did.
    """
    for measure, period, flag in dict.fromkeys((item.measure, item.period, item.flag) for item in rejected):
        yield finding("set-aside", measure=measure, period=period, flag=flag)
    latest = max(item.year for item in available if item.measure == "population")
    if is_base_chosen and latest > plan.base_year:
        yield finding("older-base", base=plan.base_year, latest=latest)
    last_total = max((item.year for item in available if item.measure == "population_total"), default=0)
    if is_base_chosen and last_total > latest:
        yield finding("unused-later-total", base=plan.base_year, year=last_total)
    used = {slot.series.measure for slot in plan.slots}
    own = [item for item in available if not (item.flag or item.inherited or item.measure in POPULATION_MEASURES)]
    reasons: dict[str, list[str]] = {}
    for measure in sorted({item.measure for item in own} - used):
        reasons.setdefault(_reason(plan, [item for item in own if item.measure == measure]), []).append(measure)
    for key, measures in reasons.items():
        yield finding(key, measures=measures, method=plan.method, years=OLDEST_USEFUL)


def _reason(plan: Plan, series: Sequence[SeriesKind]) -> str:
    """The key of the finding that says why the series of one measure were not used."""
    measure, role = series[0].measure, role_of(series[0].measure)
    if role is None:
        return "unused-given-rates" if measure in ("a", "b") else "unused-kind"
    if all(distance_from(item, plan.base_year)[0] > OLDEST_USEFUL for item in series):
        return "unused-too-far"
    if plan.of(role):
        return "unused-second-best"
    if plan.from_year is not None and (role == "migration" or (role == "fertility" and plan.method == "cohort-change")):
        return "unused-beside-counts"
    return "unused-ages"
