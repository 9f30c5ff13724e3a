import pytest
from typer.testing import CliRunner

from flows.cli.app import app


@pytest.fixture
def command(tmp_path, monkeypatch):
    """Run a command in this process, in a scratch folder. A failure is raised, not printed."""
    monkeypatch.chdir(tmp_path)

    def call(*args, stdin=None, env=None, status=0):
        done = CliRunner().invoke(app, list(map(str, args)), input=stdin, env=env, catch_exceptions=False)
        assert done.exit_code == status, done.output
        return done

    return call
