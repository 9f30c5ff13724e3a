"""Whether a table in a book is ours. Nobody picked it out for us, so its caption gets no benefit of the doubt."""

from __future__ import annotations

import re

from leslie_tasks.ingest.layout.books.printed import PrintedTable
from leslie_tasks.ingest.layout.labels import meaning, strange_words, subject

_AFTER_SUBJECT = re.compile(r"(?i)\b(?:menurut|berdasarkan|by|di|in|per)\b")
_ONLY_SOME = re.compile(r"(?i)\b(?:yang|who|(?:usia|umur|aged?) \d\d?|\d\d? (?:tahun|years) (?:ke|and))\b")


def measure_of(table: PrintedTable) -> str | None:
    """By the caption: a measure, `other`, or nothing."""
    caption = table.caption.halves[0]
    measure = subject(caption, strict=True)
    if measure == "population":
        return "other" if _ONLY_SOME.search(caption) else measure
    # Deaths "from accidents" are not the deaths.
    return "other" if measure and strange_words(_AFTER_SUBJECT.split(caption)[0]) else measure


def counts_everyone(table: PrintedTable) -> bool:
    return measure_of(table) == "population"


def is_by_age_and_sex(table: PrintedTable) -> bool:
    """Such a table of the population is one that the user expects to be read."""
    return counts_everyone(table) and any(meaning(heading[-1]).sex for heading in table.headings)
