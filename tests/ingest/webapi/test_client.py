import gzip
import logging
import time
import traceback
from urllib.parse import quote, unquote

import pytest

from leslie_tasks.core.findings import word
from leslie_tasks.ingest.webapi import client as client_module
from leslie_tasks.ingest.webapi.client import ApiError, Client
from leslie_tasks.ingest.webapi.pull import pull
from leslie_tasks.ingest.webapi.web_source import WebSource

BANTEN = WebSource(area="Banten", years=[2020])


def failure(service, **settings):
    fetched, (error,) = pull(BANTEN, service.settings(**settings))
    assert fetched == [] and error.severity == "error"
    assert word(error.key, error.details, "id") != error.message
    return error


@pytest.mark.parametrize(
    ("status", "file", "code", "says"),
    [
        (200, "error_bad_key.json", "webapi-key", "BPS_API_KEY"),
        (200, "error_data_missing_th.json", "webapi-refused", "'th' parameter is required"),
        (200, "error_data_too_many_th.json", "webapi-refused", "maximum allowed number of years"),
        (200, "data_list_not_available.json", "webapi-absent", "no data"),
        (200, "view_not_available.json", "webapi-absent", "no data"),
        (200, "data_null_too_large.json", "webapi-too-large", "null"),
        (403, "error_waf_block.html", "webapi-blocked", "firewall"),
        (200, "simdasi_24_null.json", "webapi-absent", "do not go together"),
    ],
)
def test_recorded_errors_are_named_and_not_retried(service, sample, status, file, code, says):
    body = sample(file)
    service.answer = lambda _: (status, body, {})
    error = failure(service)
    assert (error.code, len(service.asked)) == (code, 1) and says in error.message


@pytest.mark.parametrize(
    ("answer", "code", "says"),
    [
        (
            {"status": "OK", "data": [{}, {"status": 400, "condition": "ERROR", "message": "Invalid wilayah"}]},
            "webapi-refused",
            "Invalid wilayah",
        ),
        ((500, b'Undefined array key "judul_tabel"', {}), "webapi-absent", "no data"),
        ((404, b"Not Found", {}), "webapi-address", "/v1/api/"),
        ((302, b"", {"Location": "/elsewhere"}), "webapi-address", "not followed"),
        ((418, b"", {}), "webapi-refused", "418"),
        (b"<html>maintenance</html>", "webapi-unexpected", "not the JSON"),
        (b"[" * 100_000, "webapi-unexpected", "not the JSON"),
        ({"status": "OK", "data": [{}, {"data": []}]}, "webapi-unexpected", "not the JSON"),
    ],
    ids=["area", "year", "path", "redirect", "other", "html", "nested", "shape"],
)
def test_other_errors_are_named_and_not_retried(service, answer, code, says):
    service.answer = lambda _: answer
    error = failure(service)
    assert (error.code, len(service.asked)) == (code, 1) and says in error.message


def test_without_a_key_nothing_is_asked(service, monkeypatch):
    monkeypatch.delenv("BPS_API_KEY")
    assert (failure(service).code, service.asked) == ("webapi-key", [])


@pytest.fixture
def waits(monkeypatch):
    slept = []
    monkeypatch.setattr(client_module.time, "sleep", slept.append)
    return slept


def test_passing_trouble_is_retried_with_back_off(service, waits):
    answers = [lambda handler: None, (503, b"", {}), (429, b"", {"Retry-After": "9999"}), service.population(2020)]
    service.answer = lambda _: answers.pop(0)
    fetched, findings = pull(BANTEN, service.settings(backoff_seconds=1))
    assert (len(fetched), findings) == (1, [])
    assert [wait for wait in waits if wait > 0.5] == [1, 2, 60]


def test_retries_are_bounded(service):
    service.answer = lambda _: (502, b"", {})
    assert (failure(service, attempts=3).code, len(service.asked)) == ("webapi-unreachable", 3)


def test_the_rate_holds_from_one_source_to_the_next(service, waits, monkeypatch):
    monkeypatch.setattr(client_module.time, "monotonic", lambda: 100.0)
    monkeypatch.setattr(Client, "_next_turn", {})
    service.answer = lambda _: service.population(2020)
    for _ in range(3):
        pull(BANTEN, service.settings(requests_per_second=2))
    assert waits == [0, 0.5, 1]


@pytest.mark.parametrize("start", [b"HTTP/1.1 200 OK\r\nX-Slow: ", b"HTTP/1.1 200 OK\r\n\r\n"], ids=["header", "body"])
def test_a_dripping_answer_meets_the_deadline(service, start):
    def drip(handler):
        handler.wfile.write(start)
        for _ in range(500):
            handler.wfile.write(b"x")
            time.sleep(0.02)
        handler.wfile.write(b"\r\n\r\n")

    service.answer = lambda _: drip
    assert "timeout" in failure(service, timeout_seconds=0.3, attempts=1).message


def test_size_is_bounded_after_unpacking(service):
    service.answer = lambda _: (200, gzip.compress(b" " * 3_000_000), {"Content-Encoding": "gzip"})
    assert failure(service, max_megabytes=1).code == "webapi-too-large"


def test_every_page_is_read(service):
    service.answer = lambda asked: service.wrap([{"n": asked.get("page", "1")}], pages=3)
    assert [item["n"] for item in Client(service.settings()).items("list", {})] == ["1", "2", "3"]
    service.answer = lambda _: service.wrap([], pages=10**6)
    with pytest.raises(ApiError, match="1,000,000 pages"):
        list(Client(service.settings()).items("list", {}))


def test_the_key_reaches_no_log_or_exception(service, caplog):
    caplog.set_level(logging.DEBUG)
    echoes = [
        lambda url: (403, url.encode(), {}),
        lambda url: (301, b"", {"Location": url}),
        lambda url: {"status": "Error", "message": f"bad {unquote(url)}"},
        lambda url: lambda handler: handler.wfile.write(url.encode() + b"\r\n\r\n"),
    ]
    texts = []
    for echo in echoes:
        service.answer = lambda asked, echo=echo: echo(asked["url"])
        with pytest.raises(ApiError) as caught:
            Client(service.settings()).get("list", {"model": "th"})
        assert caught.value.__context__ is None and caught.value.__cause__ is None
        shown = traceback.TracebackException.from_exception(
            caught.value.with_traceback(caught.tb.tb_next), capture_locals=True
        )
        texts += shown.format()
    assert {asked["key"] for asked in service.asked} == {service.key}
    assert "HTTP Request" in caplog.text
    for form in (service.key, quote(service.key, safe="")):
        assert form not in "".join(texts) + caplog.text
