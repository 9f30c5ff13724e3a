import pytest

from tests.refresh.projects import Project


@pytest.fixture
def project(tmp_path, monkeypatch):
    """In the folder where the `leslie` fixture runs its commands."""
    for name in ("LESLIE_CONFIG", "LESLIE_DB"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.chdir(tmp_path)
    return Project(tmp_path)
