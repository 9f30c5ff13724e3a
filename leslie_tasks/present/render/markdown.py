"""Tables as Markdown, for `leslie diff` and for Prefect's pages. Users' text is never read as markup."""

from __future__ import annotations

import re
from collections.abc import Iterable

from leslie_tasks.core.printable import printable
from leslie_tasks.present.content.parts import PageTable
from leslie_tasks.present.render.plain_text import plain_figure

_MARKUP = re.compile(r"[\\`*_\[\]#!|~@$]|:(?=\S)|(?<=www)\.", re.IGNORECASE)


def as_markdown(opening: str, tables: Iterable[PageTable]) -> str:
    """Return a paragraph, followed by each table under its title."""
    lines = [markdown_text(opening)]
    for table in tables:
        lines += ["", f"### {table.title}", ""]
        for row in [table.header, ["---"] * len(table.header), *table.rows]:
            lines.append(f"| {' | '.join(markdown_text(plain_figure(cell)) for cell in row)} |")
    return "\n".join(lines) + "\n"


def markdown_text(text: str) -> str:
    text = " ".join(printable(text).split()).replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    return _MARKUP.sub(lambda match: "\\" + match.group(), text)
