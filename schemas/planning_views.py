"""Views for a regional plan; docs/planning.md has their methods. Their SQL must also run in DuckDB 1.x."""

from __future__ import annotations

from schemas.tables import SCHEMA as S
from schemas.view import View, of_models

_ROUNDING = 1e-12  # of a population: fewer migrants than this are an artefact of the arithmetic
BONUS_RATIO = 50  # a dependency ratio under this is Indonesia's "bonus demografi"


def _persons(year: str) -> str:
    return f"CASE c.sex WHEN 'female' THEN {year}.female WHEN 'male' THEN {year}.male ELSE {year}.total END"


_WITH_BOTH_SEXES = f"""(
    SELECT model_id, sex, year, year_end, births, deaths, imr FROM {S}.components
    UNION ALL
    SELECT model_id, 'total', year, year_end, sum(births), sum(deaths), sum(imr * births) / nullif(sum(births), 0)
    FROM {S}.components GROUP BY model_id, year, year_end HAVING count(*) = 2)"""

_PERIODS = f"""(
    SELECT c.*, {_persons("at_end")} - {_persons("at_start")} - c.births + c.deaths AS remainder,
           ({_persons("at_start")} + {_persons("at_end")}) / 2 * (c.year_end - c.year) AS person_years
    FROM {_WITH_BOTH_SEXES} c
    JOIN {S}.indicators at_start ON at_start.model_id = c.model_id AND at_start.year = c.year
    JOIN {S}.indicators at_end ON at_end.model_id = c.model_id AND at_end.year = c.year_end)"""

_COMPONENTS = View(
    "components",
    "One row is one sex's births, deaths and net migrants from one stored year to the next: together, the change in "
    "`totals`. A method that cannot tell deaths from migration has no rows.",
    of_models(
        f"""t.sex, t.year, t.year_end, t.births, t.deaths,
            CASE WHEN abs(t.remainder) > {_ROUNDING} * t.person_years THEN t.remainder ELSE 0 END AS net_migrants,
            1000 * t.births / nullif(t.person_years, 0) AS cbr, 1000 * t.deaths / nullif(t.person_years, 0) AS cdr,
            t.imr, t.person_years""",
        _PERIODS,
    ),
    {
        "year": "Start of the period.",
        "year_end": "End of the period.",
        "net_migrants": "The change that births and deaths leave over; it includes what controlling adds or takes.",
        "cbr": "Crude birth rate: births per 1,000 person-years of this sex.",
        "cdr": "Crude death rate: deaths per 1,000 person-years of this sex.",
        "person_years": "The mean of the totals at both ends, times the years between.",
    },
)

_CONTROLS = View(
    "controls",
    "One row is a model that was built with --control-to, and how far it follows the official projection.",
    of_models(
        "t.control_to, t.control_region_id, o.region AS control_region, t.detail, t.first_year, t.last_year, "
        "t.base_gap",
        f"{S}.controls",
        f"LEFT JOIN {S}.regions o ON o.region_id = t.control_region_id",
    ),
    {"control_region": "Name of the area whose official figures were used."},
)

# `excess` is in proportion to the dependants beyond BONUS_RATIO per 100 of working age. It is a sum of classes, and so
# runs straight from one stored year to the next.
_RATIOS = f"""(
    SELECT model_id, year, ratio, excess, lag(year) OVER years AS year_before, lag(excess) OVER years AS excess_before,
           first_value(year) OVER (PARTITION BY model_id ORDER BY ratio, year) AS lowest_year
    FROM (SELECT i.model_id, i.year, i.dependency_ratio AS ratio,
                 i.total * (i.dependency_ratio - {BONUS_RATIO}) / (i.dependency_ratio + 100) AS excess
          FROM {S}.indicators i JOIN {S}.models m ON m.model_id = i.model_id
          WHERE i.dependency_ratio IS NOT NULL AND i.year <= m.horizon_year)
    WINDOW years AS (PARTITION BY model_id ORDER BY year))"""

_BONUS = View(
    "demographic_bonus",
    "One row is a model, with the turning points of its dependency ratio from the base year to the horizon.",
    of_models(
        "t.lowest_year, t.lowest_ratio, t.passes_50_year, m.horizon_year",
        f"""(SELECT model_id, lowest_year, min(ratio) AS lowest_ratio,
                    min(year_before + floor((year - year_before) * excess_before / (excess_before - excess)) + 1)
                        FILTER (year > lowest_year AND excess_before <= 0 AND excess > 0)::SMALLINT AS passes_50_year
             FROM {_RATIOS} GROUP BY model_id, lowest_year)""",
    ),
    {
        "lowest_year": "Year of the lowest dependency ratio. At the horizon, the ratio may be falling still.",
        "lowest_ratio": "The dependency ratio in that year.",
        "passes_50_year": "First calendar year after that with a ratio above 50; NULL if it does not cross 50.",
    },
)

PLANNING_VIEWS = (_COMPONENTS, _CONTROLS, _BONUS)
