"""What the WebAPI has: its tables, their years and its areas."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

from leslie_tasks.ingest.formats.responses import field_text
from leslie_tasks.ingest.webapi.client import ApiError, Client, NoData
from leslie_tasks.ingest.webapi.web_source import WebApiSettings, WebSource
from leslie_tasks.regions import codes
from leslie_tasks.regions.gazetteer import builtin
from leslie_tasks.regions.names import split_kind, tidy, unspaced

SIMDASI = "interoperabilitas/datasource/simdasi"
CENSUS = "interoperabilitas/datasource/sensus"
# The parameter `id` chooses what these two services return.
SIMDASI_TABLES, SIMDASI_TABLE = 23, 25
CENSUS_TOPICS, CENSUS_AREAS, CENSUS_TABLES, CENSUS_TABLE = 38, 39, 40, 41


@dataclass(frozen=True)
class Listed:
    """A table that can be fetched."""

    id: str
    title: str
    years: tuple[int, ...] = ()


def domain(area: str) -> str:
    """The area's code as the dynamic tables want it, with four digits."""
    return area.ljust(4, "0")


def wilayah(area: str) -> str:
    """The area's code as SIMDASI wants it, with seven digits."""
    return area.ljust(7, "0")


def search(source: WebSource, words: str, settings: WebApiSettings) -> list[Listed]:
    """Tables of the source's kind, area and census whose titles hold all the words."""
    client, wanted = Client(settings), words.casefold().split()
    found: dict[str, Listed] = {}
    if source.kind == "dynamic":
        tables = _variables(client, source.area, max(wanted, key=len, default=""))
    elif source.kind == "simdasi":
        tables = simdasi_tables(client, source.area)
    else:
        tables = _datasets(client, source.event)
    try:
        for table in tables:
            found.setdefault(table.id, table)
    except NoData:
        if found:  # a page in the middle: what came so far is not the whole list
            raise
    return [table for table in found.values() if all(word in table.title.casefold() for word in wanted)]


def simdasi_tables(client: Client, area: str) -> Iterator[Listed]:
    for item in client.items(SIMDASI, {"id": SIMDASI_TABLES, "wilayah": wilayah(area)}):
        listed = item.get("ketersediaan_tahun")
        years = sorted({int(year) for year in listed if is_year(year)}) if isinstance(listed, list) else []
        yield Listed(str(item.get("id_tabel")), field_text(item.get("judul")), tuple(years))


def _variables(client: Client, area: str, keyword: str) -> Iterator[Listed]:
    parameters = {"model": "var", "domain": domain(area)} | ({"keyword": keyword} if keyword else {})
    for item in client.items("list", parameters):
        yield Listed(str(item.get("var_id")), field_text(item.get("title")))


def _datasets(client: Client, event: str) -> Iterator[Listed]:
    for topic in client.items(CENSUS, {"id": CENSUS_TOPICS, "kegiatan": event}):
        with suppress(NoData):
            for item in client.items(CENSUS, {"id": CENSUS_TABLES, "kegiatan": event, "topik": topic.get("id")}):
                yield Listed(str(item.get("id")), field_text(item.get("nama")))


def year_ids(client: Client, source: WebSource) -> dict[int, str]:
    """The id that a dynamic variable gives to each of its years."""
    items = client.items("list", {"model": "th", "domain": domain(source.area), "var": source.table})
    return {int(item["th"]): str(item.get("th_id")) for item in items if is_year(item.get("th"))}


def census_area_ids(client: Client, source: WebSource) -> list[str]:
    """The area's slug and its id. Which of them the census service wants is not documented."""
    for item in client.items(CENSUS, {"id": CENSUS_AREAS, "kegiatan": source.event}):
        if codes.unpadded(str(item.get("kode_mfd"))) == source.area:
            return [str(item[field]) for field in ("slug", "id") if item.get(field)]
    raise ApiError("webapi-area-unlisted", area=source.area)


def area_name(client: Client, area: str) -> str:
    if region := builtin(area):
        return region.name
    for item in client.items("domain", {"type": "kabbyprov", "prov": domain(area[:2])}):
        if str(item.get("domain_id")) == area:
            kind, name = codes.kind_of_regency(area), unspaced(field_text(item.get("domain_name")))
            written, rest = split_kind(name)
            return f"{kind} {tidy(rest if written == kind else name)}"
    raise ApiError("webapi-area-unlisted", area=area)


def is_year(value: Any) -> bool:
    text = str(value).strip()
    return len(text) == 4 and text.isdecimal()
