"""A student's matrix: a and b as a table gives them."""

import numpy as np
import pandas as pd
import pytest

from leslie_tasks.core.hints import Hints
from leslie_tasks.core.request import Job, NamedFiles, Request
from leslie_tasks.runs.direct import execute
from tests.quick import run
from tests.tables import ask, rows, write

MATRICES = {  # persons, a, b, and the sex of the table
    "Stay": ([120, 70, 30], [0, 3, 2], [0.6, 0.3, 0.8], "female"),
    "Retire": ([120, 70, 30], [0, 3, 0], [0.6, 0.3, 0.8], "female"),
    "Unsexed": ([120, 70, 30], [0, 3, 2], [0.6, 0.3, 0], "total"),
    "Cod": ([5e6, 900, 40, 9, 2], [0, 0, 0, 4e6, 9e6], [1e-5, 0.1, 0.3, 0.4, 0], "female"),
}
TEXTBOOK = {  # lambda1, by numpy
    "touching-classes": 0.944229,
    "touching-classes-plain": 1.432254,
    "periodic": 1,
    "adults-stay": 1.517215,
    "fractions": 1.5,
    "many-eggs": 1.144714,
    "no-sexes": 1.432254,
    "indonesian-headings": 1.432254,
    "classes-from-1": 1.432254,
}


def leslie_of(region):
    _, a, b, _ = MATRICES[region]
    matrix = np.diag(np.array(b[:-1], dtype=float), -1)
    matrix[0], matrix[-1, -1] = a, b[-1]
    return matrix


@pytest.fixture(scope="module")
def result(tmp_path_factory):
    folder, frames = tmp_path_factory.mktemp("given"), []
    for region, (*columns, sex) in MATRICES.items():
        last = len(columns[0]) - 1
        for measure, values in zip(("population", "a", "b"), columns, strict=True):
            frames.append(rows(values, 2020, region, sex, measure, [*map(str, range(last)), f"{last}+"]))
    return run(write(folder / "matrices.csv", *frames), folder / "leslie.duckdb", steps=3)


def of(frame, region):
    return frame[frame["region"] == region]


@pytest.mark.parametrize("region", MATRICES)
def test_auto_takes_the_matrix_as_it_is(result, region):
    matrix, model = leslie_of(region), of(result.models, region).iloc[0]
    assert result.exit_status == 0 and (model["method"], model["sex"]) == ("classic", MATRICES[region][3])
    assert model["lambda1"] == pytest.approx(np.abs(np.linalg.eigvals(matrix)).max())
    last = of(result.projections, region).query("step == 3")["persons"]
    assert last.tolist() == pytest.approx(np.linalg.matrix_power(matrix, 3) @ MATRICES[region][0])


def test_by_name_classic_drops_a_last_b_as_the_studies_do_unless_that_class_breeds(result):
    named = run(db=result.db, method="classic", steps=3)
    last_b = named.rates.groupby("region")["b"].last()
    assert (last_b["Stay"], last_b["Retire"]) == (0.8, 0)
    assert named.findings.query("code == 'last-b-unused'")["region"].tolist() == ["Retire"]


def test_births_and_deaths_are_the_textbooks(result):
    first = of(result.components, "Stay").iloc[0]
    assert first[["births", "deaths", "net_migrants"]].tolist() == pytest.approx([270, 48 + 49 + 6, 0])
    assert pd.isna(first["imr"])


def test_stored_transients_and_harvests_agree_with_matrix_powers(result):
    matrix, stored = leslie_of("Stay"), of(result.transients, "Stay").iloc[0]
    lambda1, shares = np.abs(np.linalg.eigvals(matrix)).max(), np.array([120, 70, 30]) / 220
    sizes = [(np.linalg.matrix_power(matrix / lambda1, step) @ shares).sum() for step in range(200)]
    indices = stored[["reactivity", "max_amplification", "max_attenuation", "inertia", "uniform_harvest"]]
    assert indices.tolist() == pytest.approx([sizes[1], max(sizes), min(sizes), sizes[-1], 1 - 1 / lambda1])
    taken = of(result.harvests, "Stay")["class_harvest"].iloc[0]
    assert np.abs(np.linalg.eigvals(np.diag([1 - taken, 1, 1]) @ matrix)).max() == pytest.approx(1)


def test_the_textbook_cases(shared, db):
    hints = Hints(region="Rusa", year=2020)
    inputs = [NamedFiles([shared(f"cases/textbook/{name}.csv")], name, hints) for name in TEXTBOOK]
    assert execute(Request(db, inputs, [Job(name) for name in TEXTBOOK])).exit_status == 0
    assert dict(ask(db, "SELECT dataset, lambda1 FROM models")) == pytest.approx(TEXTBOOK, abs=1e-6)
