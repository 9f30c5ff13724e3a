"""Finding a column of area codes by what it holds, where its heading (IDWIL, kdkab) does not say so."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from leslie_tasks.ingest.layout import area_codes
from leslie_tasks.ingest.layout.area_codes import System
from leslie_tasks.ingest.layout.columns import Columns, Labels
from leslie_tasks.ingest.layout.labels import meaning
from leslie_tasks.ingest.layout.locating import RowBlock
from leslie_tasks.regions.gazetteer import builtin
from schemas.vocabulary import LEVELS

_SAMPLE = 300  # rows, spread over the table
_FEWEST_ALIKE = 3  # codes of one level, with nothing else to speak for them: one count in five could be a regency's
_SHORTEST_TELLING = 6  # digits


def with_area_codes(block: RowBlock, columns: Columns) -> Columns:
    """`columns`, in which one that holds the codes of the areas is a column of codes, whatever its heading."""
    if columns.is_plain:
        return columns
    rows = block.rows[np.linspace(0, len(block.rows) - 1, min(len(block.rows), _SAMPLE)).astype(int)]

    def sample(index: int) -> list[str]:
        column = block.grid.columns[index]
        return list(column.labels.take(column.codes[rows]).to_pylist())

    taken = {labels.index for labels in [*columns.single.values(), *columns.places]}
    # Without a column known to hold names, the codes show which does.
    named = {labels.index: (labels, sample(labels.index)) for labels in columns.places or columns.categories}
    if columns.places:
        taken |= {labels.index for labels in columns.codes}
    found: dict[int, Labels] = {}
    places = list(columns.places)
    # Codes stand before the names, or straight after them.
    for index in range(min(max(named, default=-2) + 2, len(block.grid.columns))):
        heading = " ".join(row[index] for row in block.header if row[index])
        if index in taken or _heads_figures(heading):
            continue
        texts = sample(index)
        suited = [pair for at, pair in named.items() if at != index and _has_one_name_each(texts, pair[1])]
        finest, names = max(suited, key=lambda pair: len(set(pair[1])), default=(None, []))
        is_telling = columns.places or 2 * len(set(names)) > len(set(texts)) > 1
        if finest and is_telling and _are_codes(texts, names, finest.level):
            found[index] = Labels(index, heading, finest.level, "kemendagri" in meaning(heading).headings)
            places = places or [finest]
    if not places:
        return replace(columns, codes=[_with_level(labels, sample(labels.index)) for labels in columns.codes])
    return replace(
        columns,
        places=places,
        codes=[*columns.codes, *(labels for labels in found.values() if not _is_among(labels, columns.codes))],
        values=[values for values in columns.values if values.index not in found],
        categories=[labels for labels in columns.categories if not _is_among(labels, [*found.values(), *places])],
    )


def _is_among(labels: Labels, others: list[Labels]) -> bool:
    return any(other.index == labels.index for other in others)


def _heads_figures(heading: str) -> bool:
    said = meaning(heading)
    return bool(said.measures or said.sex or said.age or said.years or said.kinds & {"total", "value", "other", "unit"})


def _has_one_name_each(texts: list[str], names: list[str]) -> bool:
    pairs = {(text, name.casefold()) for text, name in zip(texts, names, strict=True) if text and name}
    return len(pairs) == len({text for text, _ in pairs}) > 0


def _read(texts: list[str]) -> tuple[System, dict[str, str]] | None:
    """Whose codes they are, and each text's digits; None unless nearly all can be codes."""
    system = area_codes.system_of(set(texts)) or System.BPS
    read = {text: system.unpadded(area_codes.digits(text) or "") for text in set(texts) if text}
    return (system, read) if area_codes.fit(set(read.values()), system) else None


def _are_codes(texts: list[str], names: list[str], level: str | None) -> bool:
    fitting = _read(texts)
    if fitting is None:
        return False
    system, read = fitting
    found = set(read.values())
    provinces = [
        (read[text], builtin(name))
        for text, name in set(zip(texts, names, strict=True))
        if text and system.level_of(read[text]) == "province"
    ]
    if provinces:
        agreeing = sum(known is not None and code in (known.code, known.kemendagri_code) for code, known in provinces)
        return 2 * agreeing > len(provinces)
    if area_codes.are_nested(found, system):
        return True
    suits_heading = level is None or level in map(system.level_of, found)
    return suits_heading and (len(found) >= _FEWEST_ALIKE or max(map(len, found)) >= _SHORTEST_TELLING)


def _with_level(labels: Labels, texts: list[str]) -> Labels:
    """In a table without names, a column headed only Kode names the areas if it holds those of small ones."""
    fitting = None if labels.level else _read(texts)
    if fitting is None or max(map(len, fitting[1].values())) < _SHORTEST_TELLING:
        return labels
    system, read = fitting
    return replace(labels, level=max(filter(None, map(system.level_of, read.values())), key=LEVELS.index))
