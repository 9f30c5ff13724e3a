"""Text and files as rows of cells."""

from __future__ import annotations

import csv
import re
from collections import Counter
from collections.abc import Callable
from contextlib import suppress

from leslie_tasks.core.findings import Finding
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.damaged_files import damaged_file
from leslie_tasks.ingest.one_matrix.numerals import Cell

CellRows = list[list[Cell]]
MOST_BYTES = 2_000_000
MOST_CELLS = 100_000

# How LaTeX, Python, MATLAB, R and Wolfram write a matrix, each with what takes its place.
_NOTATIONS = (
    (r"\\[dt]?frac\s*\{([^{}]*)\}\s*\{([^{}]*)\}", r"\1/\2"),
    (r"\\begin\{array\}\{[a-z|]*\}|\\(?:begin|end)\{\w+\}|\\(?:left|right)|\\[][]|\$", ""),
    (r"\\\\", "\n"),
    (r"\\%", "%"),
    (r"\{,\}", ","),
    (r"\[,[0-9]+\]|\[[0-9]+,\]", ""),
    (r"\A\s*\w+\s*(?:=|<-)\s*", ""),
    (r"\A\s*(?:\w+\.)?(?i:array|matrix)\(", ""),
    (r"[\])}] *[,;]?\s*[\[({]", "\n"),
    (r"\A[\s\[({]+|[\s\])};]+\Z", ""),
)
_RULE = re.compile(r"^[ |:+]*[-─]{3}[-─ |:+]*$", re.MULTILINE)  # under the headings of a printed table
_NAMED_ROW = re.compile(r"^ *([abn]) *[=:] *[\[({]?(.*?)[\])}]? *$", re.MULTILINE)


def file_tables(data: bytes, name: str, sheet: str | None, findings: list[Finding]) -> dict[str, CellRows]:
    """The rows of each sheet, by the name that messages use for that sheet."""
    with suppress(UnicodeDecodeError):
        text = data.decode("utf-8-sig")
        if "\0" not in text and not text.lstrip().startswith(("<", "%PDF")):
            return {name: text_rows(text, name)}
    from leslie_tasks.ingest.formats import read_grids

    tables = {}
    for grid in read_grids(data, name, sheet, findings):
        limits.enforce(name, "cells", grid.height * len(grid.columns), MOST_CELLS)
        tables[f"{name} [{grid.sheet}]" if grid.sheet else name] = [
            [
                Cell(
                    column.text(row),
                    grid.cell(row, index),
                    column.native is not None and bool(column.native[column.codes[row]]),
                )
                for index, column in enumerate(grid.columns)
            ]
            for row in range(grid.height)
        ]
    return tables


def text_rows(text: str, source: str) -> CellRows:
    """Split typed or pasted text into cells.

    Each line is a row; in text of one line, semicolons end the rows. Every separator is tried, and the one that gives
    the most regular table is used.
    """
    text = _without_notation(_RULE.sub("", text.replace("\r\n", "\n").replace("\r", "\n")))
    lines = text.split("\n") if "\n" in text.strip() else text.strip().split(";")
    limits.enforce(source, "cells", len(re.findall(r"[\s,;|&]+", text)), MOST_CELLS)
    if all(line.count(";") == line.rstrip().endswith(";") for line in lines):
        lines = [line.replace(";", "") for line in lines]
    try:
        splits = [[split(line) for line in lines] for split in _SPLITTERS]
    except csv.Error as error:
        raise damaged_file(source, "CSV", error) from error
    return [
        [Cell(entry.strip(), f"({row}, {column})") for column, entry in enumerate(entries, 1)]
        for row, entries in enumerate(min(splits, key=_irregularity), 1)
    ]


def split_list(text: str) -> list[Cell]:
    """The entries of `0,4,3`, or with decimal commas of `0 1,2 0,9` or `0;1,2;0,9`."""
    text = text.strip().strip("[](){}").strip(" ,;")
    separator = ";" if ";" in text else r",?\s+" if re.search(r"\s", text) else ","
    return [Cell(entry.strip(), f"#{number}") for number, entry in enumerate(re.split(separator, text), 1)]


def _without_notation(text: str) -> str:
    if len(named := _NAMED_ROW.findall(text)) > 1:  # a = 0, 4, 3
        return "\n".join("\t".join([name, *(cell.text for cell in split_list(entries))]) for name, entries in named)
    is_notation = re.search(r"\\\\|\\begin|\[,1\]|\A\s*(?:\w+\s*(?:=|<-)|[\[({]|[\w.]+\(\[)", text)
    for pattern, replacement in _NOTATIONS if is_notation else ():
        text = re.sub(pattern, replacement, text)
    return text


def _delimited(separator: str) -> Callable[[str], list[str]]:
    return lambda line: next(csv.reader([line], delimiter=separator, skipinitialspace=True))


# Where two split equally well, the earlier wins: a comma may be a decimal comma.
_SPLITTERS: tuple[Callable[[str], list[str]], ...] = (
    *map(_delimited, "\t;&|"),
    lambda line: line.split(", "),
    _delimited(","),
    str.split,
)


def _irregularity(rows: list[list[str]]) -> float:
    """A score for one way of splitting; lower is better.

    It counts rows of an unusual length and entries that have digits but are not numbers, and divides by the entries
    that are numbers.
    """
    filled = [[Cell(entry.strip()) for entry in row] for row in rows if any(re.search("[0-9]", entry) for entry in row)]
    widths = Counter(len(row) for row in filled).most_common(1)
    if not widths or widths[0][0] < 2:
        return float("inf")
    cells = [cell for row in filled for cell in row]
    numbers = sum(cell.is_number for cell in cells)
    garbled = sum(not cell.is_number for cell in cells if re.search("[0-9]", cell.text))
    return (garbled + len(filled) - widths[0][1]) / (numbers or 1 / len(cells))
