"""Every error of the product can be said in both languages."""

import ast
import json
import pickle
from pathlib import Path

from leslie_tasks.core.catalogue import catalogue
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.findings import Finding, finding
from leslie_tasks.core.messages import Message
from tests.core.test_language import blanks

ROOT = Path(__file__).resolve().parents[2]
NODES = [
    node
    for package in ("flows", "leslie_tasks")
    for path in (ROOT / package).rglob("*.py")
    for node in ast.walk(ast.parse(path.read_text(encoding="utf-8")))
]


def calls_of(names):
    return [node for node in NODES if isinstance(node, ast.Call) and ast.unparse(node.func) in names]


def test_no_error_is_raised_with_a_literal_text():
    errors = {"LeslieError"}
    classes = [node for node in NODES if isinstance(node, ast.ClassDef)]
    while found := {it.name for it in classes if errors & set(map(ast.unparse, it.bases))} - errors:
        errors |= found
    takes_a_key = {"ApiError"} | {it.name for it in classes if "ApiError" in map(ast.unparse, it.bases)}
    calls = [call for call in calls_of(errors - takes_a_key) if call.args]
    assert len(calls) > 100
    texts = ast.Constant | ast.JoinedStr | ast.BinOp
    assert [ast.unparse(call) for call in calls if isinstance(call.args[0], texts)] == []


def test_every_message_is_given_the_values_that_its_wording_needs():
    calls = [call for call in calls_of({"Message"}) if isinstance(call.args[0], ast.Constant)]
    assert len(calls) > 100
    for call in calls:
        needed, given = blanks(catalogue("messages")[call.args[0].value]["en"]), {it.arg for it in call.keywords}
        assert None in given or needed <= given, ast.unparse(call)


def test_an_error_within_another_is_worded_in_the_same_language_after_pickling():
    inner = UsageError(Message("source-unknown", source="7"))
    error = pickle.loads(pickle.dumps(LeslieError(Message("error-line", message=inner))))
    assert str(error).startswith("error: There is no source 7.")
    assert error.worded("id").startswith("galat: Tidak ada sumber 7.")


def test_a_cause_within_a_stored_finding_keeps_both_languages():
    fresh = finding("report-failed", file="r.html", reason=Message("source-unknown", source="7"))
    stored = Finding(fresh.key, json.loads(fresh.details_json))
    assert "There is no source 7" in stored.message and "Tidak ada sumber 7" in stored.worded("id")
