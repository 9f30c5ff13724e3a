import json

import pytest
from pydantic import ValidationError

from leslie_tasks.ingest.webapi.catalog import search
from leslie_tasks.ingest.webapi.pull import pull
from leslie_tasks.ingest.webapi.web_source import POPULATION_TABLE, WebApiSettings, WebSource

ABSENT = {"status": "OK", "data-availability": "list-not-available", "data": ""}


def test_by_default_every_listed_year_of_the_population_table(service):
    tables = [{"id_tabel": "other"}, {"id_tabel": POPULATION_TABLE, "ketersediaan_tahun": [2025, "2020", "-"]}]
    service.answer = lambda a: service.wrap({"data": tables}) if a["id"] == "23" else service.population(a["tahun"])
    fetched, findings = pull(WebSource(area=36), service.settings())
    assert [item.name for item in fetched] == [
        f"webapi/simdasi/{POPULATION_TABLE}/area-36/{y}.json" for y in (2020, 2025)
    ]
    path = f"interoperabilitas/datasource/simdasi/id/25/tahun/2020/id_tabel/{POPULATION_TABLE}/wilayah/3600000/"
    assert (fetched[0].origin, findings, service.asked[0]["agent"]) == (service.url + path, [], "bps-leslie")


def test_only_a_changed_table_has_a_new_content_key(service):
    def fetch(**changes):
        service.answer = lambda _: service.population(2020, **changes)
        return pull(WebSource(area="36", years=[2020]), service.settings())[0][0]

    first, again, revised = fetch(), fetch(), fetch(data=service.population(2020)["data"][1]["data"][1:])
    assert first.data != again.data
    assert first.content_key == again.content_key != revised.content_key


def test_an_absent_year_costs_that_year_and_a_failure_the_source(service):
    source = WebSource(area="36", years=[2020, 2021])
    service.answer = lambda a: service.population(2020) if a["tahun"] == "2020" else service.wrap(None)
    fetched, (error,) = pull(source, service.settings())
    assert len(fetched) == 1 and error.severity == "error" and "2021" in error.message
    service.answer = lambda a: service.population(2020) if a["tahun"] == "2020" else (403, b"", {})
    assert pull(source, service.settings())[0] == []


@pytest.mark.parametrize(("area", "year"), [("36", 2021), ("32", 2020), ("3601", 2020), ("0", 2020)])
def test_a_table_of_another_year_or_area_is_refused(service, area, year):
    service.answer = lambda _: service.population(2020)
    fetched, (error,) = pull(WebSource(area=area, years=[year]), service.settings())
    assert not fetched and "not asked for" in error.message


def serve_variable(service, refuse):
    def answer(asked):
        if asked.get("type") == "kabbyprov":
            return service.wrap([{"domain_id": code, "domain_name": "Bogor"} for code in ("3201", "3271")])
        if asked["model"] == "th":
            years = [2024, 2023, 2022] if "page" not in asked else [2021, 2020]
            return service.wrap([{"th_id": year - 1900, "th": str(year)} for year in years], pages=2)
        years = [int(th) + 1900 for th in asked["th"].split(";")]
        return refuse(years) or service.dynamic(years)

    service.answer = answer


def years_of(fetched):
    return [item.name.rsplit("/", 1)[1].removesuffix(".json") for item in fetched]


def test_the_cap_on_years_is_read_from_the_error(service, sample):
    error = sample("error_data_prov_max_2_th.json")
    serve_variable(service, lambda years: len(years) > 2 and error)
    fetched, findings = pull(WebSource(kind="dynamic", id=7), service.settings())
    assert (years_of(fetched), findings) == (["2020+2021", "2022+2023", "2024"], [])


def test_after_null_years_come_singly_and_an_empty_one_is_reported(service):
    serve_variable(service, lambda years: b"null" if len(years) > 1 else years == [2022] and ABSENT)
    fetched, (warning,) = pull(WebSource(kind="dynamic", id=7, domain="3271"), service.settings())
    assert years_of(fetched) == ["2020", "2021", "2023", "2024"]
    assert warning.severity == "warning" and "2022" in warning.message
    assert {item.hints.region for item in fetched} == {"Kota Bogor (3271)"}


def test_the_recorded_variable(service, sample):
    years, data = sample("th_0000_1804.json"), sample("data_0000_1804.json")
    service.answer = lambda asked: years if asked["model"] == "th" else data
    (fetched,), findings = pull(WebSource(kind="dynamic", id=1804, years=[2017, 2018, 2019]), service.settings())
    assert (fetched.data, findings, service.asked[1]["th"]) == (data, [], "117;118;119")


@pytest.mark.parametrize("accepted", ["1675", "91623"])
def test_a_census_area_is_asked_for_by_slug_or_by_id(service, sample, accepted):
    areas = sample("sensus_39_areas.json")
    aceh, riau = (service.wrap(json.loads(sample(f"census_site_sp2022_188/area_{code}.json"))) for code in (11, 14))
    service.answer = lambda a: areas if a["id"] == "39" else aceh if a["wilayah_sensus"] == accepted else riau
    (fetched,), findings = pull(WebSource(kind="census", event="sp2022", id=188, area="Aceh"), service.settings())
    assert (json.loads(fetched.data), findings) == (aceh, [])
    assert "does not list" in pull(WebSource(kind="census", area="Bali"), service.settings())[1][0].message


def test_looking_up_a_census_table(service, sample):
    answers = {"38": sample("sensus_38_topics.json"), "40": sample("sensus_40_datasets.json")}
    service.answer = lambda asked: answers[asked["id"]]
    assert [table.id for table in search(WebSource(kind="census"), "UMUR kelamin", service.settings())] == ["3"]


@pytest.mark.parametrize(
    "fields",
    [{"kind": "dynamic"}, {"area": "Atlantis"}, {"id": "../x"}, {"key": "x"}, {"kind": "census", "years": [2020]}],
)
def test_a_wrong_source_is_refused(fields):
    with pytest.raises(ValidationError):
        WebSource(**fields)


@pytest.mark.parametrize("url", ["http://example.invalid/", "ftp://127.0.0.1/", "https://example.invalid/?key=x", "x"])
def test_an_address_that_would_expose_the_key_is_refused(url):
    with pytest.raises(ValidationError):
        WebApiSettings(base_url=url)
