"""Rows on stdout, for programs to read."""

from __future__ import annotations

import csv
import json
import math
import sys
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import Any

from leslie_tasks.core.console import printable
from leslie_tasks.present.formula_guard import guarded


def print_csv(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    on_screen = sys.stdout.isatty()

    def safe(value: Any) -> Any:
        return printable(guarded(value)) if on_screen and isinstance(value, str) else guarded(value)

    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(map(safe, header))
    writer.writerows(map(safe, row) for row in rows)


def print_json(header: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """An array of objects, with all text as it is. A column's second namesake ends in _1."""
    keys = [f"{name}_{header[:i].count(name)}" if name in header[:i] else name for i, name in enumerate(header)]
    separator = ""
    sys.stdout.write("[")
    for row in rows:
        sys.stdout.write(separator + json.dumps(dict(zip(keys, _plain(row), strict=True)), default=str))
        separator = ",\n"
    sys.stdout.write("]\n")


def print_json_object(values: dict[str, Any]) -> None:
    lines = (f" {json.dumps(key)}: {json.dumps(_plain(value))}" for key, value in values.items())
    print("{", ",\n".join(lines), "}", sep="\n")


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return [_plain(item) for item in value] if isinstance(value, list | tuple) else value


DATA_PRINTERS = {"csv": print_csv, "json": print_json}
