"""Numbers as text, with English separators. `Language.number` translates them."""

from __future__ import annotations

import math
from numbers import Real
from typing import Any

WHOLE = ",.0f"
_LONGEST = 1e13  # larger numbers are written with an exponent


def number(value: Any, form: str = WHOLE, missing: str = "") -> str:
    """Format `value` by the specification `form`. None, NA and NaN give `missing`. Zero never has a sign."""
    if not isinstance(value, Real) or not math.isfinite(value):
        return missing
    return unsigned_if_zero(format(value, form if abs(float(value)) < _LONGEST else ".3e"))


def unsigned_if_zero(text: str) -> str:
    is_zero = not text.strip("+-0.%")
    return text.lstrip("+-") if is_zero else text
