"""What a heading, title, sheet name or file name says."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache, lru_cache

from leslie_tasks.ingest.layout.age_labels import Age, find_age, parse_age
from leslie_tasks.ingest.layout.times import YEAR, When, find_period, find_when
from leslie_tasks.ingest.spellings import any_of, strip_tags, vocabulary, words
from leslie_tasks.regions.gazetteer import Named, builtin, cities, find_in_text
from schemas.vocabulary import LEVELS

SHORT_LABEL_WORDS = 4  # a text with more reads as a title rather than as a heading or label
_LONGEST_PHRASE = 6  # words, of any phrase in spellings.toml
_MOST_NAME_WORDS = 3  # in a name that nothing marks as a place's
_NOTE_LEAD_CHARS = 80  # enough for the words that begin a footnote
_STAMP = re.compile(rf"{YEAR}[-_]\d\d[-_]\d\d(?!\d)")
_SOURCE_YEAR = re.compile(rf"(?:\bsp|supas|sensus penduduk|census)[ _]?{YEAR}", re.IGNORECASE)
_GROUPED = re.compile(r"\b(?:menurut|berdasarkan|by)\b", re.IGNORECASE)
_AFTER_SUBJECT = re.compile(r"(?<![a-z])(?:menurut|berdasarkan|by|di|in|hasil)(?![a-z])", re.IGNORECASE)


@dataclass(frozen=True)
class Meaning:
    text: str = ""
    measures: tuple[str, ...] = ()
    sex: str | None = None
    years: tuple[int, ...] = ()
    period: tuple[int, int] | None = None
    when: When | None = None  # beside a period, the month that it may be instead: 2005-10
    age: Age | None = None
    unit: str | None = None
    part: str | None = None  # urban, rural, whole, live or stillborn
    headings: frozenset[str] = frozenset()
    kinds: frozenset[str] = frozenset()  # the sections of the vocabulary that its words come from
    topics: frozenset[str] = frozenset()  # of its `other` words: keys of [topics], or "" for the rest
    strange: tuple[str, ...] = ()  # words that are not in the vocabulary

    @property
    def level(self) -> str | None:
        """The level that a heading names, if it names only one."""
        named = [level for level in LEVELS if level in self.headings]
        return named[0] if len(named) == 1 else None

    @property
    def is_total(self) -> bool:
        return "total" in self.kinds and not self.strange and "other" not in self.kinds

    @property
    def sex_or_total(self) -> str | None:
        """Where a sex is expected, "Jumlah" means both."""
        return self.sex or ("total" if self.is_total else None)

    @property
    def is_heading(self) -> bool:
        """It names what a column of labels holds, and nothing else."""
        figure = self.measures or self.sex or self.age or self.kinds & {"total", "value", "other"}
        names_time = self.when and self.headings <= {"year", "month"}  # "Periode: Januari-Juni"
        return bool(self.headings) and not (figure or names_time or self.strange)


def main_measure(measures: Sequence[str]) -> str | None:
    """The first that is not `population`, if there is one: "Kelahiran Penduduk" is about births."""
    if not measures:
        return None
    return next((name for name in measures if name != "population"), "population")


def is_title(heading: str) -> bool:
    """A heading that reads like a table's title: "Jumlah Penduduk menurut Kelompok Umur"."""
    return len(heading.split()) > SHORT_LABEL_WORDS and bool(_GROUPED.search(heading))


@cache
def _phrases() -> dict[tuple[str, ...], tuple[str, str]]:
    known = vocabulary()
    found = {
        tuple(words(text)): (kind, "")
        for kind in ("filler", "value", "total", "unknown", "other")
        for text in known[kind]
    }
    found |= {tuple(words(text)): ("other", name) for name, texts in known["topics"].items() for text in texts}
    for kind in ("heading", "measure", "sex", "unit", "part"):
        found |= {tuple(words(text)): (kind, name) for name, texts in known[kind].items() for text in texts}
    return found


def _scan(tokens: list[str]) -> list[tuple[str, str]]:
    """(kind, name) of each phrase; kind is `strange` for a word that is in none."""
    phrases, found, at = _phrases(), [], 0
    while at < len(tokens):
        for length in range(min(_LONGEST_PHRASE, len(tokens) - at), 0, -1):
            if hit := phrases.get(tuple(tokens[at : at + length])):
                found.append(hit)
                break
        else:
            if not tokens[at].isdigit():
                found.append(("strange", tokens[at]))
        at += length
    return found


def _one(names: list[str], several: str | None) -> str | None:
    if not names:
        return None
    return names[0] if len(set(names)) == 1 else several


@lru_cache(maxsize=8192)
def meaning(text: str) -> Meaning:
    rest = strip_tags(text)
    if whole := parse_age(rest):
        return Meaning(text, age=whole)
    when, rest = find_when(rest)
    period, month, rest = find_period(rest)
    when = month if period else when or month
    # "Hasil Long Form SP2020, 2022" is about 2022.
    years = re.findall(YEAR, _SOURCE_YEAR.sub(" ", rest)) or re.findall(YEAR, rest)
    rest = re.sub(YEAR, " ", rest)
    age, rest = find_age(rest.strip()) if re.search(r"\d", rest) else (None, rest)
    if age and age.form == "single" and (years or period):
        age = None
    tokens = words(rest)
    is_letter = tokens in (["a"], ["b"], ["b", "percent"])
    found = [("measure", tokens[0]), *_scan(tokens[1:])] if is_letter else _scan(tokens)
    initials = vocabulary()["initials"]
    if all(name in initials for kind, name in found if kind == "strange"):
        found = [("sex", initials[name]) if kind == "strange" else (kind, name) for kind, name in found]

    def named(wanted: str) -> list[str]:
        return [name for kind, name in found if kind == wanted]

    units = [unit for unit in named("unit") if unit != "persons"] or named("unit")
    return Meaning(
        text=text,
        measures=tuple(dict.fromkeys(named("measure"))),
        sex=_one(named("sex"), "total"),
        years=tuple(dict.fromkeys(map(int, years))),
        period=period,
        when=when,
        age=age,
        unit=units[0] if units else None,
        part=_one(named("part"), "whole"),
        headings=frozenset(named("heading")),
        kinds=frozenset(kind for kind, _ in found),
        topics=frozenset(named("other")),
        strange=tuple(named("strange")),
    )


@lru_cache(maxsize=4096)
def region_in(text: str) -> Named | None:
    if not text.strip().isdigit() and (exact := builtin(text)):
        return Named(exact.name, exact.level)
    return find_in_text(find_when(strip_tags(text))[1])


def strange_words(text: str, *known: str | None) -> list[str]:
    """The words of `text` that are neither in the vocabulary nor in the name of a region."""
    strange = meaning(text).strange
    if strange and (region := region_in(text)):
        names = set(words(region.name))
        # A province may be spelled otherwise than it is named: "Jabar", "NTT".
        strange = tuple(word for word in strange if word not in names and not builtin(word))
        strange = () if builtin(" ".join(meaning(text).strange)) else strange
    left = [word for word in strange if not any(word in words(name) for name in known if name)]
    return [] if "".join(left) in cities() else left


def subject(title: str, *, strict: bool, region: str | None = None) -> str | None:
    """The measure that a title is about, `other` if it is about something else, None if it does not say.

    Under `strict`, an unknown word is enough: "Penduduk Rentan" and "Jumlah Sapi" are about something else.
    """
    head = _AFTER_SUBJECT.split(strip_tags(title))[0]
    named = region_in(title)
    measures, other = [], False
    for piece in re.split(r",|/| dan | and ", head, flags=re.IGNORECASE):
        said = meaning(piece)
        counted = said.measures == ("population",) or (not said.measures and said.kinds & {"total", "value"})
        counted = counted or (not said.measures and bool(_GROUPED.search(title)))
        if "other" in said.kinds or (
            strict and counted and strange_words(piece, region, named.name if named else None)
        ):
            other = True
        elif said.measures and words(piece) not in (["a"], ["b"], ["ex"]):
            measures.append(main_measure(said.measures))
    if other and (not measures or "other" in meaning(re.split(r",| dan | and ", head)[0]).kinds):
        return "other"
    if "population" in measures:
        return "population"
    return measures[0] if measures else None


def subject_sex(title: str) -> str | None:
    """The sex in a title's subject: births "by age of women" are not daughters."""
    return meaning(_AFTER_SUBJECT.split(strip_tags(title))[0]).sex


def bare_name(text: str) -> str | None:
    """A file name, sheet name or section label that can only be a place's name, such as `banyumas_2020`."""
    said, known = meaning(text), vocabulary()
    if not 0 < len(said.strange) <= _MOST_NAME_WORDS or "other" in said.kinds or set(said.measures) - {"population"}:
        return None
    for word in said.strange:
        if len(word) < 3 or word in known["generic"] or any(part in word for part in known["generic_parts"]):
            return None
    name = " ".join(said.strange)
    return name.title() if name in " ".join(words(text)) and len(name) > 3 else None


def is_note(text: str) -> bool:
    tokens = words(text[:_NOTE_LEAD_CHARS])
    if re.fullmatch(r"(?i)sumber( [a-z]+){1,2}", text) and tokens[1] not in ("bps", "data"):
        return False  # many villages are called Sumber something
    return text.startswith("*") or any(" ".join(tokens[:n]) in vocabulary()["notes"] for n in (1, 2))


def without_stamps(name: str) -> str:
    """A file name without the date of its download or the number of its copy."""
    return re.sub(r"\(\d{1,2}\)", " ", _STAMP.sub(" ", name))


def basis_in(text: str) -> str | None:
    """The BPS series that a footnote names, such as `projection:2020`."""
    spoken = " ".join(words(text))
    for kind, phrases in vocabulary()["basis"].items():
        if found := re.search(rf"\b(?:{any_of(phrases)})\b", spoken):
            if kind == "register":
                return kind
            years = re.findall(YEAR, spoken[found.end() :]) or re.findall(YEAR, spoken[: found.start()])[-1:]
            if years:
                return f"{kind}:{years[0]}"
    return None


def basis_named(text: str) -> str | None:
    """The series that a title, heading or name speaks of. Its year may be the table's own, and is no base year."""
    spoken = " ".join(words(text))
    kinds = vocabulary()["basis"]
    source_years = _SOURCE_YEAR.findall(spoken)
    if re.search(rf"\b(?:{any_of(kinds['projection'])})\b", spoken):
        base = period[0] if (period := meaning(text).period) else next(iter(source_years), None)
        return f"projection:{base}" if base else "projection"
    basis = basis_in(text)
    if basis and basis.startswith("census") and len(set(re.findall(YEAR, spoken))) > len(set(source_years[:1])):
        return "census"  # of whichever year a figure has
    return basis or ("census" if re.search(r"\b(?:sensus|census|censuses)\b", spoken) else None)
