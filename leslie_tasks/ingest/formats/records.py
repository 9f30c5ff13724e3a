"""JSON: the census site's tables, WebAPI responses, and any list of records. A cell's address is its JSON path."""

from __future__ import annotations

import json
import re
from typing import Any

import numpy as np

from leslie_tasks.core.findings import Refusal
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.formats.responses import rows_of

_CENSUS_FIELDS = {"kode_wilayah": "kode_wilayah", "nama_wilayah": "nama_wilayah", "nama_indikator": "indikator"}
_STRING = re.compile(rb'"[^"\\]*+(?:\\.[^"\\]*+)*+"?')
_NOT_BRACKETS = bytes(set(range(256)) - set(b"[]{}"))
_ITEMS_SEARCHED = 20  # of a list, for records within them
_ENVELOPE_ITEMS = 2  # the WebAPI wraps its records as [paging, records]


def read_json(data: bytes, name: str) -> list[Grid]:
    limits.enforce(name, "bytes", len(data), limits.DOCUMENT_BYTES)
    limits.enforce(name, "levels of nesting", _depth(data), limits.JSON_DEPTH)
    document = _parse(data, name)
    if response := rows_of(document):
        return [Grid.of(response[0], path=response[1])]
    path, records = _records(document, "$")
    if not records:
        return []
    if isinstance(records[0], list):
        limits.enforce_shape(name, len(records), max(map(len, records)), limits.SHEET_CELLS)
        rows = [[_scalar(value) for value in record] for record in records]
        return [Grid.of(rows, path=lambda row, column: f"{path}[{row}][{column}]")]
    if "nilai" in records[0] and "nama_item__kategori_1" in records[0]:
        records = [_census_record(record) for record in records]
    keys = list(dict.fromkeys(key for record in records for key in record))
    limits.enforce_shape(name, len(records), len(keys), limits.SHEET_CELLS)
    rows = [keys, *([_scalar(record.get(key)) for key in keys] for record in records)]
    return [Grid.of(rows, path=lambda row, column: f"{path}[{max(row - 1, 0)}].{keys[column]}")]


def _depth(data: bytes) -> int:
    """How deeply the document nests, found without parsing it."""
    brackets = np.frombuffer(_STRING.sub(b"", data).translate(None, _NOT_BRACKETS), np.uint8)
    steps = np.where(np.isin(brackets, list(b"[{")), np.int8(1), np.int8(-1))
    return int(steps.cumsum(dtype=np.int32).max(initial=0))


def _parse(data: bytes, name: str) -> Any:
    """The JSON document. JSON Lines, in which each line is a document, is returned as a list."""
    try:
        return _loaded(data, name)
    except Refusal:
        if not _is_json(data.lstrip().splitlines()[0]):
            raise
    return [_loaded(line, name, number) for number, line in enumerate(data.splitlines(), 1) if line.strip()]


def _loaded(data: bytes, name: str, first_line: int = 1) -> Any:
    try:
        return json.loads(data)
    except json.JSONDecodeError as error:
        position = Message("cause-syntax", line=first_line + error.lineno - 1, column=error.colno)
        raise damaged_file(name, "JSON", position) from error
    except ValueError as error:  # such as a number with thousands of digits
        raise damaged_file(name, "JSON", error) from error


def _is_json(line: bytes) -> bool:
    try:
        json.loads(line)
    except ValueError:
        return False
    return True


def _scalar(value: Any) -> Any:
    return "" if isinstance(value, list | dict) else value


def _records(node: Any, path: str) -> tuple[str, list[Any]]:
    """The longest list of flat records in the document, and its path."""
    if isinstance(node, dict):
        children = [(f"{path}.{key}", value) for key, value in node.items()]
    elif isinstance(node, list):
        children = [(f"{path}[{index}]", value) for index, value in enumerate(node[:_ITEMS_SEARCHED])]
    else:
        return path, []
    best = max(
        (_records(value, child_path) for child_path, value in children),
        key=lambda found: len(found[1]),
        default=(path, []),
    )
    is_list_of_records = isinstance(node, list) and {type(item) for item in node} in ({dict}, {list})
    is_envelope = is_list_of_records and len(node) <= _ENVELOPE_ITEMS and best[1]
    return (path, node) if is_list_of_records and not is_envelope and len(node) >= len(best[1]) else best


def _census_record(record: dict[str, Any]) -> dict[str, Any]:
    """Each numbered category becomes a column under its own name."""
    flat = {heading: record.get(key) for key, heading in _CENSUS_FIELDS.items()}
    for key, item in record.items():
        if key.startswith("nama_item__kategori_") and item:
            flat[str(record.get(key.replace("item__", "")) or key).strip()] = item
    return flat | {"period": record.get("period"), "nilai": record.get("nilai")}
