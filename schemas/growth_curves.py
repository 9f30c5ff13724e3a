"""The view `growth_curves`, made from the stored counts alone. Its SQL must also run in DuckDB 1.x."""

from __future__ import annotations

from schemas.tables import SCHEMA as S
from schemas.view import COUNT_DATE, USABLE_COUNT, View

CURVE_YEARS = 50  # after the latest count, unless a model goes further
_FITTED_YEARS = 10  # the earlier count is the one nearest this long before the latest, as between two censuses
_DAYS_A_MONTH = 365.25 / 12
_BREAKS = ("boundary-change", "total-jump")  # wordings that say a count cannot be compared with earlier ones

_PUBLISHED = f"""
    SELECT s.dataset, s.region_id, s.year, s.measure, s.sex, s.series_total AS persons, {COUNT_DATE} AS counted_on
    FROM {S}.series s WHERE {USABLE_COUNT}"""

# An area of --roll-up has no series of its own: its counts are the sums of those that its latest model took.
_ROLLED_UP = f"""
    SELECT m.dataset, m.region_id, s.year, s.measure, s.sex, sum(s.series_total), max({COUNT_DATE})
    FROM (SELECT dataset, region_id, max(model_id) AS model_id FROM {S}.models
          ANTI JOIN (FROM {S}.series WHERE is_current AND measure = 'population') USING (dataset, region_id)
          WHERE is_latest GROUP BY dataset, region_id) m
    JOIN {S}.inputs i ON i.model_id = m.model_id AND i.role IN ('base', 'earlier')
    JOIN {S}.series s ON s.series_id = i.series_id
    GROUP BY m.dataset, m.region_id, s.year, s.measure, s.sex"""

# A count by age comes before a bare total of the same year.
_COUNTS = f"""
    SELECT dataset, region_id, year, arg_min(persons, measure) AS persons, arg_min(counted_on, measure) AS counted_on
    FROM (SELECT dataset, region_id, year, measure, max(counted_on) AS counted_on,
                 coalesce(max(persons) FILTER (sex = 'female') + max(persons) FILTER (sex = 'male'),
                          max(persons) FILTER (sex = 'total')) AS persons
          FROM ({_PUBLISHED} UNION ALL {_ROLLED_UP}) GROUP BY dataset, region_id, year, measure)
    WHERE persons > 0 GROUP BY dataset, region_id, year"""

_LAST_BREAKS = f"""
    SELECT s.dataset, s.region_id, max(s.year) AS break_year
    FROM {S}.findings f JOIN {S}.series s ON s.series_id = f.series_id
    WHERE f.wording IN {_BREAKS} AND s.is_current GROUP BY s.dataset, s.region_id"""

_PAIRS = f"""
    SELECT dataset, region_id, year AS from_year, persons AS from_persons, base_year, base_persons, span
    FROM (SELECT *, max(year) OVER own AS base_year, arg_max(persons, year) OVER own AS base_persons,
                 round((max(counted_on) OVER own - counted_on) / {_DAYS_A_MONTH}::DOUBLE) / 12 AS span
          FROM ({_COUNTS}) WINDOW own AS (PARTITION BY dataset, region_id))
    LEFT JOIN ({_LAST_BREAKS}) USING (dataset, region_id)
    WHERE span > 0 AND year >= coalesce(break_year, year)
    QUALIFY row_number() OVER (PARTITION BY dataset, region_id ORDER BY abs(span - {_FITTED_YEARS}), year) = 1"""

_LAST_MODELLED = f"""
    SELECT dataset, region_id, max(base_year + steps * step_years) AS last_year
    FROM {S}.models WHERE is_current GROUP BY dataset, region_id"""

_RATES = f"""
    SELECT *, greatest({CURVE_YEARS}, coalesce(last_year - base_year, 0)) AS years,
           CASE curve WHEN 'arithmetic' THEN (base_persons / from_persons - 1) / span
                      WHEN 'geometric' THEN pow(base_persons / from_persons, 1 / span) - 1
                      ELSE ln(base_persons / from_persons) / span END AS rate
    FROM ({_PAIRS}) LEFT JOIN ({_LAST_MODELLED}) USING (dataset, region_id)
    CROSS JOIN (VALUES ('arithmetic'), ('geometric'), ('exponential')) curves(curve)"""

GROWTH_CURVES = View(
    "growth_curves",
    "One row is a region's total of both sexes in a year, on a curve through two of its counts. It needs no model.",
    f"""SELECT t.dataset, t.region_id, r.region, t.curve, (t.base_year + t.ahead)::SMALLINT AS year,
               CASE t.curve WHEN 'arithmetic' THEN greatest(t.base_persons + t.from_persons * t.rate * t.ahead, 0)
                            WHEN 'geometric' THEN t.base_persons * pow(1 + t.rate, t.ahead)
                            ELSE t.base_persons * exp(t.rate * t.ahead) END AS persons,
               t.rate, t.from_year, t.from_persons, t.base_year, t.base_persons
        FROM (SELECT *, unnest(range(years + 1)) AS ahead FROM ({_RATES})) t
        JOIN {S}.regions r ON r.region_id = t.region_id""",
    {
        "curve": "arithmetic, geometric or exponential. The last two differ in their rate, but not in their persons.",
        "year": f"Calendar year: from the latest count for {CURVE_YEARS} years, or as far as the region's models go.",
        "rate": "Growth per year by this curve's formula, as a fraction.",
        "from_year": f"Year of the earlier count: the one nearest {_FITTED_YEARS} years before the latest.",
        "from_persons": "The earlier count.",
        "base_year": "Year of the latest count.",
        "base_persons": "The latest count.",
    },
)
