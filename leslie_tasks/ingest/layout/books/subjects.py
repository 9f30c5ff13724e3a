"""Whether a table in a book is ours. Nobody picked it out for us, so its caption gets no benefit of the doubt."""

from __future__ import annotations

import re

from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.labels import meaning, strange_words, subject

OTHER, UNCLEAR = "other", "unclear"
_AFTER_SUBJECT = re.compile(r"(?i)\b(?:menurut|berdasarkan|by|di|in|per)\b")
_ONLY_SOME = re.compile(r"(?i)\b(?:yang|who|(?:usia|umur|aged?) \d\d?|\d\d? (?:tahun|years) (?:ke|and))\b")


def measure_of(table: PrintedTable) -> str | None:
    """By the caption: a measure; OTHER; UNCLEAR if it has words that may make it so; nothing if it does not say."""
    caption = table.caption.halves[0]
    measure, headings = subject(caption, strict=False), [meaning(" ".join(texts)) for texts in table.headings]
    if measure == OTHER or (measure == "population" and _ONLY_SOME.search(caption)):
        return OTHER
    # "... and sex ratio" is about a column; "... of the disabled" is about them all.
    if "other" in meaning(caption).kinds and table.is_by_age and not any("other" in said.kinds for said in headings):
        return UNCLEAR
    if measure == "population":
        return measure if subject(caption, strict=True) == measure else UNCLEAR
    if measure is None and any(said.measures for said in headings) and subject(caption, strict=True) is None:
        return None
    # Deaths "from accidents" are not the deaths.
    return UNCLEAR if strange_words(_AFTER_SUBJECT.split(caption)[0]) else measure


def counts_everyone(table: PrintedTable) -> bool:
    return measure_of(table) == "population"


def is_by_age_and_sex(table: PrintedTable) -> bool:
    """Such a table of the population is one that the user expects to be read."""
    return counts_everyone(table) and any(meaning(heading[-1]).sex for heading in table.headings)
