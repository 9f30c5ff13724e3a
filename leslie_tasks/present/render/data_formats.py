"""Rows as CSV or JSON, for programs to read. They are the same in either language."""

from __future__ import annotations

import csv
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from io import StringIO
from itertools import chain
from typing import Any

from leslie_tasks.core.printable import printable
from leslie_tasks.present.render.formula_guard import guarded


def csv_lines(header: Sequence[str], rows: Iterable[Sequence[Any]], *, for_terminal: bool) -> Iterator[str]:
    """Yield a line for each row. Control characters are spelled out only if a terminal would act on them."""

    def safe(value: Any) -> Any:
        return printable(guarded(value)) if for_terminal and isinstance(value, str) else guarded(value)

    buffer = StringIO()
    writer = csv.writer(buffer, lineterminator="\n")
    for row in chain([header], rows):
        writer.writerow(map(safe, row))
        yield buffer.getvalue()
        buffer.seek(0)
        buffer.truncate()


def json_lines(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """Yield an array with an object for each row. If two columns share a name, the second gets the ending _1."""
    keys = [f"{name}_{header[:i].count(name)}" if name in header[:i] else name for i, name in enumerate(header)]
    separator = ""
    yield "["
    for row in rows:
        yield separator + json.dumps(dict(zip(keys, _plain(row), strict=True)), default=str)
        separator = ",\n"
    yield "]\n"


def json_object(values: dict[str, Any]) -> str:
    """Return one object, with a line for each key."""
    lines = (f" {json.dumps(key)}: {json.dumps(_plain(value))}" for key, value in values.items())
    return "{\n" + ",\n".join(lines) + "\n}\n"


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value
