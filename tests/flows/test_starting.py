"""What stops Prefect from starting is named at once, with the way round it."""

import os
import socket
import sqlite3
import subprocess
import sys
import threading
from contextlib import closing

import pytest

from flows import prefect_env, prefect_settings
from leslie_tasks.core.errors import LeslieError
from tests.refresh.projects import Project


@pytest.fixture
def environment(tmp_path, monkeypatch):
    """One of the test's own, with no proxy and no Prefect setting."""
    kept = {name: value for name, value in os.environ.items() if "PROXY" not in name.upper() and "PREFECT" not in name}
    monkeypatch.setattr(os, "environ", kept)
    monkeypatch.chdir(tmp_path)
    return kept


def test_a_database_of_a_newer_prefect(leslie, tmp_path):
    Project(tmp_path)
    (tmp_path / ".prefect").mkdir()
    with closing(sqlite3.connect(tmp_path / ".prefect" / "prefect.db")) as prefect:
        prefect.executescript("CREATE TABLE alembic_version AS SELECT 'from2099' AS version_num")
    said = leslie("refresh", status=1).stderr
    assert f"a newer Prefect has used its database in {tmp_path / '.prefect'}" in said and "--direct" in said


def test_a_profile_whose_server_is_down(leslie, tmp_path):
    (tmp_path / ".prefect").mkdir()
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        address = f"http://127.0.0.1:{deaf.getsockname()[1]}/api"
        profiles = f'active = "kantor"\n[profiles.kantor]\nPREFECT_API_URL = "{address}"'
        (tmp_path / ".prefect" / "profiles.toml").write_text(profiles)
        said = leslie("serve", "--create-pool", status=1).stderr
    assert f"{address} does not answer" in said and "profile 'kantor'" in said and "unset" not in said


@pytest.mark.parametrize(
    ("file", "text"),
    [
        (".env", "export PREFECT_API_URL=x"),
        ("prefect.toml", "api.url = 'x'"),
        ("pyproject.toml", "tool.prefect.api.url = 'x'"),
    ],
)
def test_the_place_that_names_a_server_is_found(environment, tmp_path, file, text):
    (tmp_path / file).write_text(text)
    assert f"remove its address from {tmp_path / file}" in str(prefect_settings.how_to_unset("kantor"))
    environment["PREFECT_API_URL"] = "y"
    assert "unset PREFECT_API_URL" in str(prefect_settings.how_to_unset("kantor"))


@pytest.mark.parametrize("encoding", ["utf-16", "utf-16-le", "cp1252"])
def test_a_dotenv_that_is_not_utf8(environment, tmp_path, encoding):
    (tmp_path / ".env").write_text("KANTOR=é", encoding=encoding)
    with pytest.raises(LeslieError, match=r"\.env, which is not UTF-8"):
        prefect_settings.configured_server()


def test_the_systems_proxy_and_the_users_exemptions_outlast_ours(environment, monkeypatch):
    """Windows and macOS keep a proxy outside the environment."""
    monkeypatch.setattr("urllib.request.getproxies", lambda: {"https": "http://proxy.invalid", "no": "a.invalid"})
    prefect_env.bypass_proxy_on_loopback()
    assert environment["https_proxy"] == "http://proxy.invalid"
    assert environment["no_proxy"].split(",") == ["a.invalid", "127.0.0.1", "localhost", "::1"]


def test_no_read_waits_on_the_stdin_of_serves_processes():
    """On Windows that would hang numpy's import. Here the same read would simply never return."""
    code = """
import sys, time
from flows.serving.child import stop_when_stdin_closes
stop_when_stdin_closes()
print(repr(sys.stdin.read()), flush=True)
time.sleep(60)
"""
    with subprocess.Popen([sys.executable, "-c", code], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as child:
        deadline = threading.Timer(30, child.kill)
        deadline.start()
        said = child.stdout.readline()
        deadline.cancel()
        assert said.strip() == b"''"
        child.stdin.close()
        assert child.wait(30) != 0
