"""A page's tables, formulas and matrix as a LaTeX document that needs only the standard packages."""

from __future__ import annotations

import re
import textwrap
import unicodedata
from collections.abc import Iterable
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined

from leslie_tasks.core.language import Language
from leslie_tasks.present.content.report.outline import Outline

_ROWS_ON_A_PAGE = 36
_MATH = {
    "λ": r"\lambda ",
    "Σ": r"\sum ",
    "×": r"\times ",
    "−": "-",
    "≥": r"\geq ",
    "·": r"\cdot ",
    "⋯": r"\cdots ",
    "⋮": r"\vdots ",
    "⋱": r"\ddots ",
    "₀": "_0",
    "₁": "_1",
    "ᵢ": "_i",
}
_TEXT = {
    **{character: f"${command.strip()}$" for character, command in _MATH.items()},
    **{character: "\\" + character for character in "&%$#_{}"},
    **{character: f"{{{character}}}" for character in "[]*"},  # after \\ or \item these would be arguments
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    '"': r"\texttt{\char34}",
    "'": r"\textquotesingle{}",
    "`": r"\textasciigrave{}",
    "–": "--",
    "—": "---",
    "‘": "`",
    "’": "'",
    "“": "``",
    "”": "''",
}
_ACCENTS = {"\u0300": "`", "\u0301": "'", "\u0302": "^", "\u0303": "~", "\u0308": '"', "\u030c": "v", "\u0327": "c"}


def escaped(text: object) -> str:
    """Any text as itself. A letter that the standard fonts lack is written as its code point."""
    plain = re.sub(r"\s+", " ", unicodedata.normalize("NFC", str(text)))
    parts = [_TEXT.get(c) or (c if " " <= c <= "~" else _letter(c)) for c in plain]
    return "".join(
        "-{}" if part == after == "-" else part for part, after in zip(parts, [*parts[1:], ""], strict=False)
    )


def _letter(character: str) -> str:
    base, *marks = list(unicodedata.normalize("NFD", character))
    if base.isascii() and base.isalpha() and len(marks) == 1 and marks[0] in _ACCENTS:
        return f"\\{_ACCENTS[marks[0]]}{{{base}}}"
    return f"{{[}}U+{ord(character):04X}{{]}}"


def _heading(text: str) -> str:
    """A long column heading is stacked, so that the table need not shrink."""
    lines = [escaped(line) for line in textwrap.wrap(text, 13, break_long_words=False, break_on_hyphens=False)]
    return "".join(lines) if len(lines) < 2 else r"\shortstack[r]{" + r"\\".join(rf"\strut {x}" for x in lines) + "}"


def _math(text: str) -> str:
    """A decimal comma is braced, so that no space follows it."""
    text = re.sub(r"(?<=\d),(?=\d)", "{,}", text).replace("   ", r" \qquad ").replace("det(", r"\det(")
    text = text.replace("%", r"\%")
    return "".join(_MATH.get(character, character) for character in text)


def write_latex(pages: Iterable[Outline], path: Path, say: Language) -> None:
    templates = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        block_start_string="<%",
        block_end_string="%>",
        variable_start_string="<<",
        variable_end_string=">>",
        comment_start_string="<#",
        comment_end_string="#>",
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"tex": escaped, "heading": _heading, "math": _math, "kind": lambda part: type(part).__name__}
    with path.open("w", encoding="ascii") as file:
        file.writelines(templates.get_template("tables.tex").generate(pages=pages, say=say, most=_ROWS_ON_A_PAGE))
