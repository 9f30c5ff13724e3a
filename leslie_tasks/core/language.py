"""Words and numbers in English or Indonesian. The wording is in wording/*.toml, as `key = [English, Indonesian]`."""

from __future__ import annotations

import json
import math
import tomllib
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

from leslie_tasks.core import findings
from leslie_tasks.core.errors import UsageError

LANGUAGES = ("en", "id")
MISSING = "–"
_DIGITS = {"en": str.maketrans("-", "−"), "id": str.maketrans("-,.", "−.,")}
_LONGEST = 1e13  # larger numbers are written with an exponent


@cache
def wording() -> dict[str, list[str]]:
    paths = sorted((Path(__file__).parent / "wording" / "pages").glob("*.toml"))
    return {key: pair for path in paths for key, pair in tomllib.loads(path.read_text(encoding="utf-8")).items()}


class Language:
    def __init__(self, code: str) -> None:
        if code not in LANGUAGES:
            raise UsageError(f"--lang {code}: choose en (English) or id (Indonesian).")
        self.code = code
        self._digits = _DIGITS[code]
        self._words = {key: pair[LANGUAGES.index(code)] for key, pair in wording().items()}

    def __call__(self, key: str, /, **values: Any) -> str:
        return self._words[key].format(**values) if values else self._words[key]

    def term(self, kind: str, name: str) -> str:
        """A word from the store, such as a measure; one that has no wording stands as it is."""
        return self._words.get(f"{kind}-{name}", name)

    def number(self, value: float | None, form: str = ",.0f") -> str:
        """`form` is a format specification. What rounds to zero has no sign."""
        if value is None or not math.isfinite(value):
            return MISSING
        text = format(value, form if abs(value) < _LONGEST else ".3e")
        if text[0] in "+-" and not text.strip("+-0.%"):
            text = text[1:]
        return text.translate(self._digits)

    def finding(self, row: Mapping[str, Any]) -> str:
        try:
            return findings.word(row["wording"], json.loads(row["details"]), self.code)
        except KeyError:  # stored by a version that worded it otherwise
            return str(row["message"])
