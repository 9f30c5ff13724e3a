"""Reconcile: give each source its regions, and compare the sources of one run.

Where they agree, the one with the most detail is kept. Of two counts in one year, the later is kept. Where they
contradict each other, neither is kept, and the region is not modelled.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import pandas as pd
from attrs import frozen

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.folders import merge_skip_notes, skip_note
from leslie_tasks.regions.registry import Registry
from leslie_tasks.stages.clean import CleanedSource, CleanedSources
from schemas.vocabulary import COUNT_MEASURES

REGION = ["dataset", "region_id"]
_SERIES = [*REGION, "measure", "sex", "year"]
_KEY = [*_SERIES, "has_ages"]
_COLUMNS = [*_SERIES, "year_end", "reference_date", "series_total", "digest"]
_TOTAL = "population_total"
_SAME = 0.01  # persons
_USEFUL_AGE = 75  # a table that is open from an earlier age is worth less than a coarser one that goes on
_ANOTHER_SUBJECT = 0.1  # a total so far from the count by age is of households, voters or the like


@frozen(eq=False, repr=False)
class ReconciledSources:
    sources: tuple[CleanedSource, ...]  # with their regions, and without the series that are not to be stored
    as_given: tuple[CleanedSource, ...]  # with their regions, and all their series
    findings: tuple[Finding, ...]  # all that are not about one of `sources` alone
    disputed: pd.DataFrame  # dataset and region_id of the regions about which two sources disagree
    disputes: Mapping[Input, Sequence[Finding]]  # the errors that say so, for each source that is involved
    skipped: tuple[Input, ...]  # the files of a folder that turned out to be about something else


def reconcile(cleaned: CleanedSources, registry: Registry, strict: bool = False) -> ReconciledSources:
    """`registry` learns the regions that are new to it."""
    as_given = tuple(source.with_regions(registry, strict) for source in cleaned.sources)
    result = _compared(as_given, registry)
    findings = merge_skip_notes([*cleaned.findings, *cleaned.refused.values(), *result.findings])
    return ReconciledSources(
        tuple(result.sources), as_given, tuple(findings), result.disputed, result.disputes, tuple(result.skipped)
    )


@dataclass
class _Comparison:
    """The result so far, while the sources are being compared."""

    sources: list[CleanedSource]
    findings: list[Finding] = field(default_factory=list)
    disputed: pd.DataFrame = field(default_factory=lambda: pd.DataFrame(columns=REGION))
    disputes: dict[Input, list[Finding]] = field(default_factory=dict)
    skipped: list[Input] = field(default_factory=list)

    def name(self, source: int) -> str:
        """Its path, where another source has the same name."""
        item = self.sources[source].original.input
        is_shared = sum(other.original.input.name == item.name for other in self.sources) > 1
        return item.origin if is_shared else item.name


def _compared(sources: Sequence[CleanedSource], registry: Registry) -> _Comparison:
    result = _Comparison(list(sources))
    parts = [
        source.series[_COLUMNS].assign(source=index, has_ages=source.series["layout"] != "").reset_index(names="number")
        for index, source in enumerate(sources)
        if len(source.series)
    ]
    if not parts:
        return result
    every = pd.concat(parts, ignore_index=True)
    kept = _without_stray_totals(every, result) if len(parts) > 1 else every
    repeated = kept[kept.duplicated(_KEY, keep=False)]
    if len(repeated):
        repeated = repeated.assign(key=repeated.groupby(_KEY, observed=True).ngroup())
        latest = _latest(repeated, result)
        distinct = _without_repeats(latest, result)
        kept = _without_sums_of(latest.drop(distinct.index), kept)
        standing = _without_disagreements(distinct, result, registry)
        kept = kept.drop(repeated.index.difference(standing.drop_duplicates(["key", "source"]).index), errors="ignore")
    for index, rows in every.drop(kept.index).groupby("source"):
        source = result.sources[index]
        source = replace(source, series=source.series.drop(rows["number"]))
        if source.series.empty:  # how it was read no longer matters
            source = replace(source, findings=tuple(item for item in source.findings if item.severity == "error"))
        result.sources[index] = source
    return result


def _without_stray_totals(every: pd.DataFrame, result: _Comparison) -> pd.DataFrame:
    """In a folder, a total without ages must be that of the count by age for its year, if there is one."""
    in_folder = np.array([source.original.input.folder is not None for source in result.sources])
    totals = every[(every["measure"] == _TOTAL) & in_folder[every["source"]]]
    if totals.empty:
        return every
    counts = every[every["measure"] == "population"].astype({"sex": "str"})
    of_each_sex = counts[counts["sex"] != "total"].groupby([*REGION, "year", "source"])["series_total"]
    both = of_each_sex.sum()[of_each_sex.size() == 2].reset_index().assign(sex="total")
    on = [*REGION, "year", "sex"]
    counted = pd.concat([counts, both])[[*on, "series_total"]].drop_duplicates()
    pairs = totals.astype({"sex": "str"}).reset_index(names="row").merge(counted, on=on, suffixes=("", "_by_age"))
    pairs["off"] = (pairs["series_total"] - pairs["series_total_by_age"]).abs()
    pairs = pairs.sort_values("off").drop_duplicates("row").set_index("row")
    is_far = (pairs["off"] > _ANOTHER_SUBJECT * pairs["series_total_by_age"]).groupby(pairs["source"]).mean() > 0.5
    far = is_far.index[is_far]
    kept = every.drop(totals.index[totals["source"].isin(far)])
    for source in far.difference(kept["source"].unique()):
        result.skipped.append(result.sources[source].original.input)
        result.findings.append(skip_note("file-other-subject", result.skipped[-1]))
    # Of two totals that are both near it, such as the middle of the year's and the end's, the nearer is kept.
    near = pairs[~pairs["source"].isin(far)]
    farther = near[near["off"] > near.groupby(on)["off"].transform("min") + _SAME]
    if len(left_out := farther["source"].unique().tolist() + far.intersection(kept["source"].unique()).tolist()):
        result.findings.append(finding("totals-left-out", names=[result.name(source) for source in sorted(left_out)]))
    return kept.drop(farther.index)


def _latest(repeated: pd.DataFrame, result: _Comparison) -> pd.DataFrame:
    """Of two counts in one year, such as a register's two semesters, the later is the year's."""
    dates = repeated.groupby("key")["reference_date"]
    all_dated = dates.transform("count") == dates.transform("size")
    repeated = repeated.assign(latest=dates.transform("max"))
    is_earlier = all_dated & repeated["measure"].isin(["population", _TOTAL])
    is_earlier &= repeated["reference_date"] < repeated["latest"]
    for (earlier, latest), rows in repeated[is_earlier].groupby(["reference_date", "latest"]):
        details = {"earlier": f"{earlier:%Y-%m-%d}", "latest": f"{latest:%Y-%m-%d}"}
        result.findings.append(finding("later-count-kept", name=result.name(rows["source"].iloc[0]), **details))
    return repeated[~is_earlier]


def _without_repeats(repeated: pd.DataFrame, result: _Comparison) -> pd.DataFrame:
    """Where all sources give the same persons, in whatever classes, only those with the most detail are kept."""
    counts = repeated[repeated["measure"].isin(COUNT_MEASURES)]
    counts = counts[counts.groupby("key")["source"].transform("nunique") > 1]
    if counts.empty:
        return repeated
    differing = counts[counts.groupby("key")["digest"].transform("nunique") > 1]
    below = _persons_below(differing, result.sources)
    detail = below.groupby("row")["age_start"].agg(oldest="max", classes="size").clip(upper=[_USEFUL_AGE, np.inf])
    names = np.array([source.original.input.name for source in result.sources])
    counts = counts.join(detail).assign(is_dated=counts["reference_date"].notna(), name=names[counts["source"]])
    ranked = counts.sort_values(["oldest", "classes", "is_dated", "name"], ascending=[False, False, False, True])
    best = ranked.drop_duplicates("key").set_index("key").reindex(counts["key"]).set_index(counts.index)

    def spread(frame: pd.DataFrame, by: list[str], column: str) -> pd.Series:
        values = frame.groupby(by)[column]
        return values.max() - values.min()

    at_each_age = spread(below, ["key", "age_start"], "below").groupby("key").max()
    off = pd.concat([spread(counts, ["key"], "series_total"), at_each_age]).groupby(level=0).max()
    one_period = counts.groupby("key")["year_end"].transform("nunique", dropna=False) == 1
    agrees = (counts["key"].map(off) <= _SAME) & one_period
    _note_corroboration(counts.assign(kept=best["source"])[agrees], result)
    return repeated.drop(counts.index[agrees & (counts["digest"] != best["digest"])])


def _without_sums_of(repeats: pd.DataFrame, kept: pd.DataFrame) -> pd.DataFrame:
    """Where another source has a table's women and men in more detail, its column of both adds nothing."""
    table = ["source", "region_id", "measure", "year"]
    sexes = repeats[repeats["sex"] != "total"].groupby(table, observed=True).size()
    is_repeat = pd.MultiIndex.from_frame(kept[table]).isin(sexes.index[sexes == 2])
    return kept[~(is_repeat & (kept["sex"] == "total"))]


def _persons_below(series: pd.DataFrame, sources: Sequence[CleanedSource]) -> pd.DataFrame:
    """For each class of `series`: its series' `row` and `key`, its `age_start`, and the persons `below` that age."""
    parts = [pd.DataFrame({"row": [], "key": [], "age_start": [], "below": []})] if series.empty else []
    for index, rows in series.groupby("source"):
        figures = sources[index].figures[["series_id", "age_start", "value"]].dropna()
        figures = figures.merge(
            rows[["number", "key"]].reset_index(names="row"), left_on="series_id", right_on="number"
        )
        below = figures.groupby("row")["value"].cumsum() - figures["value"]
        parts.append(figures[["row", "key", "age_start"]].astype({"age_start": float}).assign(below=below))
    return pd.concat(parts)


def _note_corroboration(agreeing: pd.DataFrame, result: _Comparison) -> None:
    """Note that sources agree by age. Bare totals that agree get no note."""
    for (kept, measure), rows in agreeing[agreeing["has_ages"]].groupby(["kept", "measure"], observed=True):
        content = result.sources[kept].original.content
        others = [source for source in rows["source"].unique() if result.sources[source].original.content != content]
        if others:
            details = {"names": [result.name(source) for source in others], "count": rows["region_id"].nunique()}
            details["years"] = sorted(rows["year"].unique().tolist())
            result.findings.append(finding("sources-agree", name=result.name(kept), measure=measure, **details))


def _without_disagreements(repeated: pd.DataFrame, result: _Comparison, registry: Registry) -> pd.DataFrame:
    clashing = repeated[repeated.groupby("key")["digest"].transform("nunique") > 1]
    for (_, region_id, measure, year), rows in clashing.groupby([*REGION, "measure", "year"], observed=True):
        sources = rows["source"].unique()
        details = {"names": [result.name(source) for source in sources], "measure": measure, "year": int(year)}
        key = "totals-disagree" if measure == _TOTAL else "sources-disagree"
        dispute = finding(key, region=registry.name(region_id), **details).about(region_id=int(region_id))
        result.findings.append(dispute)
        for source in sources:
            result.disputes.setdefault(result.sources[source].original.input, []).append(dispute)
    result.disputed = clashing[clashing["measure"] != _TOTAL]
    return repeated.drop(clashing.index)
