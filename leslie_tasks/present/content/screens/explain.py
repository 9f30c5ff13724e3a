"""`leslie explain`: from one rate, through its formula and the harmonised figures, to file, sheet and cell."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import pandas as pd

from leslie_tasks.core.ages import age_label, period_label
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.language import Language
from leslie_tasks.core.messages import Message
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.screens.formulas import EVERY_AGE, FIGURE, RateWorking, overlapping
from leslie_tasks.present.queries.explanation import RateEvidence

_MOST_CELLS = 60
_FIGURE_HEADER = ("measure", "sex", "year", "ages", "value")
_RATE = re.compile(r"([ab])?[_ ]?(?:(\d+)|(\d+)[-–+]\d*)?")


@dataclass(frozen=True)
class RateQuestion:
    """Which rates to explain. If it names no class, one is chosen as an example."""

    letters: str  # a, b or ab
    class_number: int | None
    age: int | None
    sex: str | None

    @property
    def names_a_class(self) -> bool:
        return self.class_number is not None or self.age is not None


def parse_question(rate: str, age: int | None, sex: str | None) -> RateQuestion:
    """`rate` is like a4, b_3 or `a 15-19`. It may also be only a letter, or empty."""
    if not (named := _RATE.fullmatch(rate.lower())):
        raise UsageError(Message("explain-no-rate", rate=rate))
    letter, class_number, first_age = named.groups()
    return RateQuestion(
        letter or "ab", int(class_number) if class_number else None, int(first_age) if first_age else age, sex
    )


def explanation(evidence: RateEvidence, question: RateQuestion, say: Language) -> Iterator[p.ScreenPart]:
    model, sex = evidence.model, question.sex or evidence.model.sex
    rates = evidence.rates[evidence.rates["sex"] == sex].reset_index(drop=True)
    if rates.empty:
        sexes = list(evidence.rates["sex"].unique())
        raise LeslieError(Message("explain-no-sex", model=model.model_id, sex=sex, sexes=sexes))
    for letter in question.letters:
        example = int(rates["a"].argmax()) if letter == "a" else 0
        index = _index_of_class(rates, question, model.model_id) if question.names_a_class else example
        yield from _one_rate(RateWorking(evidence, sex, index, say), letter, evidence.published, say)
    if not question.names_a_class:
        yield p.Code([say("explain-examples"), ""])


def _index_of_class(rates: pd.DataFrame, question: RateQuestion, model_id: int) -> int:
    """Find the class with the number that was asked for, or else the one that holds the age."""
    number, age = question.class_number, question.age or 0
    is_named = overlapping(rates, age, age + 1) if number is None else rates.index == number - 1
    if not is_named.any():
        ages = list(map(age_label, rates["age_start"], rates["age_end"]))
        raise LeslieError(Message("explain-no-class", model=model_id, count=len(rates), ages=ages))
    return int(rates.index[is_named][0])


def _one_rate(working: RateWorking, letter: str, published: pd.DataFrame, say: Language) -> Iterator[p.ScreenPart]:
    rate, name = working.rate, f"{letter}_{working.index + 1}"
    ages = age_label(rate["age_start"], rate["age_end"])
    yield p.Heading(say("explain-heading", name=name, value=rate[letter], sex=working.sex, ages=ages))
    yield p.Code([*(f"  {line}" for line in working.lines(letter)), ""])
    used = working.harmonised[working.used]
    if len(used):
        rows = [(*_figure(row, say), say.how(row.how)) for row in used.itertuples()]
        yield p.PageTable("as-used", say("explain-as-used"), say.words(*_FIGURE_HEADER, "how"), rows)
        yield _cells_table(_cells_behind(working, used, published), say)


def _figure(row: Any, say: Language) -> tuple[str, ...]:
    period, ages = period_label(row.year, row.year_end), age_label(row.age_start, row.age_end, say.word("all"))
    return say.word(row.measure), say.word(row.sex), period, ages, say.number(row.value, FIGURE)


def _cells_behind(working: RateWorking, used: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    """Select the published cells from which the `used` harmonised figures were made."""
    of_parent = published["role"] == "parent"
    near = overlapping(published, working.start, working.end + working.model.step_years)
    behind = of_parent & near & published["sex"].isin([working.sex, "total"]) & working.uses_parent
    for row in used.itertuples():
        start, end = 0 if pd.isna(row.age_start) else row.age_start, EVERY_AGE if pd.isna(row.age_end) else row.age_end
        alike = ~of_parent & (published["measure"] == row.measure) & (published["year"] == row.year)
        of_sex = alike & (published["sex"] == row.sex)
        behind |= (of_sex if of_sex.any() else alike) & overlapping(published, start, end)
    return published[behind].drop_duplicates(["source_id", "sheet", "cell"])


def _cells_table(cells: pd.DataFrame, say: Language) -> p.PageTable:
    rows = [
        (row.area, *_figure(row, say), str(row.source_id), "" if pd.isna(row.sheet) else row.sheet, row.cell)
        for row in cells[:_MOST_CELLS].itertuples()
    ]
    title = say("explain-as-published") + (say("explain-first", most=_MOST_CELLS) if len(cells) > _MOST_CELLS else "")
    files = cells[["source_id", "name"]].drop_duplicates().itertuples(index=False)
    notes = [say("explain-parent", area=area) for area in cells.loc[cells["role"] == "parent", "area"].unique()]
    note = "\n".join([*notes, *(say("explain-source", source=source_id, file=file) for source_id, file in files)])
    header = say.words("area", *_FIGURE_HEADER, "source", "sheet", "cell")
    return p.PageTable("as-published", title, header, rows, note)
