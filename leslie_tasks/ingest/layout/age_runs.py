"""The classes of a whole table: which labels make its run of ages, and what they mean beside each other."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.ingest.layout.age_labels import NO_AGE, NO_END, Age, describe, settle
from leslie_tasks.ingest.layout.figures import AGELESS, FERTILITY, LISTED, Figures, among, groups_of, take
from schemas.vocabulary import COUNT_MEASURES, MEASURES

_FEWEST_IN_RUN = 6  # classes
_WIDTH_CHANGE_COST = 2  # in classes: 5, 6-11, 12-14 tile the ages 5 to 14 too, but unevenly
_STUDY_MEASURES = ("population", "births", "deaths", "a", "b")
# A last single age is the open class if it is at least so old, so large, and so many times the age before it.
_OPEN_FROM_AGE, _OPEN_PERSONS, _OPEN_FACTOR = 40, 50, 2.5


def with_ages(figures: Figures, classes: list[Age], where: str, findings: list[Finding]) -> Figures:
    """Adds `start` and `end`. `figures["age"]` points into `classes`.

    Labels are settled measure by measure: `5` is one year of a population, but five of a life table.
    """
    count = len(classes)
    pair = figures["measure"].astype(np.int32) * count + figures["age"]
    present = np.bincount(pair, minlength=len(MEASURES) * count).reshape(len(MEASURES), count) > 0
    labels = {
        measure: {classes[number] for number in np.flatnonzero(present[code]) if classes[number].start < NO_AGE}
        for code, measure in enumerate(MEASURES)
    }
    bounds = np.tile(np.array([age[:2] for age in classes], np.int16), (len(MEASURES), 1, 1))
    shared, readings = _of_leslie_table(labels)
    keep = np.ones(len(pair), bool)
    for code, measure in enumerate(MEASURES):
        own = labels[measure]
        if not own:
            continue
        if shared and measure in _STUDY_MEASURES:
            settled = shared
        else:
            run = find_run(own) if measure in COUNT_MEASURES else own
            settled, needed = _settled(run, measure in FERTILITY)
            readings |= needed
            if run != own:
                keep &= ~_beside_run(figures, code, classes, run)
                bands = [describe(*age[:2]) for age in sorted(own - run)]
                findings.append(finding("bands-ignored", where=where, bands=bands[:LISTED], count=len(bands)))
            if measure in ("population", "deaths") and (last := _open_last(figures, code, classes, settled)):
                settled[last] = Age(last.start, NO_END)
                findings.append(finding("ages-open-last", where=where, age=last.start))
        for number, age in enumerate(classes):
            bounds[code, number] = settled.get(age, age)[:2]
    findings += [finding(f"ages-{reading}", where=where) for reading in sorted(readings)]
    for at, name in enumerate(("start", "end")):
        figures[name] = np.ascontiguousarray(bounds[:, :, at]).ravel()[pair]
    if present[[MEASURES.index(name) for name in AGELESS]].any():
        # Of a life table's column of life expectancies, only that at birth is wanted.
        start, ageless = figures["start"], among(figures["measure"], AGELESS)
        keep &= ~(among(figures["measure"], ("life_expectancy",)) & (start > 0) & (start < NO_AGE))
        figures["start"][ageless], figures["end"][ageless] = NO_AGE, 0
    return take(figures, keep)


def _settled(labels: set[Age], fertility: bool) -> tuple[dict[Age, Age], set[str]]:
    ordered = sorted(labels)
    settled, readings = settle(ordered, fertility)
    return dict(zip(ordered, settled, strict=True)), readings


def find_run(labels: set[Age]) -> set[Age]:
    """The classes that tile the ages from birth, most evenly, where others cut across them. Else all of them.

    A broad class that the run tiles is a subtotal, and stays to be checked.
    """
    best: dict[Age, tuple[int, list[Age]]] = {}  # by its last class, a run's score and its classes
    for age in sorted(labels):
        runs = [(1, [age])] if age.start == 0 else []
        for before, (score, run) in best.items():
            if before.end == age.start or (age.form == "above" and before.end == age.start + 1):
                uneven = age.end != NO_END and age.end - age.start != before.end - before.start
                runs.append((score + 1 - _WIDTH_CHANGE_COST * uneven, [*run, age]))
        if runs:
            best[age] = max(runs)
    oldest = max(age.start for age in labels)
    whole = [found for last, found in best.items() if last.end == NO_END or last.start == oldest]
    run = max(whole)[1] if whole else []
    if len(run) < _FEWEST_IN_RUN or _only_nest(labels):
        return labels
    return set(run)


def _only_nest(labels: set[Age]) -> bool:
    """Whether the narrowest classes tile the ages by themselves, and every other class is a sum of them."""
    narrowest = sorted(age for age in labels if not any(_holds(age, other) for other in labels))
    tiled = all(a.end == b.start or (b.form == "above" and a.end == b.start + 1) for a, b in pairwise(narrowest))
    starts, ends = {age.start for age in narrowest}, {age.end for age in narrowest}
    return tiled and all(age.start in starts and age.end in ends | {NO_END} for age in labels)


def _holds(outer: Age, inner: Age) -> bool:
    return outer[:2] != inner[:2] and outer.start <= inner.start and inner.end <= outer.end


def _beside_run(figures: Figures, measure: int, classes: Sequence[Age], run: set[Age]) -> np.ndarray:
    """The figures of other classes, in series that have the whole run. In any other, they show a fault."""
    in_run = np.array([age in run for age in classes])[figures["age"]]
    is_band = np.array([age not in run and age.start < NO_AGE for age in classes])[figures["age"]]
    series = groups_of(*(figures[name] for name in ("place", "measure", "sex", "year", "until", "part")))[0]
    complete = np.bincount(series, in_run)[series] >= len(run)
    return is_band & complete & (figures["measure"] == measure)


def _open_last(figures: Figures, measure: int, classes: Sequence[Age], settled: dict[Age, Age]) -> Age | None:
    """The label of a last single age that holds everybody older, as a bare 60 for 60+ does."""
    if len(settled) < 2:
        return None
    before, last = sorted(settled)[-2:]
    if last.start < _OPEN_FROM_AGE or settled[last].end != last.start + 1 or settled[before].end != last.start:
        return None
    own = figures["measure"] == measure
    sums = np.bincount(figures["age"][own], np.nan_to_num(figures["value"][own]), len(classes))
    older, younger = (sum(sums[n] for n, age in enumerate(classes) if age == label) for label in (last, before))
    return last if older >= max(_OPEN_PERSONS, _OPEN_FACTOR * younger / (last.start - before.start)) else None


def _of_leslie_table(labels: dict[str, set[Age]]) -> tuple[dict[Age, Age], set[str]]:
    """Beside a and b, all columns share their classes, which textbooks may number from 1 or name by first age."""
    if not labels["a"] and not labels["b"]:
        return {}, set()
    shared = sorted(set().union(*(labels[measure] for measure in _STUDY_MEASURES)))
    settled, readings = _settled(set(shared), fertility=not labels["population"] and not labels["b"])
    steps = {later.start - age.start for age, later in pairwise(shared)}
    if len(steps) != 1 or min(steps) == 0:
        return settled, readings
    step = steps.pop()
    if step > 1 and len(shared) > 2 and all(age.end == NO_END or age.end - age.start == 1 for age in settled.values()):
        settled = {age: Age(age.start, age.end if age.end == NO_END else age.start + step) for age in shared}
        readings.add("starts")
    if shared[0].start == 1:
        settled = {label: Age(a.start - 1, a.end if a.end == NO_END else a.end - 1) for label, a in settled.items()}
        readings.add("from-one")
    return settled, readings
