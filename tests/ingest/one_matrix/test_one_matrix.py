"""One matrix in every way that it may be written."""

import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from leslie_tasks.core.findings import Refusal
from leslie_tasks.ingest.one_matrix.reader import from_bytes, from_file, from_lists, from_text, with_persons

A, B = [0, 4, 3], [0.5, 0.25, 0]
PLAIN = "region,year,measure,sex,age,value\n" + "".join(
    f"Rusa Timor,2020,{row}\n" for row in ("a,female,2,3", "a,female,1,4", "b,female,0,0.5", "b,female,1,0.25")
)
WRITTEN = {
    "typed": "0 4 3; 1/2 0 0; 0 1/4 0",
    "typed with commas": "0,4,3;0.5,0,0;0,0.25,0;",
    "typed with decimal commas": "0 4 3; 0,5 0 0; 0 0,25 0",
    "matlab": "L = [0 4 3;\n  .5 0 0;\n  0 .25 0];",
    "python": "np.array([[0, 4, 3], [1/2, 0, 0], [0, 1/4, 0]])",
    "numpy's print": "[[0.   4.   3.  ]\n [0.5  0.   0.  ]\n [0.   0.25 0.  ]]",
    "wolfram": "{{0,4,3},{1/2,0,0},{0,1/4,0}}",
    "r": "     [,1] [,2] [,3]\n[1,]  0.0 4.00    3\n[2,]  0.5 0.00    0\n[3,]  0.0 0.25    0\n",
    "latex": r"L = \begin{bmatrix} 0 & 4 & 3 \\ \frac{1}{2} & 0 & 0 \\ 0 & 0{,}25 & 0 \end{bmatrix}",
    "semicolons": "0;4;3\r\n0,5;0;0\r\n0;0,25;0\r\n",
    "quoted": '0,4,3\n"0,5",0,0\n0,"0,25",0',
    "commas of both kinds": "0, 4, 3\n0,5, 0, 0\n0, 0,25, 0",
    "from a sheet, with blanks": "\t4\t3\n50%\t\t\n\t¼\t\n",
    "titled": "Table 2: the matrix\n\n0,4,3\n0.5,0,0\n0,0.25,0\nSource: a textbook",
    "labelled": ",egg,larva,adult\negg,0,4,3\nlarva,0.5,0,0\nadult,0,0.25,0",
    "pandas": ",0,1,2\n0,0,4,3\n1,0.5,0,0\n2,0,0.25,0",
    "pandas without an index": "0,1,2\n0,4,3\n0.5,0,0\n0,0.25,0",
    "columns": "Age group,a_i,b_i\n0-1,0,1/2\n2-3,4,1/4\n4-5,3,\nTotal,7,",
    "columns, oldest first": "Umur;Tingkat kesuburan;Tingkat ketahanan hidup (%)\n2;3;-\n1;4;25\n0;0;50",
    "columns without ages": "b a\n0,5 0\n0,25 4\n0 3",
    "markdown": "| Class | aᵢ | bᵢ |\n|---|---|---|\n| 1 | 0 | 0.5 |\n| 2 | 4 | 0.25 |\n| 3 | 3 | |",
    "rows": "class,1,2,3\nfecundity,0,4,3\nsurvival,0.5,0.25",
    "named lists": "a = 0, 4, 3\nb = [1/2, 1/4]",
    "plain format": PLAIN,
}


@pytest.mark.parametrize("way", WRITTEN)
def test_one_matrix_however_it_is_written(way):
    found = from_text(WRITTEN[way], "m")
    assert (found.a, found.b) == (A, B)


@pytest.mark.parametrize("b", ["1/2,1/4", "0,5 0,25", "0,5; 0,25; 0", "50%, 25%", "[.5,2.5e-1]"])
def test_lists(b):
    found = from_lists("0,4,3", b)
    assert (found.a, found.b) == (A, B)


def test_a_table_gives_the_females_latest_count_and_the_step():
    found = from_text(
        "Kelas umur;Jantan 2020;Betina 2020;Betina 2015;a;b\n0-2;1;1.200;1;0;0,5\n2-4;1;70;1;4;0,25\n4+;1;30;1;3;0,8",
        "m",
    )
    assert (found.persons, found.b, found.ages) == ([1200, 70, 30], [0.5, 0.25, 0.8], ["0-2", "2-4", "4+"])
    assert found.step_years == 2
    assert [item.details["unread"] for item in found.findings] == [["Jantan 2020", "Betina 2015"]]


def test_months_give_no_step_and_unequal_classes_warn():
    assert from_text("Age (months),a,b\n0-3,0,.5\n3-6,4,.25\n6-9,3,", "m").step_years is None
    uneven = from_text("Age,a,b\n0,0,.5\n1-4,4,.25\n5-9,3,", "m")
    assert (uneven.step_years, [item.code for item in uneven.findings]) == (None, ["classes-of-unequal-width"])


@pytest.mark.parametrize(
    ("text", "eggs", "is_noted"),
    [
        ("0 1,500; 0.002 0", 1500, True),
        ("0 1.500; 0,002 0", 1500, True),
        ("0 1,500; 0,5 0", 1.5, False),
        ("0 1.500; 1/2 0", 1.5, False),
    ],
)
def test_the_other_entries_tell_a_thousands_mark_from_a_decimal_mark(text, eggs, is_noted):
    found = from_text(text, "m")
    assert (found.a[1], bool(found.findings)) == (eggs, is_noted)


@pytest.mark.parametrize(
    ("text", "code", "words"),
    [
        ("0 4 3; .5 0 .1; 0 .25 0", "not-leslie", "row 2, column 3 is .1"),
        ("0 4 3; .5 .3 0; 0 .25 0", "not-leslie", "Lefkovitch"),
        ("0 .5 0; 4 0 .25; 3 0 0", "not-leslie", "transpose"),
        ("0 4 3; .5 0; 0 .25 0", "matrix-not-square", "row 2 has 2 entries"),
        ("0 4 3; .5 0 0", "matrix-not-square", "2 rows"),
        ("0 4; -.5 0", "entry-negative", "(2, 1)"),
        ("0 4; 1/0 0", "entry-not-a-number", "1/0"),
        ("O 4 3; .5 0 0; 0 .25 0", "entry-not-a-number", '(1, 1): "O"'),
        ("0 4 3; x y 0; 0 .25 0", "entry-not-a-number", "(2, 1)"),
        ("0 1,500; 1/2 0", "entry-ambiguous", "1500 or 1.5"),
        ("", "matrix-not-found", "holds no matrix"),
        ("age,a,b\n0,0,\n1,4,.5\n2,3,.25", "survival-missing", "class 0"),
        ("age,a,b\n0,0,0,5\n1,4,0,25\n2,3,0", "entry-without-heading", "semicolons"),
        ("age,a,b\n0,0,.5\n1,4,0\n0,0,.6\n1,3,0", "class-twice", "same age"),
        ("age,a,fertility,b\n0,0,0,.5", "rate-twice", "a, fertility"),
        ("age,a,female\n0,0,5\n1,4,7", "rates-not-given", "missing: b"),
        (PLAIN + "Rusa Timor,2020,a,female,1,5", "entry-twice", "(3, 6) and (6, 6)"),
        (PLAIN + "Kijang,2020,a,female,1,5", "matrix-region", "Rusa Timor, Kijang"),
    ],
)
def test_refusals_name_the_entry(text, code, words):
    with pytest.raises(Refusal) as refused:
        from_text(text, "m")
    assert refused.value.finding.code == code
    assert words in str(refused.value)


def test_the_remedies_work():
    assert from_text(PLAIN + "Kijang,2020,a,female,1,5", "m", region="rusa timor").a == A
    assert from_text("0 1,5000; 1/2 0", "m").a == [0, 1.5]


def test_lists_must_match():
    with pytest.raises(Refusal, match="decimal commas"):
        from_lists("0,4,3", "0,5,0,25")
    with pytest.raises(Refusal, match="needs 3"):
        with_persons(from_lists("0,4,3", ".5,.25"), "1,200,70,30")
    with pytest.raises(Refusal, match="#2"):
        from_lists("0,,3", ".5,.25")


def test_a_workbooks_own_numbers_keep_their_point(tmp_path):
    book = openpyxl.Workbook()
    for row in ([], [None, "Matriks"], [None, None, 1.125, 3], [None, "0,5"], [None, None, "1/4"]):
        book.active.append(row)
    book.save(tmp_path / "m.xlsx")
    assert from_file(tmp_path / "m.xlsx").a == [0, 1.125, 3]
    book.create_sheet("Other").append([2])
    book.save(tmp_path / "m.xlsx")
    with pytest.raises(Refusal, match="--sheet"):
        from_file(tmp_path / "m.xlsx")
    assert from_file(tmp_path / "m.xlsx", sheet="Sheet").b == B


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_encodings(encoding):
    assert from_bytes("age\ta\tb\n0\t0\t½\n1\t4\t¼\n2\t3\t\n".encode(encoding), "m.txt").b == B


@given(st.lists(st.sampled_from([*'01,.;/%[]{}"\n\t -', "a", "b", "age", "\\\\", "1e999", "measure,age,value\n"])))
def test_any_text_is_read_or_refused(pieces):
    try:
        found = from_text("".join(pieces), "m")
    except Refusal:
        return
    assert len(found.a) == len(found.b) > 0
