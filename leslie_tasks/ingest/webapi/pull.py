"""Fetching everything that one source names."""

from __future__ import annotations

import hashlib
import json
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from leslie_tasks.core.findings import Finding, Refusal, finding
from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Input
from leslie_tasks.ingest.formats.responses import field_text, lists_areas, simdasi_table
from leslie_tasks.ingest.webapi import catalog
from leslie_tasks.ingest.webapi.asked_area import AskedArea
from leslie_tasks.ingest.webapi.client import ApiError, Client, NoData, Reply, TooManyYears
from leslie_tasks.ingest.webapi.web_source import WebApiSettings, WebSource
from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import builtin, find_in_text

_TIMESTAMP_FIELDS = ("created", "timestamp")
_QUOTED_CHARS = 80  # of a response, in a finding
# The most years that the service gives in one response.
_NATIONAL_YEARS = 3
_REGIONAL_YEARS = 2


@dataclass(frozen=True)
class Fetched:
    """One response. `data` is as it was received, except that the API key is replaced by ***."""

    name: str
    data: bytes = field(repr=False)
    origin: str
    hints: Hints
    content_key: str

    def as_input(self, dataset: str) -> Input:
        return Input(self.name, self.origin, dataset, self.hints, self.data, self.content_key)


def content_key(document: dict[str, Any]) -> str:
    """A hash of the response without its timestamps, so that an unchanged table has the same hash at every request."""

    def without_timestamps(value: Any) -> Any:
        return {k: v for k, v in value.items() if k not in _TIMESTAMP_FIELDS} if isinstance(value, dict) else value

    kept = without_timestamps(document)
    if isinstance(kept.get("data"), list):
        kept["data"] = [without_timestamps(part) for part in kept["data"]]
    return hashlib.sha256(json.dumps(kept, sort_keys=True).encode()).hexdigest()


def pull(source: WebSource, settings: WebApiSettings | None = None) -> tuple[list[Fetched], list[Finding]]:
    """Fetch the responses of one source.

    If BPS lacks a year, only that year is lost. Any other failure loses them all.
    """
    findings: list[Finding] = []
    try:
        job = _Pull(Client(settings or WebApiSettings()), source, findings)
        return {"simdasi": job.simdasi, "census": job.census, "dynamic": job.dynamic}[source.kind](), findings
    except Refusal as refusal:
        return [], [*findings, refusal.finding]


@dataclass
class _Pull:
    client: Client
    source: WebSource
    findings: list[Finding]

    @cached_property
    def asked(self) -> AskedArea:
        return AskedArea(self.client, self.source.area)

    def _fetched(self, reply: Reply, part: str = "", region: str | None = None) -> Fetched:
        source = self.source
        unnamed = finding("webapi-area-unnamed", area=source.area)
        if region and not self.asked.name and unnamed not in self.findings:
            self.findings.append(unnamed)
        hints = Hints(region=region, sex=source.as_sex, unit=source.as_unit, measure=source.as_measure)
        return Fetched(f"{source.name}{part}.json", reply.data, reply.origin, hints, content_key(reply.document))

    def _report_absent_years(self, years: Collection[int]) -> None:
        """Add an error if the user asked for these years, or a warning if they came from BPS's own list."""
        if years:
            key = "webapi-years-absent" if self.source.years else "webapi-years-empty"
            self.findings.append(finding(key, source=self.source.name, years=sorted(years)))

    def simdasi(self) -> list[Fetched]:
        source = self.source
        fetched, absent = [], []
        years = source.years or self._listed_years()
        for year in years:
            parameters = {
                "id": catalog.SIMDASI_TABLE,
                "tahun": year,
                "id_tabel": source.table,
                "wilayah": catalog.wilayah(source.area),
            }
            try:
                reply = self.client.get(catalog.SIMDASI, parameters)
            except NoData as error:
                absent.append(year)
                if len(absent) == len(years):
                    raise error
                continue
            table = self._simdasi_table(reply, year)
            region = self._simdasi_region(reply, table)
            if table.get("data"):
                fetched.append(self._fetched(reply, f"/{year}", region))
            else:
                absent.append(year)
        if not fetched:
            raise ApiError("webapi-years-absent", source=source.name, years=list(years))
        self._report_absent_years(absent)
        return fetched

    def _listed_years(self) -> tuple[int, ...]:
        for table in catalog.simdasi_tables(self.client, self.source.area):
            if table.id == self.source.table and table.years:
                return table.years
        raise ApiError("webapi-table-unlisted", source=self.source.name)

    def _simdasi_table(self, reply: Reply, year: int) -> dict[str, Any]:
        """The table in the reply. Raises unless it is for the year that was asked for."""
        found = simdasi_table(reply.document)
        if found is None or reply.pages > 1:
            raise ApiError("webapi-unexpected", url=reply.origin)
        table = found[0]
        if str(table.get("tahun_data") or year) != str(year):
            raise ApiError("webapi-other-table", url=reply.origin, got=field_text(table["tahun_data"])[:_QUOTED_CHARS])
        return table

    def _simdasi_region(self, reply: Reply, table: dict[str, Any]) -> str | None:
        """The area that the table is about, which must be the one that was asked for."""
        area = field_text(table.get("wilayah"))
        named = find_in_text(field_text(table.get("judul_tabel"))) or self.asked.as_named(area)
        row_codes = [row.get("kode_wilayah") for row in _records(table.get("data"))]
        if other := self.asked.other_than(named, row_codes):
            raise ApiError("webapi-other-table", url=reply.origin, got=other[:_QUOTED_CHARS])
        return None if builtin(self.source.area) and named else self.asked.as_region(named)

    def _dynamic_region(self, reply: Reply) -> str | None:
        """Like `_simdasi_region`. A regency's office may also publish a table of all the regencies in its province."""
        document, rows_are_areas = reply.document, lists_areas(reply.document)
        variables, rows = (_records(document.get(name)) for name in ("var", "vervar"))
        named = find_in_text(field_text(variables[0].get("label"))) if variables else None
        if named and (named.level == "country" or (rows_are_areas and self.asked.lies_in(named))):
            named = None
        if other := self.asked.other_than(named, [row.get("val") for row in rows] if rows_are_areas else []):
            raise ApiError("webapi-other-table", url=reply.origin, got=other[:_QUOTED_CHARS])
        if rows_are_areas and not named and not self.asked.may_hold(field_text(document.get("labelvervar"))):
            return None
        return self.asked.as_region(named)

    def census(self) -> list[Fetched]:
        source = self.source
        failure: ApiError = ApiError("webapi-area-unlisted", area=source.area)
        for area_id in catalog.census_area_ids(self.client, source):
            parameters = {
                "id": catalog.CENSUS_TABLE,
                "kegiatan": source.event,
                "wilayah_sensus": area_id,
                "dataset": source.table,
            }
            try:
                reply = self.client.get(catalog.CENSUS, parameters)
                self._check_census(reply)
            except ApiError as error:
                if not isinstance(error, NoData | TooManyYears) and error.finding.key != "webapi-refused":
                    raise
                failure = error
            else:
                return [self._fetched(reply)]
        raise failure

    def _check_census(self, reply: Reply) -> None:
        if not isinstance(reply.payload, dict) or reply.pages > 1:
            raise ApiError("webapi-unexpected", url=reply.origin)
        rows, stated = reply.payload.get("data"), reply.payload.get("data_count")
        if not rows:
            raise NoData("webapi-absent", url=reply.origin)
        if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
            raise ApiError("webapi-unexpected", url=reply.origin)
        found = {codes.unpadded(str(row.get("kode_wilayah"))) for row in rows}
        if not _are_codes_of(self.source.area, found):
            raise NoData(
                "webapi-other-table", url=reply.origin, got=field_text(rows[0].get("nama_wilayah"))[:_QUOTED_CHARS]
            )
        if isinstance(stated, int) and stated > len(rows):
            self.findings.append(finding("webapi-rows-short", url=reply.origin, rows=len(rows), stated=stated))

    def dynamic(self) -> list[Fetched]:
        source = self.source
        ids = catalog.year_ids(self.client, source)
        # Oldest first, so that a new year changes the last response and no other.
        waiting = [year for year in source.years or sorted(ids) if year in ids]
        absent = set(source.years) - set(ids)
        most_years = _NATIONAL_YEARS if source.area == "0" else _REGIONAL_YEARS
        fetched = []
        while waiting:
            batch = waiting[:most_years]
            parameters = {"model": "data", "domain": catalog.domain(source.area), "var": source.table}
            try:
                reply = self.client.get("list", parameters | {"th": ";".join(ids[year] for year in batch)})
            except TooManyYears as error:
                if not 0 < error.years < len(batch):
                    raise
                most_years = error.years
                continue
            except NoData:
                absent.update(batch)
            else:
                given = self._years_in(reply)
                absent.update(set(batch) - given)
                if given:
                    fetched.append(self._fetched(reply, "/" + "+".join(map(str, batch)), self._dynamic_region(reply)))
            waiting = waiting[len(batch) :]
        if not fetched:
            raise ApiError("webapi-years-absent", source=source.name, years=sorted(absent))
        self._report_absent_years(absent)
        return fetched

    def _years_in(self, reply: Reply) -> set[int]:
        years = reply.document.get("tahun")
        if "datacontent" not in reply.document or not isinstance(years, list):
            raise ApiError("webapi-unexpected", url=reply.origin)
        labels = [field_text(year.get("label")) for year in years if isinstance(year, dict)]
        if not reply.document["datacontent"]:
            return set()
        return {int(label) for label in labels if catalog.is_year(label)}


def _records(value: Any) -> list[dict[str, Any]]:
    return [item for item in value if isinstance(item, dict)] if isinstance(value, list) else []


def _are_codes_of(area: str, found: set[str]) -> bool:
    """Whether a table with these codes is about `area`. A table of Indonesia has the code 0, or several provinces."""
    broadest = min(found, key=len)
    if area == "0":
        return len(broadest) <= 2 and ("0" in found or len(found) > 1)
    return broadest.startswith(area)
