"""Numbers as people write them. Each cell is read both ways, with a decimal point and with a decimal comma."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass
from enum import IntEnum

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from leslie_tasks.ingest.spellings import in_ascii_digits, vocabulary


class State(IntEnum):
    NUMBER = 0
    BLANK = 1
    DASH = 2  # BPS: "none or zero"
    MISSING = 3  # a marker such as ... or NA
    TEXT = 4
    AMBIGUOUS = 5


@dataclass(frozen=True)
class CellNumbers:
    """For each cell: its State, its value with a decimal point, and its value with a decimal comma (or NaN)."""

    state: np.ndarray
    point: np.ndarray
    comma: np.ndarray


_SPACE = r"[ \x{a0}\x{2009}\x{202f}'’]"
_OTHER_DIGITS = r"[^\P{Nd}0-9]"
_OTHER_MARKS = str.maketrans("．，－＋٫٬", ".,-+.,")
_DECIMAL = r"(\d+(?:[.,]\d+)?|[.,]\d+)"
_FOOTNOTE_MARKS = r"(?:\s*(?:\*+\)?|[¹²³]\)?|<sup>.*</sup>)|\s+\(?[a-z1-9]\)|\s?[erxp]|,-)?"
_NUMBER_WITH_MARKS = (
    r"""^(?:'|=")?([-+−–]?[\d.,](?:[\d.,]|""" + _SPACE + r"""\d)*(?:[eE][-+]?\d{1,3})?)"?""" + _FOOTNOTE_MARKS + "$"
)


def _pattern(group: str, decimal: str) -> str:
    whole = rf"(?:\d+|[1-9]\d{{0,2}}(?:(?:[{group}]\d{{3}})+|(?:{_SPACE}\d{{3}})+))"
    return rf"^[-+]?(?:{whole}(?:[{decimal}]\d+)?|[{decimal}]\d+)(?:[eE][-+]?\d{{1,3}})?$"


def _mask(array: pa.Array) -> np.ndarray:
    return np.asarray(array.to_numpy(zero_copy_only=False), bool)


def matches(labels: pa.Array, pattern: str) -> np.ndarray:
    return _mask(pc.match_substring_regex(labels, pattern))


def _floats(labels: pa.Array) -> np.ndarray:
    return np.asarray(labels.cast(pa.float64()))


def read_numbers(labels: pa.Array, native: np.ndarray | None = None) -> CellNumbers:
    """Read each label as a number. `native` marks those that the file stored as numbers, not as text."""
    if not pc.all(pc.string_is_ascii(labels), min_count=0).as_py() and matches(labels, _OTHER_DIGITS).any():
        labels = pa.array([in_ascii_digits(text).translate(_OTHER_MARKS) for text in labels.to_pylist()], labels.type)
    state = np.full(len(labels), State.TEXT, np.int8)
    point, comma = np.full(len(labels), np.nan), np.full(len(labels), np.nan)
    whole = _mask(pc.ascii_is_decimal(labels))
    if native is not None:
        whole = whole | native
    point[whole] = comma[whole] = _floats(labels.filter(whole))

    rest = np.flatnonzero(~whole)
    # Nearly every cell of a large table of decimals is like this, and needs none of the work below.
    simple = matches(labels.take(rest), r"^-?(?:\d+\.(?:\d\d?|\d{4,})|(?:0|\d{4,})\.\d{3})$")
    point[rest[simple]] = _floats(labels.take(rest[simple]))
    rest = rest[~simple]

    texts = labels.take(rest)
    lower = pc.utf8_lower(texts)
    state[rest[_mask(pc.equal(texts, ""))]] = State.BLANK
    for kind, name in ((State.DASH, "nil"), (State.MISSING, "missing")):
        state[rest[_mask(pc.is_in(lower, pa.array(vocabulary()["markers"][name])))]] = kind
    may_be_number = matches(texts, _NUMBER_WITH_MARKS)
    if may_be_number.any():
        rest = rest[may_be_number]
        bare = pc.replace_substring_regex(
            pc.replace_substring_regex(texts.filter(may_be_number), _NUMBER_WITH_MARKS, r"\1"), "[−–]", "-"
        )
        for values, group, decimal in ((point, ",", "."), (comma, ".", ",")):
            valid = matches(bare, _pattern(group, decimal))
            digits = pc.replace_substring_regex(bare.filter(valid), rf"^\+|[{group}]|{_SPACE}", "")
            values[rest[valid]] = _floats(pc.replace_substring(digits, decimal, "."))
    for values in (point, comma):
        values[np.isinf(values)] = np.nan
    state[~(np.isnan(point) & np.isnan(comma))] = State.NUMBER
    return CellNumbers(state, point, comma)


def read_ratio(text: str) -> float | None:
    """A rate as textbooks write it: 1/2, ½, 1 1/2 or 60%. None for anything else."""
    text = unicodedata.normalize("NFKC", re.sub("(?=[¼-¾⅐-⅞])", " ", text)).replace("⁄", "/").strip()
    if percent := re.fullmatch(rf"{_DECIMAL} ?%", text):
        return float(percent[1].replace(",", ".")) / 100
    fraction = re.fullmatch(rf"=?(?:(\d+) +)?{_DECIMAL} ?/ ?{_DECIMAL}", text)
    if not fraction:
        return None
    whole, above, below = (float((part or "0").replace(",", ".")) for part in fraction.groups())
    return whole + above / below if below else None
