"""The report's typography in ASCII. Many consoles lack its symbols, and people copy from the screen into programs."""

from __future__ import annotations

import re

from leslie_tasks.core.language import MINUS, MISSING

_LETTERS = {"λ": "lambda", "Σ": "sum", "ᵢ": "_i", "₀": "0", "₁": "1"}
_SIGNS = {MINUS: "-", "×": "*", "≥": ">=", "⋯": "...", "⋮": "...", "⋱": "..."}
_IN_ASCII = str.maketrans(_LETTERS | _SIGNS)
_FIGURE = re.compile(r"[-+−–\d.,%e]+")  # a number, or a period such as 2020–2025


def plain_text(text: str) -> str:
    return text.translate(_IN_ASCII)


def plain_figure(cell: str) -> str:
    """Write a figure with hyphens. A missing one becomes a blank, and any other text stays as it is."""
    if cell == MISSING:
        return ""
    return cell.replace(MINUS, "-").replace("–", "-") if _FIGURE.fullmatch(cell) else cell


def plain_cell(cell: str) -> str:
    return plain_text(plain_figure(cell))


def plain_formula(formula: str) -> str:
    """x^{2} becomes x^2, and x_{i+1} becomes x_(i+1)."""
    return re.sub(r"\{(\w+)\}", r"\1", plain_text(formula)).translate(str.maketrans("{}", "()"))
