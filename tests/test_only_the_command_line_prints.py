"""The library returns results and errors. It keeps no language for the whole process, and it never prints."""

import ast
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from leslie_tasks.core.monitor import Monitor
from leslie_tasks.core.selection import Selection
from leslie_tasks.present.export.exporter import write_export
from leslie_tasks.present.report.html import write_report
from tests.present.stores import plan, town_boundaries, towns

PACKAGE = Path(__file__).resolve().parents[1] / "leslie_tasks"
PRINTING = {"print", "pprint", "Console", "sys.stdout", "sys.stderr", "rich.print", "typer.echo"}
MAY_PRINT = {
    "ingest/formats/pdf/worker.py",  # a child process, which answers its parent through a pipe
    "store/dictionary.py",  # run as a script, to write docs/data-dictionary.md
}


def printing_in(path):
    tree = ast.parse(path.read_text(encoding="utf-8"))
    called = (node.func for node in ast.walk(tree) if isinstance(node, ast.Call))
    attributes = (node for node in ast.walk(tree) if isinstance(node, ast.Attribute) and node.attr.startswith("std"))
    return PRINTING.intersection(map(ast.unparse, [*called, *attributes]))


def test_no_module_of_the_library_prints():
    assert {path.relative_to(PACKAGE).as_posix() for path in PACKAGE.rglob("*.py") if printing_in(path)} == MAY_PRINT


def test_notices_go_to_the_monitor(tmp_path, capfd):
    notices = []
    monitor = Monitor(notices.append)
    write_report(towns(), tmp_path / "r.html", boundaries=town_boundaries(), monitor=monitor)
    write_export(plan(), tmp_path / "r.csv", Selection(regions=["Arum", "Desa Candi"]), monitor=monitor)
    assert "Regions on the map: 4 of 5" in notices[0].worded("en")
    assert notices[-1].worded("id").startswith("Desa Candi tidak disertakan")
    assert capfd.readouterr() == ("", "")


def test_two_languages_can_be_used_at_once(tmp_path):
    db = plan()

    def written(lang, name):
        write_report(db, tmp_path / name, Selection(regions=["Arum"]), lang)
        return (tmp_path / name).read_text(encoding="utf-8")

    alone = [written("en", "en.html"), written("id", "id.html")]
    with ThreadPoolExecutor(2) as threads:
        together = list(threads.map(written, ["en", "id"], ["en-2.html", "id-2.html"]))
    assert together == alone
    assert "Population projection: Arum" in together[0] and "Proyeksi penduduk: Arum" in together[1]
