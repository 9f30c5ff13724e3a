"""One real Prefect server on loopback, started by `leslie serve`, carries all these tests. The last one stops it.

They all run as in an office, behind a proxy that nothing is exempt from.
"""

import json
import os
import re
import select
import signal
import socket
import sqlite3
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from itertools import pairwise
from pathlib import Path

import httpx
import pandas as pd
import psutil
import pytest
from distributed import LocalCluster

from leslie_tasks import run
from schemas.views import STAGE_VIEWS
from tests.refresh.projects import Project, counts, rows
from tests.tables import FIRST, SECOND, both_sexes, write

pytestmark = pytest.mark.skipif(os.name != "posix", reason="sends signals")
BIN, ROOT = Path(sys.executable).parent, Path(__file__).resolve().parents[2]
STUDY = ROOT / "data" / "studies" / "banyumas.csv"
NO_OUTSIDE_CALLS = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
    "PREFECT_SERVER_UI_ENABLED": "false",
}


class Site:
    def __init__(self, folder):
        with socket.create_server(("127.0.0.1", 0)) as free:
            self.port = free.getsockname()[1]
        self.folder, self.url = folder, f"http://127.0.0.1:{self.port}/api"
        self.env = {name: value for name, value in os.environ.items() if not name.startswith(("LESLIE_", "PREFECT_"))}
        self.client = httpx.Client(trust_env=False, timeout=30, headers={"Connection": "close"})
        self.env.pop("PYTHONSAFEPATH", None)
        self.env |= NO_OUTSIDE_CALLS | {"PREFECT_HOME": str(folder / "home")}
        self.proxy = socket.create_server(("127.0.0.1", 0))  # it answers nobody
        address = f"http://127.0.0.1:{self.proxy.getsockname()[1]}"
        self.behind_proxy = {"http_proxy": address, "https_proxy": address, "no_proxy": "", "NO_PROXY": ""}
        self.env |= self.behind_proxy

    def project(self, name, config=""):
        """With packages of the user's own that are named like ours."""
        project = Project(self.folder / name)
        project.configure(config)
        for package in ("data", "flows", "schemas"):
            (project.folder / package).mkdir()
            (project.folder / package / "__init__.py").write_text("raise ImportError('the wrong package')")
        return project

    @contextmanager
    def started(self, cwd, *command, **env):
        with (self.folder / "output.log").open("a") as log:
            arguments = [BIN / command[0], *map(str, command[1:])]
            process = psutil.Popen(arguments, cwd=cwd, env=self.env | env, stdout=log, stderr=log)
        try:
            yield process
        finally:
            if process.poll() is None:
                self.stop(process, signal.SIGTERM)

    def stop(self, process, number):
        """Returns the exit status, and whether any of its processes outlived it."""
        family = process.children(recursive=True)
        process.send_signal(number)
        with suppress(psutil.TimeoutExpired):
            process.wait(60)
        deadline = time.monotonic() + 2
        while (left := [member for member in (process, *family) if alive(member)]) and time.monotonic() < deadline:
            time.sleep(0.1)
        for member in left:
            member.kill()
        return process.returncode, bool(left)

    def call(self, cwd, *command, status=0, **env):
        env = self.env | {"PREFECT_API_URL": self.url} | env
        done = subprocess.run(
            [BIN / command[0], *command[1:]], cwd=cwd, env=env, capture_output=True, text=True, timeout=180
        )
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    def api(self, path, body=None):
        method = "GET" if body is None else "POST"
        for _ in range(20):  # 503 is a busy SQLite, which Prefect's own client also asks again
            response = self.client.request(method, self.url + path, json=body)
            if response.status_code != 503:
                break
            time.sleep(0.3)
        return response.raise_for_status().json()

    def until(self, condition):
        deadline = time.monotonic() + 180
        while time.monotonic() < deadline:
            with suppress(httpx.HTTPError):
                if found := condition():
                    return found
            time.sleep(0.5)
        pytest.fail((self.folder / "output.log").read_text()[-6000:])

    def runs(self, deployment, state):
        only = {"deployments": {"name": {"any_": [deployment]}}, "flow_runs": {"state": {"type": {"any_": [state]}}}}
        return self.api("/flow_runs/filter", only | {"sort": "START_TIME_ASC"})

    def artifacts(self, flow_run_id, kind):
        only = {"flow_run_id": {"any_": [flow_run_id]}, "type": {"any_": [kind]}}
        return {item["key"]: item["data"] for item in self.api("/artifacts/filter", {"artifacts": only})}

    def summary(self, flow_run_id):
        [text] = self.artifacts(flow_run_id, "markdown").values()
        return text

    def tasks(self, flow_run_id, last="report"):
        """A run's task runs. The server records them some time after they end."""

        def when_all_have_ended():
            found = self.api("/task_runs/filter", {"flow_runs": {"id": {"any_": [flow_run_id]}}})
            return last in {task["name"] for task in found} and all(task["end_time"] for task in found) and found

        return self.until(when_all_have_ended)

    def graph(self, flow_run_id):
        """Each task run's name, and the names of those whose results it was given."""
        tasks = self.tasks(flow_run_id)
        names = {task["id"]: task["name"] for task in tasks}
        return {
            task["name"]: {names[edge["id"]] for edges in task["task_inputs"].values() for edge in edges}
            for task in tasks
        }

    def trigger(self, name, **parameters):
        deployment = self.api(f"/deployments/name/{name}")
        return self.api(f"/deployments/{deployment['id']}/create_flow_run", {"parameters": parameters})["id"]

    def finished(self, flow_run_id):
        self.until(lambda: self.api(f"/flow_runs/{flow_run_id}")["end_time"])
        run = self.api(f"/flow_runs/{flow_run_id}")
        assert run["state_type"] == "COMPLETED", (self.folder / "output.log").read_text()[-6000:]
        return self.summary(flow_run_id)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    site = Site(tmp_path_factory.mktemp("prefect"))
    site.served = site.project("served", '[schedule]\ncron = "0 0 1 1 *"\n[scenarios.few]\ntfr = {2035 = 1.2}')
    site.served.drop("a.csv", counts())
    with site.started(site.served.folder, "leslie", "serve", "--port", site.port) as site.serve:
        site.finished(site.until(lambda: site.runs("leslie", "COMPLETED") or site.runs("leslie", "FAILED"))[0]["id"])
        yield site


def test_serve_refreshes_at_once_on_loopback_and_takes_ad_hoc_runs(site):
    project = site.served
    assert project.girls() == 30_400
    sockets = [it for part in site.serve.children(recursive=True) if alive(part) for it in part.net_connections()]
    assert sockets and {end.ip for it in sockets for end in (it.laddr, it.raddr) if end} == {"127.0.0.1"}
    schedule = site.api("/deployments/name/leslie-refresh/leslie")["schedules"][0]["schedule"]
    assert (schedule["cron"], schedule["timezone"]) == ("0 0 1 1 *", "Asia/Jakarta")
    (project.folder / "data" / "b.csv").write_text(counts("Kabupaten Dua"))
    asked = {"paths": ["data/b.csv"], "scenario": "few", "report": "b.html", "lang": "id", "options": {"yearly": True}}
    assert "Kabupaten Dua" in site.finished(site.trigger("leslie-pipeline/leslie", **asked))
    assert project.rows("SELECT region, scenario FROM indicators WHERE year = 2026") == [("Kabupaten Dua", "few")]
    assert "Kabupaten Dua" in (project.folder / "b.html").read_text()


def stages_of_chunk(number):
    reads = {
        "estimate": ["harmonise"],
        "matrix": ["estimate"],
        "project": ["estimate", "matrix"],
        "eigen": ["estimate", "matrix"],
        "store": ["harmonise", "estimate", "matrix", "project", "eigen"],
    }
    graph = {f"{stage} chunk {number}": {f"{name} chunk {number}" for name in names} for stage, names in reads.items()}
    return graph | {f"harmonise chunk {number}": {"store sources"}}


def test_a_refresh_shows_every_stage_as_a_task_joined_by_its_data(site):
    [(flow_run_id,)] = site.served.rows("SELECT prefect_run_id FROM runs WHERE run_id = 1")
    assert site.graph(flow_run_id) == {
        "fetch": set(),
        "select": {"fetch"},
        "load": {"select"},
        "clean": {"load"},
        "drop repeats": {"clean"},
        "reconcile": {"drop repeats"},
        "store sources": {"reconcile"},
        "write ledger": {"store sources"},
        **stages_of_chunk(1),
        "report": {"fetch", "store sources", "store chunk 1"},
    }
    assert {task["empirical_policy"]["retries"] for task in site.tasks(flow_run_id)} == {0}  # the client retries
    assert set(site.artifacts(flow_run_id, "table")) == {"leslie-refresh-findings", "leslie-refresh-models"}


@pytest.fixture(scope="module")
def called_from_python(site):
    """One program calls both flows, since each start costs seconds."""
    project = Project(site.folder / "python")
    project.drop("a.csv", counts(["Kabupaten Satu", "Kabupaten Dua"]))
    code = """
import gc
import sys
from flows.pipeline import pipeline
from flows.refresh import refresh
from leslie_tasks.model import chunk
from leslie_tasks.stages.project import Projected
pipeline(sys.argv[1:], db="study.duckdb", method="classic", round_rates=3).rates.to_json("rates.json", orient="records")
print(refresh(db="refreshed.duckdb").outcome.models_built, "models built")
chunk.CHUNK_CELLS = 1
gc.collect()
gc.disable()
pipeline(["inbox/a.csv", "absent.csv"])
print(sum(type(item) is Projected for item in gc.get_objects()), "projections in memory")
gc.enable()

import pandas as pd
frame = pd.read_csv("inbox/a.csv")
result = pipeline.with_options(flow_run_name="of frames")({"office": frame}, db=":memory:")
print("lineage:", *result.lineage["name"].unique())
"""
    return project, site.call(project.folder, "python", "-c", code, STUDY)


def test_a_flow_takes_frames_and_sends_the_server_only_their_size(site, called_from_python):
    project, said = called_from_python
    assert "lineage: office" in said and not list(project.folder.glob(":memory:*"))
    [recorded] = site.api("/flow_runs/filter", {"flow_runs": {"name": {"any_": ["of frames"]}}})
    rows_in_file = len((project.folder / "inbox" / "a.csv").read_text().splitlines()) - 1
    assert recorded["parameters"]["paths"] == {"office": f"<DataFrame of {rows_in_file} rows>"}


def test_the_form_describes_every_parameter_and_offers_the_choices(site):
    forms = {
        name: site.api(f"/deployments/name/leslie-{name}/leslie")["parameter_openapi_schema"]["properties"]
        for name in ("pipeline", "refresh")
    }
    assert set(forms["refresh"]) == {"config", "db", "force", "dry_run"}
    assert all(field["description"] for form in forms.values() for field in form.values())
    assert forms["pipeline"]["lang"]["enum"] == ["en", "id"]
    methods = {"auto", "all", "classic", "cohort-change", "cohort-component", "blended"}
    assert set(forms["pipeline"]["method"]["anyOf"][0]["enum"]) == methods


def test_the_flows_in_the_docs_put_their_own_check_between_cleaning_and_estimating(site):
    """The examples are run as docs/python.md prints them."""
    blocks = re.findall("```python\n(.*?)```", (ROOT / "docs" / "python.md").read_text(encoding="utf-8"), re.DOTALL)
    folder = site.folder / "own"
    folder.mkdir()
    write(folder / "good.csv", both_sexes(FIRST, 2015), both_sexes(SECOND, 2020))
    write(folder / "bad.csv", both_sexes(FIRST, 2015), both_sexes(SECOND * 2, 2020))
    trial = """
checked_projection("good.csv").to_csv("own.csv")
checked_run("good.csv", "own.duckdb")
for attempt in (lambda: checked_projection("bad.csv"), lambda: checked_run("bad.csv", "own.duckdb")):
    try:
        attempt()
    except ValueError as error:
        print("stopped:", error)
"""
    (folder / "own.py").write_text("".join(block for block in blocks if "@flow" in block) + trial)
    assert site.call(folder, "python", "own.py").count("stopped: Arcadia") == 2

    expected = run(folder / "good.csv", ":memory:", until=2045).indicators
    own = pd.read_csv(folder / "own.csv")
    assert own[["region", "year"]].to_numpy().tolist() == expected[["region", "year"]].to_numpy().tolist()
    assert own["total"].tolist() == pytest.approx(expected["total"].tolist(), rel=1e-12)
    stored = folder / "own.duckdb"
    assert rows(stored, "SELECT total FROM indicators ORDER BY year") == [(total,) for total in expected["total"]]
    assert rows(stored, "SELECT status FROM runs ORDER BY run_id") == [("succeeded",), ("failed",)]
    assert rows(stored, "SELECT name FROM sources") == [("good.csv",)]


def test_the_flows_can_be_called_from_python(called_from_python):
    project, said = called_from_python
    rates = json.loads((project.folder / "rates.json").read_text())
    assert rates and all(row["method"] == "classic" and row["b"] == round(row["b"], 3) for row in rates)
    assert "2 models built" in said


def test_a_flow_frees_each_chunk_without_the_garbage_collector(called_from_python):
    _, said = called_from_python
    assert "0 projections in memory" in said.splitlines()


def test_a_run_shows_every_stage_of_every_chunk_and_publishes_its_tables(site, called_from_python):
    project, _ = called_from_python
    [(flow_run_id,)] = project.rows("SELECT prefect_run_id FROM runs")
    assert site.graph(flow_run_id) == {
        "fetch": set(),
        "load": {"fetch"},
        "clean": {"load"},
        "reconcile": {"clean"},
        "store sources": {"reconcile"},
        **stages_of_chunk(1),
        **stages_of_chunk(2),
        "report": {"store sources", "store chunk 1", "store chunk 2"},
    }
    tables = {key: json.loads(data) for key, data in site.artifacts(flow_run_id, "table").items()}
    published = {row["region"]: row["lambda1"] for row in tables["leslie-pipeline-models"]}
    assert published == pytest.approx(dict(project.rows("SELECT region, lambda1 FROM models")), abs=1e-4)
    gravest, *others = tables["leslie-pipeline-findings"]
    assert gravest["severity"] == "error" and "absent" in gravest["message"] and others


def test_a_temporary_server_and_dask_give_the_rows_of_a_direct_run(site, leslie, tmp_path):
    (tmp_path / "flows").mkdir()
    (tmp_path / "flows" / "__init__.py").write_text("raise SystemExit(9)")
    years = (2015, FIRST), (2020, SECOND)
    write(
        tmp_path / "t.csv", *(both_sexes(count + 30 * i, year, f"Area {i}") for i in range(5) for year, count in years)
    )
    direct = leslie("run", "t.csv", "--direct", "--db", "direct.duckdb")

    (tmp_path / ".prefect").mkdir()  # for the temporary server, a copy of a database that takes long to make
    with closing(sqlite3.connect(tmp_path / ".prefect" / "prefect.db")) as prefect:
        with closing(sqlite3.connect(site.folder / "home" / "prefect.db")) as served:
            served.backup(prefect)
        flow = leslie("run", "t.csv", "--db", "flow.duckdb", env=site.behind_proxy)
        [flow_run_id] = rows(tmp_path / "flow.duckdb", "SELECT prefect_run_id FROM runs")
        states = prefect.execute("SELECT state_type FROM task_run WHERE flow_run_id = ?", flow_run_id).fetchall()
    assert states == [("COMPLETED",)] * 12  # all were recorded before the server stopped
    assert flow.stderr.splitlines()[0].startswith("Starting Prefect")
    assert flow.stderr.splitlines()[1:] == direct.stderr.splitlines()

    on_loopback = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0"}
    with LocalCluster(n_workers=1, processes=True, **on_loopback) as cluster, cluster.get_client() as client:
        site.call(tmp_path, "leslie", "run", "t.csv", "--db", "dask.duckdb", "--scheduler", cluster.scheduler_address)
        calls = client.run(lambda dask_worker: dask_worker.state.executed_count)
        assert sum(calls.values()) == 1  # one chunk

    assert rows(tmp_path / "direct.duckdb", "SELECT count(*) FROM models") == [(5,)]
    for view in {view.name for view in STAGE_VIEWS} - {"runs", "sources"}:
        expected = rows(tmp_path / "direct.duckdb", f"FROM {view} ORDER BY ALL")
        for other in ("flow.duckdb", "dask.duckdb"):
            assert rows(tmp_path / other, f"FROM {view} ORDER BY ALL") == expected


def test_a_dropped_file_becomes_a_current_model_on_the_schedule(site):
    project = site.project("often", '[schedule]\nevery_seconds = 5\nname = "often"')
    with site.started(project.folder, "leslie", "serve", PREFECT_API_URL=site.url) as serve:
        site.until(lambda: site.runs("often", "COMPLETED"))
        project.drop("a.csv", counts(girls=31_000))
        site.until(project.db.exists)
        [(flow_run_id,)] = project.rows("SELECT prefect_run_id FROM runs")
        assert project.girls() == 31_000 and "Models: 1 new" in site.finished(flow_run_id)
        assert site.api(f"/flow_runs/{flow_run_id}")["auto_scheduled"]
        runs = site.runs("often", "COMPLETED")
        assert all(one["end_time"] <= after["start_time"] for one, after in pairwise(runs))
        assert site.stop(serve, signal.SIGINT) == (0, False)
    assert site.api("/deployments/name/leslie-refresh/often")["paused"]


def test_prefect_yaml_with_a_worker(site):
    project, exempt = site.project("worked"), {"no_proxy": "127.0.0.1"}  # Prefect's own commands need that
    site.call(project.folder, "leslie", "serve", "--create-pool")
    site.call(
        ROOT, "prefect", "--no-prompt", "deploy", "--all", LESLIE_CONFIG=str(project.folder / "leslie.toml"), **exempt
    )
    deployment = site.api("/deployments/name/leslie-refresh/scheduled")
    assert deployment["schedules"][0]["schedule"]["timezone"] == "Asia/Jakarta"
    project.drop("a.csv", counts())
    # A second schedule, so as not to wait for 06:00.
    soon = time.strftime("%Y-%m-%dT%H:%M:%SZ", time.gmtime(time.time() + 10))
    schedule = {"interval": 30, "anchor_date": soon}
    site.api(f"/deployments/{deployment['id']}/schedules", [{"schedule": schedule, "active": True}])
    worker = ["prefect", "worker", "start", "--pool", "leslie", "--type", "process", "--install-policy", "never"]
    with site.started(
        project.folder, *worker, "--limit", 1, PREFECT_API_URL=site.url, PREFECT_WORKER_QUERY_SECONDS="1", **exempt
    ) as working:
        run = site.until(lambda: site.runs("scheduled", "COMPLETED"))[0]
        assert run["auto_scheduled"] and project.girls() == 30_400 and "Models: 1 new" in site.summary(run["id"])
        asked = {"paths": [str(STUDY)], "dataset": "study", "method": "classic", "steps": 3}
        asked["options"] = {"round_rates": 2}
        site.finished(site.trigger("leslie-pipeline/ad-hoc", **asked))
        site.stop(working, signal.SIGKILL)  # Prefect's worker can hang on SIGTERM
    rates = project.rows("SELECT b FROM rates JOIN models m USING (model_id) WHERE m.method = 'classic' AND steps = 3")
    assert rates and all(b == round(b, 2) for (b,) in rates)


def test_the_key_reaches_no_output_log_artifact_parameter_or_stored_byte(site, service):
    sources = (f'[[webapi.source]]\narea = "{area}"\nyears = [2025]\n' for area in ("Banten", "Bali", "Aceh"))
    settings = f'[webapi]\nbase_url = "{service.url}"\nbackoff_seconds = 0\nrequests_per_second = 1000\n'
    project = site.project("keyed", settings + "".join(sources))
    answers = {
        "3600000": lambda asked: service.population(2025, catatan=f"Diunduh dari {asked['url']}"),
        "5100000": lambda asked: (403, f"<html>Blocked: {asked['url']}</html>".encode(), {}),
        "1100000": lambda asked: {"status": "Error", "message": f"Cannot serve {asked['url']} for {service.key}"},
    }
    service.answer = lambda asked: answers[asked["wilayah"]](asked)
    loud = {"BPS_API_KEY": service.key, "PREFECT_LOGGING_LEVEL": "DEBUG", "PREFECT_LOGGING_EXTRA_LOGGERS": "httpx"}
    loud["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "DEBUG"
    output = site.call(project.folder, "leslie", "refresh", status=3, **loud)
    answers["3600000"] = answers["5100000"]  # now the flow fails, and Prefect logs its traceback
    output += site.call(project.folder, "leslie", "refresh", status=1, **loud)
    output += site.call(project.folder, "leslie", "sources", "get", "1", "--out", "-")
    assert all(asked["key"] == service.key for asked in service.asked)
    [(flow_run_id,)] = project.rows("SELECT prefect_run_id FROM runs")
    told = str([site.api(f"/{kind}/filter", {}) for kind in ("artifacts", "flow_runs", "task_runs")])
    logs = str(site.api("/logs/filter", {"sort": "TIMESTAMP_DESC"}))
    assert "webapi-blocked" in site.summary(flow_run_id) and "webapi-blocked" in logs and "Traceback" in logs
    tables = project.rows("SELECT table_name FROM duckdb_tables() WHERE schema_name = '_leslie'")
    stored = str([project.rows(f"SELECT t::VARCHAR FROM _leslie.{name} t") for (name,) in tables])
    files = {path: path.read_bytes() for path in site.folder.rglob("*") if path.is_file()}
    assert any(b"webapi-blocked" in data for path, data in files.items() if path.name.startswith("prefect.db"))
    for piece in ("f00dfeed5ecre7", "c0ffee%2F", "c0ffee/"):
        assert piece in service.key + service.asked[0]["url"]
        assert piece not in output + told + logs + stored
        assert not [path for path, data in files.items() if piece.encode() in data]


def test_a_port_in_use_is_named(site):
    said = site.call(site.served.folder, "leslie", "serve", "--port", str(site.port), status=1, PREFECT_API_URL="")
    assert f"Port {site.port} cannot be used" in said and "Traceback" not in said


def test_sigterm_stops_serve_and_its_server(site):
    assert len(site.serve.children()) == 2
    assert site.stop(site.serve, signal.SIGTERM) == (0, False)
    with pytest.raises(httpx.ConnectError):
        site.api("/health")
    with site.proxy:
        assert not select.select([site.proxy], [], [], 0)[0], "something called the proxy"
