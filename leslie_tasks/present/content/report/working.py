"""The working, from the input table to the matrix, in the order that published Leslie studies use."""

from __future__ import annotations

import json

from leslie_tasks.core.ages import age_label, period_label
from leslie_tasks.core.language import MISSING, Language
from leslie_tasks.model.methods.method import method_named
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report.age_tables import labels_of
from leslie_tasks.present.queries.models import Model, Row
from schemas.vocabulary import CLASSIC, COUNT_MEASURES

LARGEST_MATRIX = 26  # classes; of a larger one the corners are shown
_FIRST_CORNER, _LAST_CORNER = 5, 3  # classes
_SERIES_ACROSS = 8
_NEARLY_WHOLE = 0.001

_ONE_STEP = "n(t + w) = L n(t)"
_FIRST_ROW = "a_{i} = (Y_{1} / 2) × s × (f_{i} + f_{i+1} b_{i})"
_CLASSIC_B = {
    "cohort-ratio": "b_{i} = n_{i+1}(t + w) / n_{i}(t)",
    "same-class": "b_{i} = n_{i}(t_{2}) / n_{i}(t_{1})",
    "deaths": "b_{i} = 1 − D_{i} / n_{i}(t)",
}


def working(model: Model, say: Language) -> list[p.Section]:
    explained = _classic(model, say) if model["method"] == CLASSIC else _modern(model, say)
    return [
        p.Section(say("section-input"), [*_inputs(model, say)]),
        p.Section(say("section-rates"), [*explained, rates_table(model, say)]),
        p.Section(say("section-matrix"), [matrix_explained(model, say), p.Formula(_ONE_STEP), matrix(model, say)]),
    ]


def matrix_explained(model: Model, say: Language) -> p.Text:
    text = say(f"matrix-of-{model['sex']}", n=len(model.stable), step=model["step_years"])
    return p.Text(text + (" " + say("rates-vary") if model["rates_vary"] else ""))


def _inputs(model: Model, say: Language) -> list[p.PageTable]:
    """List the harmonised series. Two series share a table if the classes of one are among those of the other."""
    series: dict[tuple[str, str, int], list[Row]] = {}
    for row in model.harmonised:
        series.setdefault((row["measure"], row["sex"], row["year"]), []).append(row)
    groups: list[tuple[list[str], list[list[Row]]]] = []
    for rows in series.values():
        ages = [_ages(row, say) for row in rows]
        fitting = next(
            (members for known, members in groups if set(ages) <= set(known) and len(members) < _SERIES_ACROSS), None
        )
        if fitting is None:
            groups.append((ages, [rows]))
        else:
            fitting.append(rows)
    return [_input_table(number, *group, say) for number, group in enumerate(groups, 1)]


def _ages(row: Row, say: Language) -> str:
    return age_label(row["age_start"], row["age_end"], say("all-ages"))


def _input_table(number: int, ages: list[str], members: list[list[Row]], say: Language) -> p.PageTable:
    header, columns, changed = [say("age")], [], []
    for rows in members:
        first = rows[0]
        period = period_label(first["year"], first["year_end"], "–")
        header.append(f"{say.term('measure', first['measure'])}, {say('sex-' + first['sex']).lower()}, {period}")
        counted = first["measure"] in COUNT_MEASURES
        form = _count_form(rows) if counted else ".6g"
        cells = {_ages(row, say): say.number(row["value"], form) for row in rows}
        total = say.number(sum(row["value"] for row in rows), form) if counted else ""
        columns.append([*(cells.get(age, MISSING) for age in ages), total])
        if first["how"] != "as published":
            changed.append(f"{header[-1]}: {say.how(first['how'])}.")
    has_total = len(ages) > 1 and any(column[-1] for column in columns)
    *body, totals = zip([*ages, say("total")], *columns, strict=True)
    if has_total:
        body.append(totals)
    note = " ".join(changed) or say("as-published")
    return p.PageTable(f"input-{number}", say("table-input"), header, body, note, has_total=has_total)


def _count_form(rows: list[Row]) -> str:
    are_whole = all(abs(row["value"] - round(row["value"])) < _NEARLY_WHOLE for row in rows)
    return ",.0f" if are_whole else ",.1f"


def _classic(model: Model, say: Language) -> list[p.Part]:
    settings = json.loads(model["settings"])
    parts: list[p.Part] = [p.Text(say.of(method_named(CLASSIC).description.summary))]
    if any(row["measure"] == "a" for row in model.harmonised):
        parts.append(p.Text(say("a-given")))
    else:
        both = any(row["measure"] == "births" and row["sex"] == "total" for row in model.harmonised)
        parts += [p.Formula("a_{i} = A_{i} / n_{i}(t)"), p.Text(say("a-births-both" if both else "a-births"))]
    if settings["survival"] in _CLASSIC_B:
        parts.append(p.Formula(_CLASSIC_B[settings["survival"]]))
    parts.append(p.Text(say(f"b-{settings['survival']}")))
    if settings.get("round_rates") is not None:
        parts.append(p.Text(say("rates-rounded", places=settings["round_rates"])))
    return parts


def _modern(model: Model, say: Language) -> list[p.Part]:
    description = method_named(model["method"]).description
    parts: list[p.Part] = [p.Text(say.of(description.summary)), p.Formula(_FIRST_ROW), p.Text(say("a-modern"))]
    parts.append(p.Formula(description.b_formula))
    if description.b_explained:
        parts.append(p.Text(say.of(description.b_explained)))
    if any(row["measure"] == "net_migration" for row in model.harmonised):
        parts.append(p.Text(say("rates-with-migrants")))
    return parts


def rates_table(model: Model, say: Language) -> p.PageTable:
    own = [row for row in model.rates if row["sex"] == model["sex"]]
    males = [row for row in model.rates if row["sex"] == "male"]
    columns = {
        say(f"column-{name}"): [row[name] for row in own]
        for name in ("asfr", "life_table_b", "cohort_ratio", "a", "b")
        if any(row[name] is not None for row in own)
    }
    columns |= {say(f"column-male-{name}"): [row[name] for row in males] for name in "ab" if males}
    form = _rate_form(model)
    rows = [
        [str(i + 1), label, *(say.number(values[i], form) for values in columns.values())]
        for i, label in enumerate(labels_of(own))
    ]
    notes = [say("note-last-b")]
    if own[-1]["age_start"] > model["open_age"]:
        notes.append(say("note-split", age=model["open_age"]))
    return p.PageTable("rates", say("table-rates"), ["i", say("age"), *columns], rows, " ".join(notes), text_columns=2)


def _rate_form(model: Model) -> str:
    places = json.loads(model["settings"]).get("round_rates")
    return f".{4 if places is None else places}f"


def matrix(model: Model, say: Language) -> p.Matrix:
    n, form = len(model.stable), _rate_form(model)
    entries = {(row["row_index"], row["col_index"]): say.number(row["value"], form) for row in model.matrix}
    if n <= LARGEST_MATRIX:
        return p.Matrix([[entries.get((i, j), "0") for j in range(1, n + 1)] for i in range(1, n + 1)])
    shown = [*range(1, _FIRST_CORNER + 1), 0, *range(n - _LAST_CORNER + 1, n + 1)]  # 0 is the gap
    gaps = {(True, False): "⋯", (False, True): "⋮", (False, False): "⋱"}
    rows = [[gaps.get((i > 0, j > 0)) or entries.get((i, j), "0") for j in shown] for i in shown]
    return p.Matrix(rows, say("note-corners", n=n), [str(i or "") for i in shown])
