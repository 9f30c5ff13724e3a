"""A report's sections on a terminal, without their charts."""

from __future__ import annotations

import re
from collections.abc import Sequence

from leslie_tasks.core.console import console, print_line, print_paragraph
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.terminal.printing import print_table

_ROW_NUMBER_WIDTH, _GAP = 3, 2  # characters
# Many consoles lack these, and people copy formulas from the screen into programs.
_SPELLED = {"λ": "lambda", "Σ": "sum", "ᵢ": "_i", "₀": "0", "₁": "1", "−": "-", "×": "*", "⋯": "...", "≥": ">="}


def spelled(text: str) -> str:
    """Mathematics in ASCII."""
    return text.translate(str.maketrans(_SPELLED))


def formula_text(formula: p.Formula) -> str:
    """x^{2} becomes x^2, and x_{i+1} becomes x_(i+1)."""
    return re.sub(r"\{(\w+)\}", r"\1", spelled(formula.text)).translate(str.maketrans("{}", "()"))


def print_sections(sections: Sequence[p.Section]) -> None:
    for number, section in enumerate(sections, 1):
        print_line(f"{number}. {spelled(section.title)}", style="bold")
        shown = [part for part in section.parts if not isinstance(part, p.Charts)]
        for part in shown:
            _print_part(part)
        if not isinstance(shown[-1], p.PageTable | p.Matrix):
            print_line("")


def _print_part(part: p.Part) -> None:
    match part:
        case p.Text():
            print_paragraph(spelled(part.text))
        case p.Formula():
            print_line("    " + formula_text(part))
        case p.Matrix():
            print_matrix(part.rows)
        case p.PageTable():
            rows = [[spelled(cell) for cell in row] for row in part.rows]
            print_table([spelled(name) for name in part.header], rows, note=spelled(part.note))


def print_matrix(cells: Sequence[Sequence[str]], zero: str = "0") -> None:
    """With numbered rows and columns. A narrow screen gets the columns in blocks, without their empty rows."""
    numbers = [str(number) for number in range(1, len(cells) + 1)]
    width = max(len(cell) for row in [numbers, *cells] for cell in row) + _GAP
    per_block = max((console().width - _ROW_NUMBER_WIDTH) // width, 1)
    for first in range(0, len(cells), per_block):
        block = slice(first, first + per_block)
        for name, row in [("", numbers), *zip(numbers, cells, strict=True)]:
            if set(row[block]) != {zero} or per_block >= len(cells):
                print_line(name.rjust(_ROW_NUMBER_WIDTH) + "".join(cell.rjust(width) for cell in row[block]))
        print_line("")
