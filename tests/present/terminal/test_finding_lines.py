from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.core.findings import finding
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.screens.finding_lines import briefly, every_finding
from tests.core.test_language import blanks

EN = Language("en")


def inferred(what, file, value):
    return finding(f"{what}-inferred", where=file, value=value, source="file name")


def test_routine_notes_share_a_line_that_keeps_their_values():
    files = {"c.csv": 2025, "a.csv": 2020, "b.csv": 2023}
    notes = [inferred("year", *item) for item in files.items()] + [inferred("region", name, "Banten") for name in files]
    (line,) = briefly(notes, EN)
    assert line.codes == ["year-inferred", "region-inferred"]
    assert "year 2020, 2023, 2025; region Banten." in line.text
    assert len(every_finding(notes, EN)) == 6
    assert briefly(notes[:1], EN) == every_finding(notes[:1], EN)
    assert "tahun 2020, 2023, 2025; wilayah Banten." in briefly(notes, Language("id"))[0].text


def test_a_short_wording_asks_only_for_what_its_note_has():
    pages = catalogue("messages").items()
    short = {key.partition("-")[2]: entry for key, entry in pages if key.startswith(("routine-", "shortened-"))}
    assert short
    for key, entry in short.items():
        assert blanks(entry["en"]) <= blanks(catalogue("findings")[key]["en"]), key


def test_notes_on_the_method_share_a_line_only_if_they_are_about_the_same_models():
    horizon, assumed = finding("interval-horizon", years=20, year=2045), finding("standard-mortality")
    (line,) = briefly([horizon.about(label="Banten"), assumed.about(label="Banten")], EN)
    assert line.text.startswith("Banten: Life expectancy is assumed") and "after 2045" in line.text
    assert len(briefly([horizon.about(label="Banten"), assumed.about(label="Bali")], EN)) == 2


def test_other_notes_are_said_once_and_counted():
    (line,) = briefly([finding("already-loaded", name=name) for name in "abc"], EN)
    assert line.text.startswith("a is already") and line.text.endswith("(And 2 more like it.)")


def test_warnings_stay_whole_and_the_rest_are_named():
    warnings = [
        finding("given-survival-above-one", classes=[n], values=[1 + n / 10]).about(label=f"Desa {n}")
        for n in range(1, 6)
    ]
    *whole, rest = briefly(warnings, EN)
    assert [line.text for line in whole] == [item.labelled for item in warnings[:3]]
    assert "2 more (Desa 4, Desa 5)" in rest.text


def test_a_warning_that_files_share_is_said_once_but_each_refusal_is_said():
    same = [inferred("year", name, 2020).about(raised_to="warning") for name in ("a.csv", "b.csv", "c.csv")]
    errors = [finding("file-empty", file=name) for name in ("d.csv", "e.csv")]
    texts = [line.text for line in briefly(errors + same, EN)]
    assert texts == [same[0].message + " Likewise: b.csv, c.csv.", *(item.message for item in errors)]
