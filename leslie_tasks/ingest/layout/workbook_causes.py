"""A workbook that seems to hold no table may have it in a hidden sheet, or in formulas without their results."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import replace

from leslie_tasks.core.findings import Finding, Refusal, finding

_NO_TABLE = {"no-table", "no-figures", "no-header", "columns-unknown", "no-ages", "measure-unknown", "other-subject"}


def true_cause(reason: Finding, findings: Sequence[Finding], load_sheet: Callable[[str], object]) -> Finding:
    """`reason` is why the file was refused, and `findings` are what was seen in opening it."""
    if reason.key not in _NO_TABLE:
        return reason
    for item in findings:
        if item.key in ("column-of-errors", "column-uncalculated") and reason.key != "other-subject":
            return replace(item, key=f"{item.key}-only")
        if item.key == "sheets-hidden":
            for sheet in item.details["sheets"]:
                if _holds_table(load_sheet, sheet):
                    return finding("table-hidden", file=item.details["file"], sheet=sheet)
    return reason


def _holds_table(load_sheet: Callable[[str], object], sheet: str) -> bool:
    try:
        load_sheet(sheet)
    except Refusal as refusal:
        return refusal.finding.key not in _NO_TABLE
    return True
