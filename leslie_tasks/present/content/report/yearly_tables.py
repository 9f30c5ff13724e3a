"""Tables of a model's indicators with the years down, marked where a year is not controlled."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

from leslie_tasks.core.language import Language
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.queries.models import Model

UNCONTROLLED = "*"
MOST_UNFOLDED = 22  # rows
_EXPLAINED = ("total_low", "dependency_ratio", "age_7_12")  # columns that have a note


def titled(key: str, model: Model, say: Language) -> str:
    return say(key) + (say("females-only-suffix") if model.females_only else "")


def year_label(model: Model, year: int) -> str:
    return f"{year}{UNCONTROLLED}" if year in model.uncontrolled_years else str(year)


def notes_on_years(model: Model, years: Iterable[int], say: Language) -> list[str]:
    listed = set(years)
    between_steps = any(row["step"] is None and row["year"] in listed for row in model.indicators)
    notes = {"note-yearly": between_steps, "note-uncontrolled": listed & model.uncontrolled_years}
    return [say(key) for key, applies in notes.items() if applies]


def by_year(name: str, forms: Mapping[str, str], model: Model, say: Language) -> list[p.PageTable]:
    """Return a table of the indicators that `forms` gives formats for, or no table if the model has none of them."""
    columns = [column for column in forms if any(row[column] is not None for row in model.shown)]
    if not columns:
        return []
    rows = [[year_label(model, row["year"]), *(say.number(row[c], forms[c]) for c in columns)] for row in model.shown]
    headings = {column: say(f"column-{column}") for column in columns}
    notes = [say(f"note-{column}") for column in columns if column in _EXPLAINED]
    life_expectancies = [column for column in columns if column.startswith("life_expectancy")]
    if life_expectancies and model.mortality_is_assumed:
        headings |= {column: say("assumed", heading=headings[column]) for column in life_expectancies}
        notes.append(say("note-assumed"))
    note = " ".join(notes + notes_on_years(model, (row["year"] for row in model.shown), say))
    header = [say("year"), *headings.values()]
    return [
        p.PageTable(name, titled(f"table-{name}", model, say), header, rows, note, folded=len(rows) > MOST_UNFOLDED)
    ]
