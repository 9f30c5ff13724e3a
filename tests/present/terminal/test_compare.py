import csv
import io
import json
from collections import defaultdict

import numpy as np
import pytest

from flows.cli import looking
from flows.cli.screen import Screen
from leslie_tasks import analyse, run
from leslie_tasks.core.errors import LeslieError, UsageError
from leslie_tasks.core.selection import Selection
from leslie_tasks.model.maths.ltre import contributions
from tests.present.made_up import write_counts, write_rates
from tests.present.stores import model_id, plan, rows, studies, towns


@pytest.fixture
def compare(capsys):
    def call(db, layout=None, **selection):
        capsys.readouterr()
        layout = {"form": "json"} | (layout or {})
        looking.compare(screen=Screen(), db=db, selection=Selection(**selection), **layout)
        printed = capsys.readouterr().out
        return json.loads(printed) if layout["form"] == "json" else printed

    return call


def lapack_lambda1(rates):
    a, b = rates
    matrix = np.diag(b[:-1], -1)
    matrix[0], matrix[-1, -1] = a, b[-1]
    return np.linalg.eigvals(matrix).real.max()


def test_the_split_is_exact_and_near_that_by_the_mean_matrix():
    first = np.array([[0, 0.4, 0.7, 0.1], [0.95, 0.9, 0.8, 0.3]])
    second = np.array([[0, 0.45, 0.62, 0.13], [0.91, 0.93, 0.8, 0.35]])
    parts = np.array(contributions(analyse(*first), analyse(*second)))
    assert parts.sum() == pytest.approx(lapack_lambda1(second) - lapack_lambda1(first), abs=1e-13)
    mean = (first + second) / 2
    for place in np.ndindex(2, 4):
        nudge = np.zeros((2, 4))
        nudge[place] = 1e-6
        slope = (lapack_lambda1(mean + nudge) - lapack_lambda1(mean - nudge)) / 2e-6
        assert parts[place] == pytest.approx(slope * (second - first)[place], rel=0.02, abs=1e-12)


def test_one_changed_rate_takes_the_whole_difference(tmp_path, compare):
    # x^2 - a1 x - a2 b1 = 0 has the root 1 for b1 = 0.5, and 1.25 for b1 = 0.9375.
    files = [
        write_rates(tmp_path / f"{n}.csv", n, [0.5, 1], [b, 0], [90, 80]) for n, b in (("Arum", 0.9375), ("Bayu", 0.5))
    ]
    run(files, tmp_path / "s.duckdb", method="classic")
    parts = compare(tmp_path / "s.duckdb", {"split": True}, regions=["Bayu", "Arum"])
    assert [p[name] for p in parts for name in ("from_a", "from_b")] == pytest.approx([0, 0.25, 0, 0])


def test_the_view_and_the_command_split_alike_also_where_the_old_classes_differ(compare):
    view = defaultdict(dict)
    sql = "SELECT other_model_id, model_id, age_start, from_a, from_b FROM lambda_contributions"
    for first, second, age, *parts in rows(studies(), sql):
        view[first, second][age] = parts
    assert len(view) == 8  # both ways round for four studies; Batugajah's two models differ in step
    lambda1 = dict(rows(studies(), "SELECT model_id, lambda1 FROM models"))
    for (first, second), by_age in view.items():
        parts = compare(studies(), {"split": True}, model_ids=[first, second])
        assert sum(p["from_a"] + p["from_b"] for p in parts) == pytest.approx(lambda1[second] - lambda1[first])
        for part in parts:
            assert [part["from_a"], part["from_b"]] == pytest.approx(by_age[part["age_start"]], abs=1e-12)


def test_different_steps_are_compared_by_annual_growth_and_calendar_year(compare):
    listed = compare(studies(), {"year": 2025}, methods=["classic"], datasets=["batugajah", "banyumas", "trenggalek"])
    assert [row["dataset"] for row in listed] == ["trenggalek", "banyumas", "batugajah"]
    assert listed[2]["annual_growth"] == pytest.approx(0.6521 ** (1 / 11) - 1, abs=1e-5)
    steps = rows(studies(), "SELECT year, total FROM indicators WHERE model_id = ? ORDER BY 1", listed[2]["model_id"])
    assert listed[2]["total"] == pytest.approx(np.interp(2025, *zip(*steps, strict=True)))
    assert listed[2]["is_interpolated"] and listed[0]["total"] is None  # Trenggalek's study ends in 2020
    assert "the steps differ (11 and 5 years)" in compare(studies(), {"form": "table"}, datasets=["batugajah"])


def test_a_regions_history(tmp_path, compare):
    db = tmp_path / "s.duckdb"
    run(write_counts(tmp_path / "a.csv", ["Arum"], (2010, 2015, 2020)), db, base_year="all", method="cohort-component")
    listed = compare(db, base_years=["all"])
    assert [row["base_year"] for row in listed] == [2010, 2015, 2020]
    changes = rows(db, "SELECT annual_growth_change FROM lambda_history WHERE base_year > 2010 ORDER BY base_year")
    assert np.ravel(changes) == pytest.approx(np.diff([row["annual_growth"] for row in listed]))


def test_requests_that_cannot_be_met(compare):
    with pytest.raises(UsageError, match="--method best"):
        compare(towns(), methods=["best"], regions=["Atlantis"])
    with pytest.raises(UsageError, match="reach 2040 at most"):
        compare(towns(), {"year": 2100})
    with pytest.raises(UsageError, match="needs two models, and 10 match"):
        compare(towns(), {"split": True})
    with pytest.raises(LeslieError, match="steps differ"):
        compare(studies(), {"split": True}, datasets=["batugajah"])


def test_a_named_region_without_a_model_is_not_dropped_in_silence(leslie):
    done = leslie("compare", "--db", plan(), "--region", "Arum", "--region", "Desa Candi", "--format", "json")
    assert [row["region"] for row in json.loads(done.stdout)] == ["Arum"]
    assert "Desa Candi is left out" in done.stderr and "Arum" not in done.stderr


def test_warnings_are_marked(compare):
    printed = compare(studies(), {"form": "table"}, methods=["classic"])
    assert "Kabupaten Banyumas !" in printed
    assert "!" not in compare(towns(), {"form": "table"}, regions=["Arum"])


def test_the_command_ranks_and_keeps_formulas_as_text(leslie):
    done = leslie("compare", "--db", towns(), "--scenario", "low", "--sort", "total", "--reverse", "--format", "csv")
    listed = list(csv.DictReader(io.StringIO(done.stdout)))
    expected = rows(
        towns(), "SELECT model_id, total FROM indicators WHERE scenario = 'low' AND step = 4 ORDER BY total"
    )
    assert [(int(row["model_id"]), float(row["total"])) for row in listed] == expected
    assert [row["rank"] for row in listed] == list("54321")
    formula = str(model_id(towns(), "=1+1", "scenario = 'low'"))
    assert [row["region"] for row in listed if row["model_id"] == formula] == ["'=1+1"]
