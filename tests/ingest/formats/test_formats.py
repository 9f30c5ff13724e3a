"""Formats, encodings, limits and broken files."""

import io
import json
import zipfile

import pandas as pd
import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest import limits
from leslie_tasks.ingest.files import find_files, read_bytes
from tests.ingest.samples import HEADER, ROWS, TABLE, TITLE, TOTAL, as_csv, as_xlsx, both, codes, read, series

LONG = pd.DataFrame(ROWS, columns=HEADER).assign(Wilayah="Kabupaten Contoh", Tahun=2020)


def as_xls():
    book, data = xlwt.Workbook(), io.BytesIO()
    sheet = book.add_sheet("Penduduk")
    for row, cells in enumerate(TABLE):
        for column, cell in enumerate(cells):
            sheet.write(row, column, cell)
    book.save(data)
    return data.getvalue()


def as_ods():
    data = io.BytesIO()
    pd.DataFrame([[TITLE, None, None], *TABLE[1:]]).to_excel(data, engine="odf", header=False, index=False)
    return data.getvalue()


def as_html():
    head = "<tr><th rowspan=2>Kelompok<br>Umur<th colspan=2>Jenis Kelamin<tr><th>Laki-laki<th>Perempuan<sup>1</sup>"
    body = "".join(f"<tr><td>{age}<td>{m:,}&nbsp;<td><b>{w:,}</b>" for age, m, w in [*ROWS, TOTAL])
    return f"<html><style>td {{}}</style><h3>{TITLE}</h3><table>{head}{body}</table></html>".encode()


def as_office_xml():
    def cell(value):
        return f'<Cell><Data ss:Type="{"String" if isinstance(value, str) else "Number"}">{value}</Data></Cell>'

    rows = "".join(f"<Row>{''.join(map(cell, row))}</Row>" for row in TABLE)
    space = '"urn:schemas-microsoft-com:office:spreadsheet"'
    sheet = f'<Worksheet ss:Name="Data"><Table>{rows}</Table></Worksheet>'
    return f'<?xml version="1.0"?><Workbook xmlns={space} xmlns:ss={space}>{sheet}</Workbook>'.encode()


def census_records():
    return [
        {
            "id_wilayah": "1708",
            "kode_wilayah": "3399",
            "nama_wilayah": "Kabupaten Contoh",
            "nama_indikator": "Jumlah Penduduk",
            "nama_kategori_1": "Klasifikasi Kelompok Umur ",
            "nama_item__kategori_1": age,
            "nama_kategori_2": "Klasifikasi Perkotaan dan Perdesaan",
            "nama_item__kategori_2": part,
            "nama_kategori_3": "Klasifikasi Jenis Kelamin ",
            "nama_item__kategori_3": sex,
            "period": "2020",
            "nilai": persons if part == "Total" else persons // 2,
        }
        for age, men, women in [*ROWS, ["Total", *TOTAL[1:]]]
        for sex, persons in (("Laki-laki", men), ("Perempuan", women))
        for part in ("Perkotaan", "Total")
    ]


FILES = {
    "csv": lambda: as_csv(TABLE),
    "tsv": lambda: as_csv(TABLE, "\t", "utf-16", "\r\n"),
    "utf-16 without a mark": lambda: as_csv(TABLE, ";", "utf-16-be"),
    "bom and old mac line ends": lambda: as_csv(TABLE, "|", "utf-8-sig", "\r"),
    "windows-1252": lambda: as_csv([[str(cell).replace("-", "–") for cell in row] for row in TABLE], ";", "cp1252"),
    "excel's sep line": lambda: b"sep=;\r\n" + as_csv(TABLE, ";"),
    "xlsx": lambda: as_xlsx({"Data": TABLE}),
    "xls": as_xls,
    "ods": as_ods,
    "html": as_html,
    "office xml": as_office_xml,
    "parquet": lambda: LONG.to_parquet(),
    "json records": lambda: LONG.to_json(orient="records").encode(),
    "json lines": lambda: LONG.to_json(orient="records", lines=True).encode(),
    "census json": lambda: json.dumps({"status": 200, "data": census_records()}).encode(),
    "census json in the api's envelope": lambda: json.dumps(
        {"data": [{"page": 1}, {"data": census_records()}]}
    ).encode(),
}


@pytest.mark.parametrize("kind", FILES)
def test_every_format_gives_the_same_figures_whatever_its_suffix(kind):
    cleaned = read(FILES[kind](), "data.xls")
    assert series(cleaned) == both() and not codes(cleaned)


def test_a_json_cell_is_its_path():
    cleaned = read(FILES["census json in the api's envelope"]())
    assert cleaned.figures["cell"][0] == "$.data[1].data[3].nilai" and cleaned.places["code"][0] == "3399"


def test_a_number_stored_as_a_number_has_no_thousands_mark():
    rows = [
        ["Wilayah", "Tahun", "Umur", "Perempuan (jiwa)"],
        ["Atlantis", 2020, "0-4", 61.222],
        ["Atlantis", 2020, "5+", 70.125],
    ]
    assert read({"Data": rows}).figures["value"].tolist() == [61.222, 70.125]


def test_sheet_chooses_among_sheets():
    book = {"Lama": [[TITLE], HEADER, *[[age, 999, 888] for age, _, _ in ROWS]], "Baru": TABLE}
    assert set(codes(read(book), "error")) == {"doubled-class"}
    assert series(read(book, sheet="baru")) == both()
    with pytest.raises(Refusal, match="Lama, Baru"):
        read(book, sheet="Lain")


def repacked(data, member, change):
    packed = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if name == member else old.read(name))
    return packed.getvalue()


HUGE_ODS = (
    b'<table:table-row table:number-rows-repeated="1000000"><table:table-cell table:number-columns-repeated="1000" '
    b'office:value-type="float" office:value="1"/></table:table-row></table:table>'
)


@pytest.mark.parametrize(
    ("data", "code"),
    [
        (b"", "file-empty"),
        (b"%PDF-1.7 ...", "file-damaged"),
        (bytes(range(256)) * 9, "format-unsupported"),
        (b"Just a sentence.\nAnd another, with a comma.\n", "no-table"),
        (as_csv([HEADER]), "no-table"),
        (as_xlsx({"Data": TABLE})[:-200], "file-damaged"),
        (as_xls()[:2000], "file-damaged"),
        (b"PAR1 not really PAR1", "file-damaged"),
        (b'{"data": [{"umur": "0-4", ', "file-damaged"),
        (as_csv(TABLE).replace(b"30-34", b'"30-34'), "file-damaged"),
        (b"[" * 100_000, "too-large"),
        (b"1," * 3000 + b"\n", "too-large"),
        (b"<table><tr><td colspan=99999999>1", "too-large"),
        (repacked(as_ods(), "content.xml", lambda xml: xml.replace(b"</table:table>", HUGE_ODS)), "too-large"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_its_cause(data, code):
    with pytest.raises(Refusal, match=r"data\.csv") as refusal:
        read(data)
    assert refusal.value.finding.code == code


@pytest.mark.parametrize(
    ("limit", "kind"),
    [
        ("FILE_BYTES", "csv"),
        ("ROWS", "csv"),
        ("ROWS", "parquet"),
        ("UNPACKED_BYTES", "xlsx"),
        ("DOCUMENT_BYTES", "html"),
    ],
)
def test_limits_are_enforced(monkeypatch, limit, kind):
    monkeypatch.setattr(limits, limit, 10)
    with pytest.raises(Refusal, match="the limit is 10"):
        read(FILES[kind]())


SOUND = [FILES[kind]() for kind in ("csv", "tsv", "html", "office xml", "json records", "xlsx", "parquet")]
JUNK = st.sampled_from([b"", b'"', b",", b"\n", b";", b"-", b"9", b"<", b"}", b"\xff", b"\x00", b"Jumlah", b"2020"])


@settings(max_examples=200)
@given(st.sampled_from(SOUND), st.lists(st.tuples(st.floats(0, 1), st.integers(0, 30), JUNK), max_size=4))
def test_damage_gives_figures_or_a_refusal(data, edits):
    for where, length, junk in edits:
        at = int(where * len(data))
        data = data[:at] + junk + data[at + length :]
    try:
        figures = read(data).figures
    except Refusal as refusal:
        assert "data.csv" in str(refusal) and refusal.finding.code != "reader-fault"
    else:
        assert (figures["value"] >= 0).all()


def test_folders_are_searched_and_the_rest_is_named(tmp_path):
    for name in ("b.csv", "deep/a.XLSX", "~$a.xlsx", ".hidden/c.csv", "notes.docx"):
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).touch()
    files, findings = find_files([tmp_path, tmp_path / "b.csv", tmp_path / "gone.csv"])
    assert files == [tmp_path / "b.csv", tmp_path / "deep/a.XLSX"]
    assert [(item.code, item.severity) for item in findings] == [("files-skipped", "note"), ("file-missing", "error")]
    assert findings[0].details["count"] == 3


def test_a_file_past_the_limit_is_not_read(tmp_path):
    with (tmp_path / "huge.csv").open("wb") as file:
        file.truncate(limits.FILE_BYTES + 1)
    for path, message in (("huge.csv", "the limit is"), (".", "not a regular file"), ("gone.csv", "cannot be opened")):
        with pytest.raises(Refusal, match=message):
            read_bytes(tmp_path / path)
