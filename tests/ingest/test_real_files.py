"""Published tables against their publishers' totals, and the reader's public faces."""

import csv
import re
from collections import Counter

import pytest

from leslie_tasks import read_table
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.findings import Refusal
from leslie_tasks.core.shipped import data_folder
from leslie_tasks.refresh.new_project import write_templates
from tests.ingest.samples import HEADER, ROWS, TABLE, TITLE, WOMEN, as_csv

NEEDS = {
    "PA Magang-Umur.csv": {"region": "Jawa Timur"},
    "Jumlah Penduduk Menurut Kelompok Umur.csv": {"region": "Kecamatan Sidareja"},
    "proyeksi-penduduk-perempuan.xlsx": {"region": "Jawa Barat"},
    "proyeksi-penduduk-laki.xlsx": {"region": "Jawa Barat"},
    "data.csv": {"year": 2024},
    "mortality_bpjs.csv": {"region": "Indonesia", "year": 2023},
}
REFUSED = {
    "dkikepadatankelurahan2013.csv": "ages 0-34 are missing",
    "Migrasi Seumur Hidup Indonesia.xlsx": "something other than",
    "provinsi.csv": "no column of numbers",
    "kabkota.csv": "no column of numbers",
    "wilayah_indonesia.csv": "no column of numbers",
}
FAULTS = {
    "PA Magang-Umur.csv": {"total-mismatch"},
    "Jumlah Penduduk Menurut Kelompok Umur.csv": {"overlapping-class"},
    "piramidajabar.csv": {"size-implausible"},
    "dataset.csv": {"year-inferred"},  # from its folder
    "data.csv": {"total-mismatch"},
    "jumlah_kelompok_umur.csv": {"semester-chosen"},
    "data-jumlah-penduduk-provinsi-dki": {"missing-class", "doubled-class"},
    "census_1971": {"missing-class"},
}


@pytest.mark.filterwarnings("ignore:Part of")
def test_every_file_of_the_catalog(shared):
    with shared("bps/catalog.tsv").open(encoding="utf-8") as file:
        catalog = list(csv.DictReader(file, delimiter="\t", quoting=csv.QUOTE_NONE))
    for entry in catalog:
        path = shared(f"bps/{entry['file']}")
        flags = NEEDS.get(path.name, {})
        if flags or path.name in REFUSED:
            with pytest.raises(
                LeslieError, match=REFUSED.get(path.name) or ".*".join(f"--as-{flag}" for flag in flags)
            ):
                read_table(path)
        if path.name in REFUSED:
            continue
        frame = read_table(path, **flags)
        raised = {item.code for item in frame.attrs["findings"] if item.severity != "note"}
        assert raised == next((codes for name, codes in FAULTS.items() if path.name.startswith(name)), set()), path
        women = frame[frame["sex"] == "female"]
        women = women[women["region"] == "Indonesia"] if "Indonesia" in entry["region"] else women
        expected = {int(year): int(n) for year, n in re.findall(r"(\d{4})=(\d+)", entry["female_total_by_year"])}
        assert {year: women["value"][women["year"] == year].sum() for year in expected} == expected, path


@pytest.mark.parametrize(
    ("file", "regions"), [("open-data-jabar/piramida_penduduk.csv", 27), ("dukcapil-samarinda/DATA PROJECT.xlsx", 59)]
)
def test_regions_stay_apart(shared, file, regions):
    assert read_table(shared(f"bps/{file}"))["region_id"].nunique() == regions


@pytest.mark.parametrize(
    ("study", "region", "totals"),
    [
        (
            "banyumas",
            "Banyumas",
            {("population", 2019): 912_059, ("births", 2019): 66_635, ("population", 2024): 918_192},
        ),
        ("batugajah", "Batugajah", {("population", 2020): 159, ("births", 2020): 5, ("deaths", 2020): 2}),
        ("papua-barat", "Papua Barat", {("population", 2010): 357_507, ("births", 2010): 2_091_826}),
        ("trenggalek", "Trenggalek", {("population", 2015): 346_803, ("a", 2015): pytest.approx(1.1852)}),
        ("indonesia", "Indonesia", {("population", 2020): 133_542_100, ("a", 2020): pytest.approx(1.02)}),
    ],
)
def test_studies(study, region, totals):
    frame = read_table(data_folder() / "studies" / f"{study}.csv")
    assert set(frame["region"]) == {region}
    assert totals == {key: frame.groupby(["measure", "year"])["value"].sum()[key] for key in totals}
    assert {item.code for item in frame.attrs["findings"] if item.severity != "note"} <= {"region-inferred"}


def by_sex(frame, measure="population"):
    return frame[frame["measure"] == measure].groupby("sex")["value"].sum().to_dict()


def test_villages_among_eighty_columns(shared):
    frame = read_table(shared("bps/dukcapil-gis/gis-dukcapil.csv"), year=2024)
    assert by_sex(frame) == {"total": 50_507_548} and frame["region_id"].nunique() == 5_957
    assert sum(by_sex(frame, "population_total").values()) == 50_507_548


def test_single_ages_with_a_unit_beside_each(shared):
    frame = read_table(shared("bps/village-profiles/Umur Tunggal_CICALENGKA_2024.xlsx"))
    assert by_sex(frame) == {"female": 56_664, "male": 58_450} and frame["region_id"].nunique() == 12
    assert {item.severity for item in frame.attrs["findings"]} == {"note"}


def test_a_bare_sixty_is_the_open_class(shared):
    frame = read_table(shared("bps/open-data-bandung/usia_tunggal.csv"))
    assert set(frame["age_start"][frame["age_end"].isna()]) == {60} and frame["region_id"].nunique() == 30


def test_each_file_of_a_register_pack(shared):
    outcomes = Counter()
    for path in shared("bps/dukcapil-payakumbuh/AGREGAT_202401").glob("*.xlsx"):
        try:
            frame = read_table(path)
        except Refusal as refusal:
            outcomes[refusal.finding.code] += 1
            continue
        city = frame[(frame["region"] == "Kota Payakumbuh") & (frame["reference_date"] == "2024-06-30")]
        (measure,) = set(frame["measure"])
        assert (by_sex(city, measure)["female"], by_sex(city, measure)["male"]) == (73_439, 74_524), path
        outcomes[measure] += 1
    assert outcomes == {"population": 3, "population_total": 3, "part-of-year": 3, "not-population": 37}


def test_read_table_warns_of_what_it_leaves_out(tmp_path):
    path = tmp_path / "data.csv"
    path.write_bytes(as_csv([[TITLE], HEADER, ["0-4", "?!", WOMEN[0]], *ROWS[1:]]))
    with pytest.warns(UserWarning, match="B3"):
        assert read_table(path)["value"].tolist() == WOMEN


def test_templates_read_cleanly_and_are_never_overwritten(tmp_path):
    written = write_templates(tmp_path / "input")
    assert len(written) == 3
    for path in written:
        assert {item.severity for item in read_table(path).attrs["findings"]} <= {"note"}
    written[0].write_text("mine")
    assert write_templates(tmp_path / "input") == [] and written[0].read_text() == "mine"


def test_inspect_shows_the_reading_and_stores_nothing(leslie, tmp_path):
    (tmp_path / "good.csv").write_bytes(as_csv(TABLE))
    (tmp_path / "data.csv").write_bytes(as_csv([HEADER, *ROWS]))
    done = leslie("inspect", ".", status=3)
    assert f"{sum(WOMEN):,}" in done.stdout and "C: population, female, 2020" in done.stdout
    assert "from the title" in done.stderr and "--as-region and --as-year" in done.stderr
    assert not list(tmp_path.glob("*.duckdb"))
    leslie("inspect", "data.csv", "--as-sex", "cat", status=2)
