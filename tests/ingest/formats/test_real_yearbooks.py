"""BPS's yearbooks against a catalog that was made apart from this reader."""

import csv

import pytest

from leslie_tasks.ingest import limits
from tests.ingest.samples import codes, read

pytestmark = pytest.mark.usefixtures("without_a_process")

# What is wrong with each book's table for its district.
FAULTS = {
    "Ambulu dalam angka 2020.pdf": set(),
    "Ambulu dalam angka 2022.pdf": {"total-mismatch", "repeated-row", "book-total-mismatch"},
    "Bangsalsari dalam angka 2020.pdf": {"total-mismatch"},
    "Kaliwates dalam angka 2021.pdf": set(),
    "Semboro dalam angka 2022.pdf": {"same-table", "book-total-mismatch"},
    "Sukowono dalam angka 2024.pdf": set(),
    "Sumbersari dalam angka 2022.pdf": {"book-total-mismatch"},
    "kecamatan-jasinga-dalam-angka-2024.pdf": set(),
}
# To save time, the other books are read by their page.
SEARCHED = {"Semboro dalam angka 2022.pdf", "kecamatan-jasinga-dalam-angka-2024.pdf"}


@pytest.mark.parametrize("file", FAULTS)
def test_a_yearbook_gives_its_districts_figures_or_its_true_fault(shared, monkeypatch, file):
    with shared("bps/yearbooks-pdf/catalog.tsv").open(encoding="utf-8") as catalog:
        entry = next(row for row in csv.DictReader(catalog, delimiter="\t") if row["file"] == file)
    monkeypatch.setattr(limits, "PDF_PAGES_AROUND", 2)
    page = None if file in SEARCHED else int(entry["page"])
    cleaned = read(shared(f"bps/yearbooks-pdf/{file}").read_bytes(), file, page=page)
    assert set(codes(cleaned)) == FAULTS[file]
    (district,) = cleaned.places.query("name == @entry['region']").itertuples()
    assert cleaned.places["name"][district.parent] == ("Kabupaten Bogor" if "jasinga" in file else "Kabupaten Jember")
    figures = cleaned.figures[cleaned.figures["place"] == district.Index]
    sums = figures.groupby(["sex", "year", "sheet"], observed=True)["value"].sum().to_dict()
    wanted = {(sex, int(entry["year"]), entry["page"]): int(entry[f"{sex}_rows"]) for sex in ("female", "male")}
    assert sums.items() >= wanted.items() if entry["verdict"] == "sound" else not sums
