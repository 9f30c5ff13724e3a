import json
import re

import numpy as np
import pytest

from leslie_tasks import LeslieError

LISTS = ("--a", "0,4,3", "--b", "1/2,1/4")
MATRIX = [[0, 4, 3], [0.5, 0, 0], [0, 0.25, 0]]
TEXTBOOK = {
    "touching-classes": 0.944229,
    "periodic": 1,
    "adults-stay": 1.517215,
    "fractions": 1.5,
    "many-eggs": 1.144714,
    **dict.fromkeys(("touching-classes-plain", "no-sexes", "indonesian-headings", "classes-from-1"), 1.432254),
    **dict.fromkeys(("matrix", "rates-only"), 1.432254),
}


def test_json_is_one_object_and_nothing_is_stored(command, tmp_path):
    found = json.loads(command("analyse", *LISTS, "--persons", "120,70,30", "--steps", 4, "--format", "json").stdout)
    # (x - 3/2)(x^2 + 3x/2 + 1/4), with the eigenvectors (18, 6, 1) and (1, 3, 2).
    assert found["lambda1"] == pytest.approx(3 / 2)
    assert [root["real_part"] for root in found["eigenvalues"]] == pytest.approx(
        [1.5, -(3 + 5**0.5) / 4, -(3 - 5**0.5) / 4]
    )
    assert found["stable_share"] == pytest.approx(np.array([18, 6, 1]) / 25)
    assert found["inertia"] == pytest.approx((390 / 220) / (38 / 25))
    assert (found["r0"], found["uniform_harvest"]) == pytest.approx((19 / 8, 1 / 3))
    assert found["class_harvest"] == [pytest.approx(11 / 19), pytest.approx(11 / 19), None]
    assert found["matrix"] == MATRIX
    assert found["projection"][4] == pytest.approx(np.linalg.matrix_power(MATRIX, 4) @ [120, 70, 30])
    assert not list(tmp_path.iterdir())


def test_every_way_in_gives_the_same_working(command, tmp_path):
    (tmp_path / "m.csv").write_text("0;4;3\n0,5;0;0\n0;25%;0\n")
    shown = command("analyse", *LISTS).stdout
    assert all(text in shown for text in ("x^3 - 2 x - 0.375", "lambda1 = 1.500000", "72.00%", "33.33%", "--persons"))
    assert command("analyse", "m.csv").stdout == shown
    assert command("analyse", "0 4 3; 1/2 0 0; 0 1/4 0").stdout == shown
    assert command("analyse", "0 4 3", "1/2 0 0", "0 1/4 0").stdout == shown
    assert command("analyse", stdin="0\t4\t3\n.5\t0\t0\n0\t.25\t0\n").stdout == shown


@pytest.mark.parametrize("name", TEXTBOOK)
def test_the_textbook_cases(command, shared, name):
    found = json.loads(command("analyse", shared(f"cases/textbook/{name}.csv"), "--format", "json").stdout)
    assert found["lambda1"] == pytest.approx(TEXTBOOK[name], abs=5e-7)


@pytest.mark.parametrize(
    ("a", "b", "codes", "words"),
    [
        ("0,0,6", "1/2,1/3", ["not-dominant"], "neither grows nor shrinks"),
        ("0,0", "1/2", ["no-fertile-class"], "dies out"),
        ("0,1/2,0", "1/2,1/2,0.9", ["last-class-kept", "open-class-dominates"], "shrinks by 10.00%"),
        ("0,2", "50", ["survival-above-one", "not-dominant"], "grows by 900.00%"),
        ("1.2", "", [], "grows by 20.00%"),
        ("0,1e150", "1", ["not-dominant"], "lambda1 = 1.000e+75"),
    ],
)
def test_unusual_matrices_are_worked_through_with_a_finding(command, a, b, codes, words):
    persons = ",".join("1" for _ in a.split(","))
    done = command("analyse", "--a", a, "--b", b, "--persons", persons, "--report", "r.html")
    assert re.findall(r"\[(.*?)\]", done.stderr) == codes
    assert words in done.stdout


def test_the_report_in_indonesian_keeps_labels_as_text(command, tmp_path):
    (tmp_path / "m.csv").write_text("kelas,a,b,n\n<script>x</script>,0,1/2,8\n=1+1,4,1/4,4\n[bold]tua,3,,2\n")
    done = command("analyse", "m.csv", "--report", "out/r.html", env={"LESLIE_LANG": "id"})
    page = (tmp_path / "out/r.html").read_text(encoding="utf-8")
    assert "bertambah 50,00% per langkah" in done.stdout and "[bold]tua" in done.stdout
    assert "λ₁ = 1,500000" in page and "&lt;script&gt;x" in page and "<script>x" not in page


@pytest.mark.parametrize(
    ("args", "status", "words"),
    [
        (["--a", "0,4"], 2, "--a with --b"),
        (["m.html", *LISTS], 2, "--a with --b"),
        (["m2.csv"], 1, "m2.csv"),
        (["m.html", "--report", "m.html"], 1, "is the input"),
        (["m.html", "--report", "r.pdf"], 2, ".html"),
        (["--a", "0,0,1e300", "--b", "1e300,1"], 1, "too large"),
    ],
)
def test_wrong_usage(command, tmp_path, args, status, words):
    (tmp_path / "m.html").write_text("0 4\n.5 0\n")
    with pytest.raises(LeslieError, match=words) as refused:
        command("analyse", *args)
    assert refused.value.exit_status == status
    assert [path.read_text() for path in tmp_path.iterdir()] == ["0 4\n.5 0\n"]


def test_a_refusal_is_printed_in_the_language_asked_for(leslie):
    done = leslie("analyse", "0 4 3; .5 0 .1; 0 .25 0", "--lang", "id", status=1)
    assert done.stderr.startswith("galat: Masukan bukan matriks Leslie: baris 2, kolom 3 bernilai .1")
