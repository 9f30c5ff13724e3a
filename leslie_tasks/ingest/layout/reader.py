"""From a file's bytes to figures that remember their cell, not yet checked."""

from __future__ import annotations

import os
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import lru_cache, partial

import numpy as np

from leslie_tasks.core.errors import UsageError
from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.messages import Message
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.contract import KnownSizes
from leslie_tasks.ingest.formats import is_pdf, read_grids
from leslie_tasks.ingest.formats.grid import Grid
from leslie_tasks.ingest.layout.columns import Columns, find_columns
from leslie_tasks.ingest.layout.context import Context
from leslie_tasks.ingest.layout.dimensions import find_region_column
from leslie_tasks.ingest.layout.figures import Figures, Loaded, SourceTable, join, places_frame
from leslie_tasks.ingest.layout.labels import bare_name, meaning, region_in
from leslie_tasks.ingest.layout.leslie_columns import find_leslie_columns
from leslie_tasks.ingest.layout.locating import RowBlock, find_blocks
from leslie_tasks.ingest.layout.melt import Melt
from leslie_tasks.ingest.layout.place_columns import with_area_codes
from leslie_tasks.ingest.layout.places import Places
from leslie_tasks.ingest.layout.subjects import name_totals
from leslie_tasks.ingest.layout.workbook_causes import true_cause
from leslie_tasks.ingest.spellings import UNITS
from schemas.fields import FIRST_YEAR, LAST_YEAR
from schemas.vocabulary import MEASURES, SEXES

__all__ = ["Loaded", "check_hints", "load"]

# Beside a table that was read, these codes mean "not one of ours" rather than "one of ours, but faulty".
_NOT_OURS = {"not-population", "no-table", "measure-unknown", "no-ages"}


def check_hints(hints: Hints) -> Hints:
    """The hints in their standard spellings: `P` is female, `ribu` is thousands."""

    def standard(flag: str, text: str | None, read: str | None, known: tuple[str, ...]) -> str | None:
        if text is None or text in known:
            return text
        if read is None or meaning(text).strange:
            raise UsageError(Message("hint-not-a-choice", flag=flag, choices=known, text=text))
        return read

    day, period = hints.day, hints.years or (None, None)
    years = [("--as-year", hints.year), ("--as-date", day.year if day else None), ("--as-period", period[0])]
    for flag, year in [*years, ("--as-period", period[1] or None)]:
        if year is not None and not FIRST_YEAR <= year <= LAST_YEAR:
            raise UsageError(Message("hint-year-out-of-range", flag=flag, first=FIRST_YEAR, last=LAST_YEAR, year=year))
    if day and hints.year not in (None, day.year):
        raise UsageError(Message("hint-date-in-other-year", day=day, year=hints.year))
    if hints.region is not None and not hints.region.strip():
        raise UsageError(Message("hint-region-empty"))
    measure = meaning(hints.measure or "")
    return replace(
        hints,
        date=day.isoformat() if day else None,
        region=hints.region and hints.region.strip(),
        sex=standard("--as-sex", hints.sex, meaning(hints.sex or "").sex_or_total, SEXES),
        unit=standard("--as-unit", hints.unit, meaning(hints.unit or "").unit, UNITS),
        measure=standard("--as-measure", hints.measure, next(iter(measure.measures), None), MEASURES),
    )


def load(
    data: bytes,
    name: str,
    hints: Hints = Hints(),  # noqa: B008
    known_sizes: KnownSizes | None = None,
    folders: Sequence[str] = (),
) -> Loaded:
    """Read every table of a file. Raises Refusal if there is none that can be read.

    `folders` are the names of those that hold the file, the nearest first. They may give its date.
    """
    hints = check_hints(hints)
    try:
        return _load(data, name, hints, known_sizes, folders)
    except (ArithmeticError, LookupError, RecursionError, TypeError, ValueError) as error:
        if os.environ.get("LESLIE_DEBUG"):
            raise
        # One strange file must not stop the others of a run.
        reason = f"{type(error).__name__}: {error}"[: limits.REASON_CHARS]
        raise Refusal(finding("reader-fault", file=name, reason=reason)) from error


def _load(data: bytes, name: str, hints: Hints, known_sizes: KnownSizes | None, folders: Sequence[str]) -> Loaded:
    if is_pdf(data):
        from leslie_tasks.ingest.layout.books.book import read_book

        return read_book(data, name, hints, lambda grid, own: _from_grids([grid], [], name, own, known_sizes, ()))
    findings: list[Finding] = []
    grids = read_grids(data, name, hints.sheet, findings)

    def load_sheet(sheet: str) -> Loaded:
        return _load(data, name, replace(hints, sheet=sheet), None, folders)

    try:
        return _from_grids(grids, findings, name, hints, known_sizes, folders)
    except Refusal as refusal:
        raise Refusal(true_cause(refusal.finding, findings, load_sheet)) from None


def _from_grids(
    grids: list[Grid],
    findings: list[Finding],
    name: str,
    hints: Hints,
    known_sizes: KnownSizes | None,
    folders: Sequence[str],
) -> Loaded:
    blocks = [block for grid in grids for block in find_blocks(grid, name)]
    limits.enforce(name, "tables", len(blocks), limits.TABLES)
    found = [(block, with_area_codes(block, find_columns(block))) for block in blocks]
    for block, columns in found:
        find_leslie_columns(block, columns)
        find_region_column(block, columns)
    sheets_are_areas = _sheets_are_areas(found)
    places = Places()
    tables: list[SourceTable] = []
    pieces: list[Figures] = []
    refusals: list[tuple[SourceTable, Finding, bool]] = []  # and whether it can be passed over

    def sizes() -> np.ndarray | None:
        return sizes_of_first(len(places))

    @lru_cache(maxsize=1)
    def sizes_of_first(count: int) -> np.ndarray | None:
        return np.asarray(known_sizes(places_frame(places[:count])), float) if known_sizes else None

    for block, columns in found:
        grid = block.grid
        span = f"{grid.cell(block.rows[0], 0)}:{grid.cell(block.rows[-1], len(grid.columns) - 1)}"
        table = SourceTable(grid, f"{name} [{grid.sheet}]" if len(grids) > 1 else name, span)
        context = Context(block, columns.titles, name, hints, sheets_are_areas, folders)
        melt, figures = _melted(partial(Melt, block, columns, context, places, table.where, sizes))
        if isinstance(figures, Finding):
            refusals.append((table, figures, figures.code in _NOT_OURS or any(melt.totals)))
            continue
        table.layout, table.basis, table.column_bases = melt.layout, context.basis(columns.is_plain), melt.bases()
        pieces.append(figures | {"table": np.full(len(figures["row"]), len(tables), np.int16)})
        tables.append(table)
        findings += melt.findings
    if not tables:
        reasons = sorted(refusals, key=lambda refusal: (refusal[2], refusal[1].code in _NOT_OURS))
        raise Refusal(reasons[0][1] if reasons else finding("no-table", file=name))
    for table, reason, is_spare in refusals:
        findings.append(finding("table-skipped", where=table.where, span=table.span) if is_spare else reason)
    if empty := [grid.sheet for grid in grids if grid.sheet not in {block.grid.sheet for block in blocks}]:
        findings.append(finding("sheets-skipped", file=name, sheets=empty))
    joined = join(pieces)
    if name_totals(joined):
        findings.append(finding("population-total", file=name))
    return Loaded(name, joined, places, tables, _once_each(findings))


def _melted(start: Callable[..., Melt], with_totals: bool = True) -> tuple[Melt, Figures | Finding]:
    """A table's figures, or why it has none. A population without ages never costs it its births or rates."""
    melt = start()
    try:
        with np.errstate(all="ignore"):
            return melt, melt.figures(with_totals)
    except Refusal as refusal:
        if with_totals and any(melt.totals) and not all(melt.totals):
            return _melted(start, with_totals=False)
        return melt, refusal.finding


def _sheets_are_areas(found: list[tuple[RowBlock, Columns]]) -> bool:
    """Several sheets named like places, whose tables name none or all the same one."""
    titled: dict[str, set[str | None]] = {}
    for block, columns in found:
        sheet = block.grid.sheet
        if sheet and columns.values and not columns.places and (bare_name(sheet) or region_in(sheet)):
            named = [region.name for title in [*columns.titles, *block.titles] if (region := region_in(title))]
            titled.setdefault(sheet, set()).add(named[0] if named else None)
    return len(titled) > 1 and len(set.union(*titled.values())) == 1


def _once_each(findings: list[Finding]) -> list[Finding]:
    return list({(item.key, repr(item.details)): item for item in findings}.values())
