"""Numbers as text, for the terminal and, by way of `language`, for reports."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

WHOLE = ",.0f"
_LONGEST = 1e13  # larger numbers are written with an exponent


def number(value: Any, form: str = WHOLE, missing: str = "") -> str:
    """`form` is a format specification. None, NA and NaN are `missing`, and what rounds to zero has no sign."""
    if not isinstance(value, Real) or not math.isfinite(value):
        return missing
    return unsigned_if_zero(format(value, form if abs(float(value)) < _LONGEST else ".3e"))


def unsigned_if_zero(text: str) -> str:
    is_zero = not text.strip("+-0.%")
    return text.lstrip("+-") if is_zero else text


def counted(how_many: int, thing: str) -> str:
    """1 model, or 1,200 models."""
    return f"{how_many:,} {thing}" if how_many == 1 else f"{how_many:,} {thing}s"
