"""A reply is about the area that was asked for, and its rows lie there."""

import json

import pytest

from leslie_tasks.core.request import Request
from leslie_tasks.ingest.webapi.catalog import search
from leslie_tasks.ingest.webapi.pull import pull
from leslie_tasks.ingest.webapi.web_source import WebSource
from leslie_tasks.runs.direct import execute
from tests.ingest.webapi.conftest import AGES
from tests.tables import ask

DOMAINS = {"3402": "Bantul", "3471": "Yogyakarta", "3201": "Bogor", "3271": "Bogor", "1405": "S I A K"}


def serve(service, table, domains=DOMAINS):
    def answer(asked):
        if "type" in asked:
            return service.wrap([{"domain_id": code, "domain_name": name} for code, name in domains.items()])
        return service.wrap([{"th_id": 120, "th": "2020"}]) if asked.get("model") == "th" else table

    service.answer = answer


def districts(service, names, size):
    return service.dynamic([2020]) | {
        "labelvervar": "Kecamatan",
        "vervar": [{"val": 10 + at, "label": name} for at, name in enumerate(names)],
        "turvar": [{"val": 100 + at, "label": age} for at, age in enumerate(AGES)],
        "datacontent": {f"{10 + at}7{100 + n}1200": size - 100 * n + at for at in range(len(names)) for n in range(16)},
    }


@pytest.mark.parametrize(
    ("domains", "parents"), [(DOMAINS, ["Kabupaten Bantul", "Kota Yogyakarta"]), ({}, ["3402", "3471"])]
)
def test_districts_of_one_name_lie_each_in_the_regency_asked_for(service, db, domains, parents):
    inputs = []
    for area, names, size in (("3402", ["Jetis", "Bantul"], 3000), ("3471", ["Jetis", "Kraton"], 2000)):
        serve(service, districts(service, names, size), domains)
        (fetched,), findings = pull(WebSource(kind="dynamic", id=7, area=area), service.settings())
        assert [item.key for item in findings] == ([] if domains else ["webapi-area-unnamed"])
        inputs.append(fetched.as_input("default"))
    outcome = execute(Request(db, inputs))
    assert outcome.exit_status == 0 and "flag-unused" not in [item.key for item in outcome.findings]
    sql = """SELECT p.region, p.region_code, value FROM observations o JOIN regions r USING (region_id)
             JOIN regions p ON p.region_id = r.parent_id WHERE o.region = 'Jetis' AND age_start = 0 ORDER BY 2"""
    assert ask(db, sql) == [(parents[0], "3402", 3000), (parents[1], "3471", 2000)]


def titled(service, kind, region):
    title = f"Jumlah Penduduk Menurut Kelompok Umur di {region}"
    if kind == "simdasi":
        return service.population(2020, region.split(" ", 1)[1], judul_tabel=title)
    return service.dynamic([2020]) | {"var": [{"val": 7, "label": title}]}


@pytest.mark.parametrize("kind", ["simdasi", "dynamic"])
@pytest.mark.parametrize(
    ("area", "answered", "read_as"),
    [
        ("3271", "Kota Bogor", "Kota Bogor (3271)"),
        ("1405", "Kabupaten S I A K", "Kabupaten Siak (1405)"),
        ("3402", "Kecamatan Jetis", "Kecamatan Jetis, Kabupaten Bantul (3402)"),
        ("3271", "Kabupaten Bogor", None),
        ("3201", "Kabupaten Bekasi", None),
        ("3273", "Kota Malang", None),
        ("32", "Kabupaten Bogor", None),
    ],
)
def test_a_reply_about_another_regency_is_refused(service, kind, area, answered, read_as):
    serve(service, titled(service, kind, answered))
    fetched, findings = pull(WebSource(kind=kind, id="7", area=area, years=[2020]), service.settings())
    assert [item.hints.region for item in fetched] == ([read_as] if read_as else [])
    assert [item.key for item in findings] == ([] if read_as else ["webapi-other-table"])


def test_the_codes_of_its_rows_give_another_regency_away(service):
    table = districts(service, ["Jetis", "Bantul"], 3000)
    serve(service, table | {"vervar": [{"val": 3402090, "label": "Jetis"}, {"val": 3402080, "label": "Bantul"}]})
    for area, count in (("3402", 1), ("3471", 0)):
        assert len(pull(WebSource(kind="dynamic", id=7, area=area), service.settings())[0]) == count


def test_an_empty_census_topic_does_not_end_a_search(service):
    empty = {"status": "Error", "data-availability": "not-available", "message": "Data tidak ditemukan"}
    topics, tables = service.wrap([{"id": 1}, {"id": 2}]), service.wrap([{"id": 3, "nama": "Penduduk menurut umur"}])
    service.answer = lambda asked: topics if asked["id"] == "38" else tables if asked["topik"] == "2" else empty
    assert [table.id for table in search(WebSource(kind="census"), "umur", service.settings())] == ["3"]


def test_fetch_takes_its_settings_from_the_config(service, leslie, tmp_path):
    (tmp_path / "leslie.toml").write_text(f'[webapi]\nbase_url = {json.dumps(service.url)}\nuser_agent = "dinas"\n')
    service.answer = lambda _: service.wrap([])
    # The flag is given so that this test can reach nothing but the stand-in, even if the file were ignored.
    leslie("fetch", "--search", "umur", "--base-url", service.url)
    assert [asked["agent"] for asked in service.asked] == ["dinas"]
