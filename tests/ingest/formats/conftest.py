import pytest

from leslie_tasks.ingest.formats.pdf import document, worker


@pytest.fixture
def without_a_process(monkeypatch):
    """PDFium in this process: starting one takes ten times as long as reading a small PDF."""
    monkeypatch.setattr(document, "_run_worker", lambda data, name, order: list(worker.records(data, order)))
