"""The catalogue of wordings, and numbers in each language."""

import ast
import re
import string
from pathlib import Path

import pytest

from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.core.findings import word
from leslie_tasks.core.language import Language

ROOT = Path(__file__).resolve().parents[2]


def blanks(text):
    return {re.split(r"[.\[]", name)[0] for _, name, _, _ in string.Formatter().parse(text) if name}


@pytest.mark.parametrize("part", ["findings", "messages"])
def test_both_languages_name_the_same_figures(part):
    for key, entry in catalogue(part).items():
        assert key == "words" or blanks(entry["en"]) == blanks(entry["id"]), key


def test_every_finding_is_given_the_figures_that_its_wording_needs():
    paths = [path for path in (ROOT / "leslie_tasks").rglob("*.py") if path.name != "rollup.py"]  # it adds more later
    trees = (ast.parse(path.read_text(encoding="utf-8")) for path in paths)
    calls = [
        n for tree in trees for n in ast.walk(tree) if isinstance(n, ast.Call) and ast.unparse(n.func) == "finding"
    ]
    literal = [call for call in calls if isinstance(call.args[0], ast.Constant) and all(k.arg for k in call.keywords)]
    assert len(literal) > 100
    for call in literal:
        needed = blanks(catalogue("findings")[call.args[0].value]["en"])
        assert needed <= {keyword.arg for keyword in call.keywords}, ast.unparse(call)


def test_blanks_are_filled_in_the_language():
    assert Language("en")("export-wrote-many", number=1200, path="out") == "Wrote 1,200 files in out."
    assert Language("id")("export-wrote-many", number=1200, path="out").startswith("1.200 berkas")


def test_numbers():
    assert Language("id").number(-1234567.891, ",.2f") == "−1.234.567,89"
    assert Language("en").number(-1e-7, "+.2%") == "0.00%"
    assert Language("en").number(2.5e20) == "2.500e+20"


@pytest.mark.parametrize(("gap", "written"), [(-0.00001, "0.0%"), (0.00001, "0.0%"), (-0.002, "-0.2%")])
def test_in_a_finding_too_zero_has_no_sign(gap, written):
    details = {"area": "Arum", "year": 2025, "what": "the base count", "ours": 1, "official": 1, "gap": gap}
    assert f"a gap of {written}." in word("control-gap", details)
