"""The checks within a table. A faulty series is set aside with an error, and the rest stays."""

from __future__ import annotations

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc

from leslie_tasks.core.findings import finding
from leslie_tasks.ingest.cleaning import classes, merging, parts_of_year, totals
from leslie_tasks.ingest.cleaning.dates import bases_and_dates
from leslie_tasks.ingest.cleaning.sorting import SortedFigures
from leslie_tasks.ingest.contract import Cleaned
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END
from leslie_tasks.ingest.layout.figures import Figures, Loaded, SourceTable, places_frame
from schemas.vocabulary import MEASURES, SEXES


def clean(loaded: Loaded) -> Cleaned:
    """Run every check on the figures of one file. `loaded` is not changed, because the checks work on a sorted copy."""
    figures = SortedFigures(loaded)
    with np.errstate(all="ignore"):
        classes.classify_ageless(figures)
        classes.fill_empty_cells(figures)
        classes.check_ranges(figures)
        classes.drop_repeated_classes(figures)
        totals.drop_broad_classes(figures)
        totals.recognise_totals(figures)
        classes.check_age_coverage(figures)
        checked = totals.check_printed_totals(figures)
        figures.drop_refused()
        totals.check_sexes(figures, checked)
        totals.drop_subtotal_places(figures)
        figures.drop_refused()
        merging.add_parts(figures)
        parts_of_year.keep_whole_years(figures)
        parts_of_year.keep_latest(figures)
        figures.drop_refused()
        classes.start_at_birth(figures)
    return _cleaned(loaded, figures)


def _cleaned(loaded: Loaded, figures: SortedFigures) -> Cleaned:
    """The result. It keeps only the places that have a figure or a refusal, and the areas that contain them."""
    parent = np.array([place.parent for place in loaded.places], np.int32)
    wanted = np.zeros(len(parent), bool)
    wanted[figures["place"]] = True
    wanted[[reason.place for _, reason in figures.refusals if reason.place is not None]] = True
    while True:
        above = parent[wanted & (parent >= 0)]
        if wanted[above].all():
            break
        wanted[above] = True
    # Each place's new number. The extra entry keeps -1, for no parent, as it is.
    number = np.append(np.cumsum(wanted, dtype=np.int32) - 1, np.int32(-1))
    places = places_frame([place for place, kept in zip(loaded.places, wanted.tolist(), strict=True) if kept])
    places["parent"] = number[parent[wanted]]
    findings = [*loaded.findings, *figures.findings]
    findings += [reason.about(place=int(number[reason.place])) for _, reason in figures.refusals]
    findings += [
        finding("more-refused", file=loaded.name, count=n, code=code)
        for code, n in figures.refused_without_finding.items()
    ]
    explained = any(item.severity == "error" or item.code == "part-of-year" for item in findings)
    if not len(figures["place"]) and not explained:
        findings.append(finding("no-figures", where=loaded.name))
    return Cleaned(_frame(figures.arrays, number, loaded.tables), places, findings)


def _frame(figures: Figures, place_number: np.ndarray, tables: list[SourceTable]) -> pd.DataFrame:
    sheets = pd.Categorical(pd.array([table.grid.sheet for table in tables], dtype="str"))
    bases, dates = bases_and_dates(figures, tables)
    ageless = figures["start"] >= NO_AGE
    return pd.DataFrame(
        {
            "place": place_number[figures["place"]],
            "measure": pd.Categorical.from_codes(figures["measure"], MEASURES),
            "sex": pd.Categorical.from_codes(figures["sex"], SEXES),
            "year": figures["year"],
            "year_end": pd.arrays.IntegerArray(figures["year_end"], figures["year_end"] == 0),
            "age_start": pd.arrays.IntegerArray(figures["start"], ageless),
            "age_end": pd.arrays.IntegerArray(figures["end"], ageless | (figures["end"] == NO_END)),
            "value": figures["value"],
            "sheet": pd.Categorical.from_codes(sheets.codes[figures["table"]], dtype=sheets.dtype),
            "cell": pd.array(_cells(figures, tables), dtype="str"),
            "reference_date": dates,
            "basis": bases,
        },
        copy=False,
    )


def _cells(figures: Figures, tables: list[SourceTable]) -> pa.Array:
    """The address of each figure, such as C7, or C7+D7 if two cells were added."""
    if len(tables) == 1:
        cells = tables[0].grid.cells(figures["row"], figures["column"])
    else:
        order = np.argsort(figures["table"], kind="stable")
        groups = np.split(order, np.cumsum(np.bincount(figures["table"], minlength=len(tables)))[:-1])
        pieces = [t.grid.cells(figures["row"][at], figures["column"][at]) for t, at in zip(tables, groups, strict=True)]
        cells = pa.concat_arrays(pieces).take(np.argsort(order))
    if "also" in figures:
        also = pa.array(figures["also"], pa.large_string())
        cells = pc.binary_join_element_wise(cells, also, pa.scalar("", pa.large_string()))
    return cells
