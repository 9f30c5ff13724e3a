"""Views that set models side by side. Their SQL must also run in DuckDB 1.x."""

from __future__ import annotations

from schemas.tables import SCHEMA as S
from schemas.view import MODEL_COLUMNS, View, of_models

_MODELS = f"{S}.models m JOIN {S}.regions r ON r.region_id = m.region_id"
_COUNTS = "Whom the persons count: total, or female where the model has no males."

_COMPARISON = View(
    "comparison",
    "One row is a model, with its long run and its population in the base year and at the horizon.",
    f"""SELECT m.model_id, {MODEL_COLUMNS}, r.region_code, r.level, r.parent_id, b.sex, m.step_years, m.lambda1,
               m.annual_growth, m.trend, m.r0, m.momentum, b.total AS base_total,
               h.year AS horizon_year, h.total AS horizon_total,
               pow(h.total / nullif(b.total, 0), 1 / nullif(h.year - b.year, 0)) - 1 AS projected_growth,
               b.age_65_plus / nullif(b.total, 0) AS base_share_65_plus,
               h.age_65_plus / nullif(h.total, 0) AS horizon_share_65_plus,
               b.median_age AS base_median_age, h.median_age AS horizon_median_age
        FROM {_MODELS}
        JOIN {S}.indicators b ON b.model_id = m.model_id AND b.step = 0
        JOIN {S}.indicators h ON h.model_id = m.model_id AND h.year = m.horizon_year""",
    {
        "sex": _COUNTS,
        "base_total": "Persons in the base year.",
        "horizon_total": "Persons at the horizon.",
        "projected_growth": "Mean growth per year from the base year to the horizon, as a fraction.",
        "base_share_65_plus": "Share aged 65 and over in the base year; NULL if the open class starts younger.",
        "horizon_share_65_plus": "Share aged 65 and over at the horizon; NULL if the open class starts younger.",
        "base_median_age": "Median age in the base year.",
        "horizon_median_age": "Median age at the horizon.",
    },
)


def _on_the_line(column: str) -> str:
    """SQL for a value on the straight line between two stored years, as --yearly computes it."""
    return f"(t.{column} + coalesce((t.next_{column} - t.{column}) * (t.passed / t.span), 0))"


# Each stored year, once for itself and once for each year before the next.
_EVERY_YEAR = f"""(
    SELECT *, unnest(range(span)) AS passed FROM (
        SELECT model_id, sex, step, year, total, age_65_plus, coalesce(lead(year) OVER years - year, 1) AS span,
               lead(total) OVER years AS next_total, lead(age_65_plus) OVER years AS next_age_65_plus
        FROM {S}.indicators WINDOW years AS (PARTITION BY model_id ORDER BY year)))"""

_BY_YEAR = View(
    "comparison_by_year",
    "One row is a model in a calendar year, so that models with different steps and base years can be compared.",
    of_models(
        f"""t.sex, (t.year + t.passed)::INTEGER AS year, t.step IS NULL OR t.passed > 0 AS is_interpolated,
            {_on_the_line("total")} AS total,
            {_on_the_line("age_65_plus")} / nullif({_on_the_line("total")}, 0) AS share_65_plus""",
        _EVERY_YEAR,
    ),
    {
        "sex": _COUNTS,
        "year": "Calendar year, from the base year to the last step.",
        "is_interpolated": "The year lies between two steps, and its figures are interpolated.",
        "share_65_plus": "Share aged 65 and over; NULL if the open class starts younger.",
    },
)

_HISTORY = View(
    "lambda_history",
    "One row is a current model, beside that of the base year before it for the same region, method and scenario.",
    f"""SELECT m.model_id, {MODEL_COLUMNS}, m.step_years, m.lambda1, m.annual_growth, m.r0,
               lag(m.base_year) OVER earlier AS previous_base_year,
               m.annual_growth - lag(m.annual_growth) OVER earlier AS annual_growth_change
        FROM {_MODELS} WHERE m.is_current
        WINDOW earlier AS (PARTITION BY m.dataset, m.region_id, m.method, m.scenario ORDER BY m.base_year)""",
    {
        "previous_base_year": "The base year before this one; NULL for the first.",
        "annual_growth_change": "annual_growth less that of the previous base year.",
    },
)

_PAIRS = f"""(
    SELECT m.model_id, o.model_id AS other_model_id, m.lambda1 - o.lambda1 AS difference, x.age_start, x.age_end,
           xr.a - yr.a AS change_a, xr.b - yr.b AS change_b,
           x.stable_share AS xw, x.reproductive_value AS xv, y.stable_share AS yw, y.reproductive_value AS yv
    FROM {S}.models m
    JOIN {S}.models o
      ON o.region_id = m.region_id AND o.step_years = m.step_years AND o.sex = m.sex AND o.model_id <> m.model_id
    JOIN {S}.stable x ON x.model_id = m.model_id
    JOIN {S}.stable y
      ON y.model_id = o.model_id AND y.age_start = x.age_start AND y.age_end IS NOT DISTINCT FROM x.age_end
    JOIN {S}.rates xr ON xr.model_id = m.model_id AND xr.age_start = x.age_start AND xr.sex = m.sex
    JOIN {S}.rates yr ON yr.model_id = o.model_id AND yr.age_start = x.age_start AND yr.sex = m.sex)"""


def _contribution(change: str, value_reached: str) -> str:
    """The same arithmetic as leslie_tasks.model.maths.ltre.contributions."""
    sides = (
        f"{value_reached.format(v=v)} * {w} / nullif(sum({v} * {w}) OVER pair, 0)"
        for v, w in (("xv", "yw"), ("yv", "xw"))
    )
    return f"{change} * ({' + '.join(sides)}) / 2"


# Where two models' classes differ at ages that bear on lambda1, the parts do not add up, and the pair is left out.
_CONTRIBUTIONS = View(
    "lambda_contributions",
    "One row is a class's part in the difference in lambda1 between two models of one region with the same classes.",
    of_models(
        "t.other_model_id, t.age_start, t.age_end, t.from_a, t.from_b, t.difference",
        f"""(SELECT * FROM (
                SELECT model_id, other_model_id, age_start, age_end, difference,
                       {_contribution("change_a", "first_value({v}) OVER ages")} AS from_a,
                       {_contribution("change_b", "coalesce(lead({v}) OVER ages, {v})")} AS from_b
                FROM {_PAIRS}
                WINDOW pair AS (PARTITION BY model_id, other_model_id),
                       ages AS (PARTITION BY model_id, other_model_id ORDER BY age_start))
             QUALIFY abs(sum(from_a + from_b) OVER (PARTITION BY model_id, other_model_id) - difference) < 1e-9)""",
    ),
    {
        "other_model_id": "The model that this one is compared with.",
        "from_a": "The part of the difference that comes from this class's fertility.",
        "from_b": "The part of the difference that comes from this class's survival, migration included.",
        "difference": "This model's lambda1 less the other's: the sum of from_a and from_b over the classes.",
    },
)

_FINDING = "f.source_id, f.code, f.severity, f.message, f.wording, f.details"
_USED = f"""SELECT DISTINCT i.model_id, {_FINDING} FROM {S}.inputs i JOIN {S}.series s ON s.series_id = i.series_id
            JOIN {S}.findings f ON f.model_id IS NULL AND f.source_id = s.source_id"""
_MODEL_FINDINGS = View(
    "model_findings",
    "One row is a finding that bears on a model: its own, or one about a source that it used.",
    of_models(
        _FINDING.replace("f.", "t."),
        f"""(SELECT f.model_id, {_FINDING} FROM {S}.findings f WHERE f.model_id IS NOT NULL
             UNION {_USED} AND f.region_id IS NULL
             UNION {_USED} AND f.region_id = s.region_id)""",
    ),
)

COMPARISON_VIEWS = (_COMPARISON, _BY_YEAR, _HISTORY, _CONTRIBUTIONS, _MODEL_FINDINGS)
