"""Findings into the store, and the few of each kind that the screen shows."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

import numpy as np
from duckdb import DuckDBPyConnection as Connection

from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.store.blocks import NULL, Block, Words, frame_of
from leslie_tasks.store.frames import chosen, insert
from schemas.tables import SCHEMA as S

_KEPT_FOR_SCREEN = 50  # of each code; the rest are counted


class FindingLog:
    """One run's findings."""

    def __init__(self, con: Connection, run_id: int, strict: bool = False) -> None:
        self.con, self.run_id, self.strict = con, run_id, strict
        self._shown: dict[tuple[str, str], list[Finding]] = {}
        self._more: Counter[tuple[str, str]] = Counter()
        self._shown_at: dict[tuple[str, str], tuple[tuple[str, str], int]] = {}
        self._asked_for: set[int] | None = None
        self._off_screen: Counter[str] = Counter()  # by severity

    def show_only(self, regions: set[int] | None) -> None:
        """From now on, findings about other regions are stored and counted, but not shown."""
        self._asked_for = regions

    def add(self, items: Sequence[Finding]) -> None:
        """Store and show findings that carry their own ids."""
        self.add_unshown(items)
        for item in items:
            self.show(item)

    def add_unshown(self, items: Sequence[Finding]) -> None:
        self.store([(np.array([NULL]), item) for item in items], "model_id")

    def show_about_file(self, items: Sequence[Finding], regions: np.ndarray | None) -> None:
        """Show a file's findings if it has figures for `regions` that were asked for. Errors are always shown."""
        is_wanted = self._asked_for is None or regions is None or not self._asked_for.isdisjoint(regions.tolist())
        for item in items:
            severity = item.graded(self.strict).severity
            if is_wanted or item.region_id is not None or severity == "error":
                self.show(item)
            else:
                self._off_screen[severity] += 1

    def add_about_series(self, items: Sequence[Finding], given: Sequence[int]) -> None:
        """Store the findings that are new. An old one is shown again only if its source is among those `given`."""
        if not items:
            return
        with chosen(self.con, [item.series_id or 0 for item in items]) as these:
            rows = self.con.execute(
                f"SELECT series_id, wording, details FROM {S}.findings WHERE model_id IS NULL AND series_id IN {these}"
            )
            stored = set(rows.fetchall())
        is_new = [(item.series_id, item.key, item.details_json) not in stored for item in items]
        self.add([item for item, new in zip(items, is_new, strict=True) if new])
        for item, new in zip(items, is_new, strict=True):
            if not new and item.source_id in given:
                self.show(item)

    def store(self, groups: Sequence[tuple[np.ndarray, Finding]], column: str) -> None:
        """Store each finding once for each of its ids, which go in `column`."""
        if not groups:
            return
        items = [item.graded(self.strict) for _, item in groups]
        owner = np.repeat(np.arange(len(groups)), [len(ids) for ids, _ in groups])
        ids = {
            name: np.array([getattr(item, name) or NULL for item in items])[owner]
            for name in ("source_id", "series_id", "region_id")
        }
        texts: dict[str, Callable[[Finding], str]] = {
            "code": lambda item: item.code,
            "severity": lambda item: item.severity,
            "message": lambda item: item.message,
            "wording": lambda item: item.key,
            "details": lambda item: item.details_json,
        }
        words = {name: Words([text(item) for item in items], owner) for name, text in texts.items()}
        columns = ids | {column: np.concatenate([ids for ids, _ in groups])}
        insert(self.con, "findings", frame_of("findings", [Block(None, run_id=self.run_id, **columns, **words)]))

    def show(self, item: Finding, label: Callable[[], str] | None = None, times: int = 1) -> None:
        """Keep a finding for the screen. An equal finding about another model only adds to the count of the first."""
        item = item.graded(self.strict)
        kind, words = (item.severity, item.code), (item.key, item.details_json)
        if self._asked_for is not None and not label and item.region_id and item.region_id not in self._asked_for:
            self._off_screen[item.severity] += times
        elif words in self._shown_at:
            earlier, index = self._shown_at[words]
            if item.series_id is None and label:
                first = self._shown[earlier][index]
                self._shown[earlier][index] = replace(first, times=first.times + times)
        elif len(shown := self._shown.setdefault(kind, [])) < _KEPT_FOR_SCREEN:
            self._shown_at[words] = kind, len(shown)
            shown.append(replace(item, label=label() if label and item.series_id is None else "", times=times))
        else:
            self._more[kind] += times

    def show_stored(self, model_ids: np.ndarray, label: Callable[[int], str]) -> None:
        """Show the stored findings of models that were already built, since they still apply."""
        with chosen(self.con, model_ids) as these:
            rows = self.con.execute(
                f"""SELECT wording, details, severity, min(series_id), min(model_id) AS model, count(*)
                    FROM {S}.findings WHERE model_id IN {these} GROUP BY ALL ORDER BY model, wording"""
            ).fetchall()
        for key, details, severity, series_id, model_id, times in rows:
            item = Finding(key, json.loads(details), series_id=series_id, raised_to=severity)
            self.show(item, partial(label, model_id), times)

    @property
    def has_errors(self) -> bool:
        return any(severity == "error" for severity, _ in self._shown)

    def for_screen(self) -> list[Finding]:
        """The findings to show. The last one of each kind also counts those of its kind that are not shown."""
        findings = []
        for kind, (*first, last) in self._shown.items():
            findings += [*first, replace(last, times=last.times + self._more[kind])]
        if self._off_screen:
            count, errors = self._off_screen.total(), self._off_screen["error"]
            findings.append(finding("other-regions-refused" if errors else "other-regions", count=count, errors=errors))
        return findings
