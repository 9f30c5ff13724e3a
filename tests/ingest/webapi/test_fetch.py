from urllib.parse import quote, unquote

import pytest

from leslie_tasks.store.access import reading
from leslie_tasks.store.sources import original_bytes


def test_fetch_stores_a_table_once_and_the_key_never(service, leslie, tmp_path):
    def fetch(*years, status):
        options = [part for year in years for part in ("--year", year)]
        done = leslie("fetch", "--area", "Banten", "--base-url", service.url, *options, status=status)
        return done.stdout + done.stderr

    def echo(asked):
        if asked["tahun"] == "2021":
            return service.wrap(None)
        return service.population(asked["tahun"], catatan=f"{asked['url']} {unquote(asked['url'])}")

    service.answer = echo
    shown = [fetch(2020, 2021, status=3), fetch(2020, status=0)]
    service.answer = lambda asked: (403, f"<td>{asked['url']}</td>".encode(), {})
    shown.append(fetch(2020, status=1))
    assert "1 new" in shown[0] and "0 new" in shown[1] and "firewall" in shown[2]

    with reading(tmp_path / "leslie.duckdb") as con:
        ((source_id,),) = con.sql("SELECT source_id FROM sources").fetchall()
        girls = con.sql("SELECT region, value FROM observations WHERE sex = 'female' AND age_start = 0").fetchall()
        tables = con.sql("SELECT schema_name || '.' || table_name FROM duckdb_tables()").fetchall()
        shown += [repr(con.sql(f"FROM {table}").fetchall()) for (table,) in tables]
        response = original_bytes(con, source_id)
    assert girls == [("Banten", pytest.approx(1_190_400))]
    assert b"key/***" in response
    files = [path.read_bytes() for path in tmp_path.rglob("*") if path.is_file()]
    for form in (service.key, quote(service.key, safe="")):
        assert not any(form.encode() in data for data in (*map(str.encode, shown), response, *files))


def test_search_lists_ids_and_stores_nothing(service, leslie, tmp_path):
    variables = [{"var_id": 41, "title": "Penduduk Menurut Umur"}] * 2 + [{"var_id": 52, "title": "Umur Bangunan"}]
    service.answer = lambda _: service.wrap(variables)
    done = leslie(
        "fetch", "--kind", "dynamic", "--area", "3273", "--search", "umur penduduk", "--base-url", service.url
    )
    assert done.stdout.count("41") == 1 and "52" not in done.stdout
    assert (service.asked[0]["domain"], service.asked[0]["keyword"], list(tmp_path.iterdir())) == (
        "3273",
        "penduduk",
        [],
    )


def test_a_wrong_option_is_named(service, leslie):
    assert "--area: give" in leslie("fetch", "--area", "Atlantis", "--base-url", service.url, status=2).stderr
    assert service.asked == []
