"""Group the regions that have the same kinds of series, so that each group needs only one plan."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from leslie_tasks.model.age_classes import Classes, parse_layout
from leslie_tasks.model.checks.screening import SeriesCheckResults
from leslie_tasks.model.chunk import Chunk
from leslie_tasks.model.plan import PARENTS_COUNT, SeriesKind
from leslie_tasks.model.series import hash_each

_SINGLE_YEARS_OPEN_AGE = 85
NEGLIGIBLE_IN_SUM = 0.01  # faults in the parts of a sum are ignored if they concern at most this share of it
_SERIES_COLUMNS = ["measure", "sex", "year", "year_end", "layout", "month"]
_KIND_COLUMNS = [*_SERIES_COLUMNS, "flag", "break_before", "inherited", "is_projection", "old_ages_jump", "extent"]


@dataclass(frozen=True)
class Group:
    """Regions that have the same kinds of series.

    For each kind, `series` has two arrays of equal length: positions in `regions`, and the rows of the chunk's figures
    that belong to those regions. A region that is the sum of smaller areas has one row for each of them.
    """

    regions: np.ndarray
    series: dict[SeriesKind, tuple[np.ndarray, np.ndarray]]

    def only(self, keep: np.ndarray) -> Group:
        """The group with only the regions for which `keep` is True."""
        new_position = np.cumsum(keep) - 1
        series = {
            kind: (new_position[positions[keep[positions]]], rows[keep[positions]])
            for kind, (positions, rows) in self.series.items()
        }
        return Group(self.regions[keep], series)


def groups_of(chunk: Chunk, checked: SeriesCheckResults) -> Iterator[Group]:
    """Divide a chunk's regions into groups. What the checks found is a part of each series' kind.

    A link joins a region that is modelled (its `owner`) to a series that it may use.
    """
    rows, series = chunk.links["row"].to_numpy(), chunk.figures.series
    links = series[_SERIES_COLUMNS].iloc[rows].reset_index(drop=True)
    links = links.assign(
        flag=checked.flag[rows],
        break_before=checked.break_before[rows],
        old_ages_jump=checked.old_ages_jump[rows],
        is_projection=series["basis"].astype("str").str.startswith("projection").to_numpy(bool, na_value=False)[rows],
        **chunk.links,
    )
    if chunk.settings and chunk.settings.roll_up:
        _combine_parts_of_sums(links, checked.amount_affected[rows], series["series_total"].to_numpy()[rows])
    kinds, kind_of_link = _kinds(links)
    regions, owner = np.unique(links["owner"].to_numpy(), return_inverse=True)
    region_of_pair, kind_of_pair = np.divmod(np.unique(owner * len(kinds) + kind_of_link), len(kinds))
    signature = np.zeros(len(regions), dtype=np.uint64)  # a hash of each region's set of kinds
    np.add.at(signature, region_of_pair, hash_each(kind_of_pair + 1))
    group_of_region = pd.factorize(signature)[0]
    for members in pd.Series(owner).groupby(group_of_region[owner]).indices.values():
        inside, position = np.unique(owner[members], return_inverse=True)
        own_kinds, own_rows = kind_of_link[members], rows[members]
        in_order = sorted(np.unique(own_kinds), key=lambda number: _order(kinds[number]))
        series = {kinds[number]: (position[own_kinds == number], own_rows[own_kinds == number]) for number in in_order}
        yield Group(regions[inside], series)


def _order(kind: SeriesKind) -> tuple[Any, ...]:
    return kind.measure, kind.sex, kind.year, len(kind.classes)


def _kinds(links: pd.DataFrame) -> tuple[list[SeriesKind], np.ndarray]:
    """The distinct kinds of series, and for each link the index of its kind."""
    alike = links.groupby(_KIND_COLUMNS, dropna=False, observed=True, sort=False).ngroup().to_numpy()
    examples = links[_KIND_COLUMNS].iloc[np.unique(alike, return_index=True)[1]]
    numbers: dict[SeriesKind, int] = {}
    kind_numbers = [numbers.setdefault(_kind_of(link), len(numbers)) for link in examples.itertuples(index=False)]
    return list(numbers), np.array(kind_numbers)[alike]


def _kind_of(link: Any) -> SeriesKind:
    """The kind of a link's series. A parent's count keeps fewer details, so that more regions share a group."""
    classes, flag = _planning_classes(link.measure, link.layout), None if pd.isna(link.flag) else link.flag
    if link.inherited and link.measure == "population":
        return SeriesKind(PARENTS_COUNT, link.sex, link.year, None, classes, flag, inherited=True)
    return SeriesKind(
        link.measure,
        link.sex,
        link.year,
        None if pd.isna(link.year_end) else int(link.year_end),
        classes,
        flag,
        None if pd.isna(link.break_before) else link.break_before,
        link.inherited,
        int(link.month),
        link.is_projection,
        link.old_ages_jump,
        link.extent,
    )


def _planning_classes(measure: str, layout: str) -> Classes:
    """The classes that a plan sees. Single ages with no open class are pooled at 85.

    A register lists single ages up to its oldest person. Without pooling, nearly every region would need its own plan.
    """
    classes = parse_layout(layout).classes
    singles = measure == "population" and classes.starts == tuple(range(classes.end or 0))
    return Classes.grid(1, _SINGLE_YEARS_OPEN_AGE) if singles and len(classes) > _SINGLE_YEARS_OPEN_AGE else classes


def _combine_parts_of_sums(links: pd.DataFrame, amount_affected: np.ndarray, totals: np.ndarray) -> None:
    """Under --roll-up, give all the parts of a sum the same kind. This changes `links` in place.

    A sum has the classes of its coarsest part. It also has the faults of its parts, unless they are negligible in it.
    """
    of_sum = [links[name] for name in ("owner", "measure", "sex", "year", "inherited")]
    sizes = pd.DataFrame({"affected": amount_affected, "total": np.abs(totals)}).groupby(of_sum, observed=True)
    summed = sizes.transform("sum")
    is_negligible = (sizes["total"].transform("size") > 1) & (summed["affected"] <= NEGLIGIBLE_IN_SUM * summed["total"])
    is_negligible = is_negligible.groupby(
        [links[name] for name in ("owner", "measure", "year", "inherited")], observed=True
    ).transform("all")
    links.loc[is_negligible, ["flag", "break_before"]] = None
    links.loc[is_negligible, "old_ages_jump"] = False
    classes = np.array([len(parse_layout(text).classes) for text in links["layout"].cat.categories])
    coarsest_first = links.iloc[np.argsort(classes[links["layout"].cat.codes], kind="stable")]
    sums = coarsest_first.groupby(["owner", "measure", "sex", "year", "inherited"], observed=True)
    for name in ("layout", "flag", "break_before", "year_end", "month"):
        links[name] = sums[name].transform("first")
    for name in ("is_projection", "old_ages_jump"):
        links[name] = sums[name].transform("any")
