"""The words of `spellings.toml`, and the form in which text is compared with them."""

from __future__ import annotations

import html
import re
import tomllib
import unicodedata
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import Any, Literal, get_args

# The keys of the file's [unit] section.
CountUnit = Literal["persons", "thousands", "millions"]  # each is 1,000 of the one before
RateUnit = Literal["per-1000", "per-1"]
Unit = Literal[CountUnit, RateUnit]
COUNT_UNITS: tuple[str, ...] = get_args(CountUnit)
RATE_UNITS: tuple[str, ...] = get_args(RateUnit)
UNITS = COUNT_UNITS + RATE_UNITS

_LONGEST_TEXT = 2000  # characters of a cell that are searched for words


@cache
def vocabulary() -> dict[str, Any]:
    return tomllib.loads(Path(__file__).with_suffix(".toml").read_text(encoding="utf-8"))


def any_of(phrases: Iterable[str]) -> str:
    """A pattern for any of the phrases, the longest first."""
    return "|".join(re.escape(phrase) for phrase in sorted(phrases, key=len, reverse=True))


def has_phrase(text: str, phrases: Iterable[str]) -> bool:
    """Whether `text` has one of the phrases, as whole words."""
    spoken = f" {' '.join(words(text))} "
    return any(f" {phrase} " in spoken for phrase in phrases)


def in_ascii_digits(text: str) -> str:
    """２０２０ and ٢٠٢٠ are 2020."""
    return text if text.isascii() else re.sub(r"\d", lambda digit: str(int(digit[0])), text)


def strip_tags(text: str) -> str:
    """Text without HTML."""
    return " ".join(re.sub(r"</?[a-zA-Z][^<>]*>", " ", in_ascii_digits(html.unescape(text[:_LONGEST_TEXT]))).split())


def words(text: str) -> list[str]:
    """Lower-case words and numbers, without accents or punctuation: `JenisKelamin_2` is jenis, kelamin, 2."""
    text = (
        re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", strip_tags(text))
        .replace("%", " percent ")
        .replace("‰", " permille ")
    )
    text = unicodedata.normalize("NFKD", text.casefold())
    return re.findall(r"[^\W\d_]+|[0-9]+", "".join(char for char in text if not unicodedata.combining(char)))
