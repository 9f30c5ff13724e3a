"""The five studies, through the ordinary reader and flags."""

import json

import numpy as np
import pytest

from leslie_tasks import run
from leslie_tasks.core.shipped import data_folder
from leslie_tasks.runs.studies import studies
from tests.tables import codes, path_of

FAULTS = {
    "banyumas": {"survival-above-one", "open-class-unpooled"},
    "batugajah": {"step-mismatch", "unequal-classes", "small-counts"},
    "papua-barat": {
        "implausible-fertility",
        "scaled-copy",
        "step-mismatch",
        "same-class-ratio",
        "survival-above-one",
        "implausible-growth",
    },
    "indonesia": set(),
    "trenggalek": {"open-class-unpooled", "survival-above-one"},
}


@pytest.fixture
def study(shared, db):
    def call(name):
        expected = json.loads(shared("studies/expected.json").read_text())[name]
        result = run(shared(f"studies/{name}.csv"), db, as_region=expected["region"], **expected["settings"])
        assert result.models["lambda1"][0] == pytest.approx(expected["recomputed"]["lambda1"], abs=1e-12)
        return result, path_of(result).to_numpy(), expected["published"], expected["recomputed"]

    return call


def others(result):
    roots = result.eigenvalues.query("rank > 1")
    return np.sort_complex(roots["real_part"] + 1j * roots["imag_part"])


def test_banyumas(study):
    result, path, published, _ = study("banyumas")
    assert result.rates["a"].tolist() == published["a"] and result.rates["b"].tolist() == [*published["b"], 0]
    assert 100 * path / path.sum(axis=1, keepdims=True) == pytest.approx(
        np.array(published["age_shares_percent_by_step"]), abs=0.06
    )
    assert path.sum(axis=1) == pytest.approx(published["totals_by_step"], abs=4)


def test_batugajah(study):
    result, path, published, _ = study("batugajah")
    assert path.sum(axis=1) == pytest.approx(published["totals_by_step"], abs=0.5)
    assert path == pytest.approx(np.array(published["persons_by_step"]), abs=0.5)
    assert others(result) == pytest.approx(
        np.sort_complex([complex(*z) for z in published["other_eigenvalues"]]), abs=1e-4
    )


def test_papua_barat(study):
    result, path, published, recomputed = study("papua-barat")
    assert path[4] == pytest.approx(recomputed["persons_at_step_4"], abs=0.1)
    roots = others(result)
    assert roots[roots != 0] == pytest.approx(
        np.sort_complex([complex(*z) for z in published["other_eigenvalues"]]), abs=2e-4
    )
    terms = result.polynomial.set_index("power")["coefficient"].to_dict()
    assert terms == pytest.approx({int(k): v for k, v in published["characteristic_polynomial"].items()}, rel=1e-3)


def test_indonesia(study):
    result, _, published, recomputed = study("indonesia")
    assert result.models["lambda1"][0] == pytest.approx(published["lambda1"], abs=1e-12)
    assert result.models["r0"][0] == pytest.approx(recomputed["r0"])
    for column, key in (("elasticity_a", "elasticity_of_a"), ("stable_share",) * 2, ("reproductive_value",) * 2):
        assert result.stable[column].tolist() == pytest.approx(recomputed[key], abs=1e-6)


def test_trenggalek(study):
    result, path, published, recomputed = study("trenggalek")
    assert result.rates["b"][:-1].tolist() == pytest.approx(published["b"], abs=1e-6)
    assert path[1, :-1] == pytest.approx(published["persons_at_step_1"][:-1], abs=3)
    assert path[1] == pytest.approx(recomputed["persons_at_step_1"], abs=0.1)


@pytest.mark.parametrize("name", FAULTS)
def test_each_study_raises_its_faults_and_auto_gives_a_sane_answer(name, db):
    path, study = data_folder() / "studies" / f"{name}.csv", studies()[name]
    classic = run(path, db, method="classic", **study["settings"])
    assert set(classic.findings.query("model_id.notna() and severity == 'warning'")["code"]) == FAULTS[name]
    assert classic.models["lambda1"][0] == pytest.approx(study["lambda1"], abs=2e-4)

    auto = run(path, db)
    assert abs(auto.models["annual_growth"][0]) < 0.02 and auto.rates["b"].max() < 1.1
    assert 1.5 < auto.indicators["tfr"][0] < 4
    if name == "papua-barat":
        assert set(zip(auto.harmonised["measure"], auto.harmonised["year"], strict=True)) == {("population", 2010)}
        assert {"scaled-copy", "implausible-fertility", "set-aside"} <= codes(auto)
