"""Printing for `leslie fetch`, until it uses the Screen."""

from collections.abc import Iterable, Sequence
from typing import Any

from rich.console import Console, Group

from leslie_tasks.core.findings import Finding
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import Listing
from leslie_tasks.present.content.screens.finding_lines import briefly
from leslie_tasks.present.render.terminal import rendered

_WIDTH = 10_000


def print_table(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    Console(width=_WIDTH).print(Group(*rendered([Listing(header, rows)], _WIDTH)))


def print_findings(findings: Iterable[Finding]) -> None:
    Console(width=_WIDTH, stderr=True).print(Group(*rendered(briefly(findings, Language("en")), _WIDTH)))
