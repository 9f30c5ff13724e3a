"""The report's typography in ASCII. Many consoles lack its symbols, and people copy from the screen into programs."""

from __future__ import annotations

import re

from leslie_tasks.core.language import MINUS, MISSING

_LETTERS = {"λ": "lambda", "Σ": "sum", "ᵢ": "_i", "₀": "0", "₁": "1"}
_SIGNS = {MINUS: "-", "–": "-", "×": "*", "≥": ">=", "⋯": "...", "⋮": "...", "⋱": "..."}
_IN_ASCII = str.maketrans(_LETTERS | _SIGNS)


def plain_text(text: str) -> str:
    return text.translate(_IN_ASCII)


def plain_cell(cell: str) -> str:
    """A missing figure becomes a blank, because a hyphen would look like a minus sign."""
    return "" if cell == MISSING else plain_text(cell)


def plain_formula(formula: str) -> str:
    """x^{2} becomes x^2, and x_{i+1} becomes x_(i+1)."""
    return re.sub(r"\{(\w+)\}", r"\1", plain_text(formula)).translate(str.maketrans("{}", "()"))
