import docx
import pytest

from leslie_tasks.core.language import Language
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.content.parts import PageTable
from leslie_tasks.present.export.exporter import write_export
from leslie_tasks.present.render import pictures
from leslie_tasks.present.render.word import chapter
from leslie_tasks.present.render.word.document import WordDocument
from tests.present.made_up import FORMULA, MARKUP, SCRIPT
from tests.present.stores import plan, rows, town_boundaries, towns


def written(db, folder, lang="en", boundaries=None, **selection):
    write_export(db, folder / "a.docx", Selection(**selection), lang=lang, boundaries=boundaries)
    return docx.Document(str(folder / "a.docx"))


def styled(document, style):
    """With the text of fields, which python-docx leaves out."""
    return ["".join(one._p.xpath(".//w:t/text()")) for one in document.paragraphs if one.style.name == style]


def cells(table):
    return [[cell.text for cell in row.cells] for row in table.rows]


def test_one_region_in_indonesian(tmp_path):
    document = written(plan(), tmp_path, "id", regions=["Arum"])
    assert styled(document, "Heading 1") == ["Proyeksi penduduk: Arum"]
    assert {"Jumlah penduduk", "Kurva pertumbuhan", "Metode"} <= set(styled(document, "Heading 2"))
    assert "diproyeksikan memiliki sekitar" in styled(document, "Normal")[0]
    assert any("2035" in warning for warning in styled(document, "Warning"))  # where the official series ends
    totals = rows(plan(), "SELECT total FROM indicators WHERE region = 'Arum' AND year % 5 = 0 ORDER BY year")
    assert [row[2] for row in cells(document.tables[0])[2:]] == [f"{t:,.0f}".replace(",", ".") for (t,) in totals]
    assert [row[0] for row in cells(document.tables[-1])] == ["Berkas", "official.csv", "my plan.csv"]
    for label, count in (("Tabel", len(document.tables)), ("Gambar", len(document.inline_shapes))):
        captions = [text.split(".")[0] for text in styled(document, "Caption") if text.startswith(label)]
        assert count > 3 and captions == [f"{label} {number + 1}" for number in range(count)]


@pytest.mark.parametrize("each_in_brief", [True, False])
def test_many_regions_keep_their_names_as_text(tmp_path, monkeypatch, each_in_brief):
    monkeypatch.setattr(chapter, "MOST_IN_BRIEF", 40 if each_in_brief else 4)
    monkeypatch.setattr(pictures, "_DOTS_PER_INCH", 20)
    document = written(towns(), tmp_path, boundaries=town_boundaries() if each_in_brief else None)
    names = {"Arum", "Bayu", SCRIPT, FORMULA, MARKUP}
    assert {row[0] for row in cells(document.tables[0])[1:]} == names
    assert (names == set(styled(document, "Heading 3"))) == each_in_brief
    assert any("<b>Nowhere</b>" in note for note in styled(document, "Note")) == each_in_brief
    assert [row[0] for row in cells(document.tables[-1])] == ["File", "towns.csv"]
    assert {field.split()[0] for field in document.element.xpath("//@w:instr")} == {"SEQ"}


def test_a_region_with_totals_alone(tmp_path):
    document = written(plan(), tmp_path, regions=["Candi"])
    assert cells(document.tables[0])[3] == ["2030", "6,000", "6,250", "6,250"]
    assert "no Leslie model" in styled(document, "Notice")[0]


def test_a_table_too_wide_for_the_page_goes_on_below():
    word, years = WordDocument("", Language("en")), [str(year) for year in range(2020, 2031)]
    word.part(PageTable("wide", "Wide", ["Age", *years], [["0-4", *["270,203,917"] * 11]]))
    assert [cells(block)[0] for block in word.document.tables] == [["Age", *years[:6]], ["Age", *years[6:]]]
    assert styled(word.document, "Caption") == ["Table 1. Wide", "Table 1 (continued)"]
