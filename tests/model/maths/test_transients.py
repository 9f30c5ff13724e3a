"""Transient indices against powers of the dense matrix, and against popdemo's figures."""

import numpy as np
import pytest

from leslie_tasks import analyse
from tests.model.textbook import dense, radius

MATRICES = {
    "growing": ([0, 3, 2], [0.6, 0.3, 0]),
    "shrinking": ([0, 1.2, 0.9], [0.6, 0.3, 0]),
    "adults stay": ([0, 3, 2], [0.6, 0.3, 0.8]),
    "past bearing": ([0, 0.4, 0.9, 0, 0], [0.9, 0.8, 0.7, 0.5, 0.4]),
    "the old outlast the rest": ([0, 0.3, 0.2, 0], [0.9, 0.8, 0.7, 0.95]),
    "broken chain": ([0.5, 2, 4], [0.5, 0, 0.2]),
    "slow waves": ([0, 0.1, 6], [0.5, 0.4, 0]),
    "one class": ([0.7], [0.5]),
    "periodic": ([0, 0, 6], [1 / 2, 1 / 3, 0]),
    "periodic and past bearing": ([0, 1, 0, 3, 0], [0.9, 0.8, 0.7, 0.5, 0.6]),
}


@pytest.mark.parametrize("name", MATRICES)
def test_every_index_is_that_of_the_matrix_powers(name):
    a, b = MATRICES[name]
    persons = np.array([120.0, 70, 30, 55, 9])[: len(a)]
    standard, power, sums = dense(a, b) / radius(a, b), np.eye(len(a)), []
    for _ in range(3000):
        sums.append(power.sum(axis=0))
        power = standard @ power
    sums = np.array(sums)
    sizes = sums @ persons / persons.sum()
    roots, vectors = np.linalg.eig(standard)
    stable = np.abs(vectors[:, np.argmin(np.abs(roots - 1))])
    settles = np.nan if name.startswith("periodic") else 1
    expected = {
        "keyfitz_delta": np.abs(persons / persons.sum() - stable / stable.sum()).sum() / 2,
        "reactivity": sizes[1],
        "max_amplification": sizes.max(),
        "max_attenuation": sizes.min(),
        "inertia": sizes[-1] * settles,
        "reactivity_upper": sums[1].max(),
        "reactivity_lower": sums[1].min(),
        "max_amplification_upper": sums.max(),
        "max_attenuation_lower": sums.min(),
        "inertia_upper": sums[-1].max() * settles,
        "inertia_lower": sums[-1].min() * settles,
    }
    assert vars(analyse(a, b, persons).transients) == pytest.approx(expected, abs=1e-7, nan_ok=True)


@pytest.mark.parametrize("case", ["usa_1967", "venezuela_1965", "madagascar_1966"])
def test_popdemos_figures(oracle, case):
    given, agrees = oracle("goodman_counts_to_eigen", case)
    matrix = np.array(agrees.document["expected"]["leslie_matrix"]["value"])
    women = np.r_[given["females"][:2].sum(), given["females"][2:]][: len(matrix)]
    found = analyse(matrix[0], np.diagonal(matrix, -1), women).transients
    for name in ("keyfitz_delta", "inertia", "reactivity"):
        agrees(name, getattr(found, name))


def test_without_persons_there_are_only_bounds():
    found = vars(analyse([0, 3, 2], [0.6, 0.3]).transients)
    assert all(np.isfinite(value) == name.endswith(("_upper", "_lower")) for name, value in found.items())


def test_a_population_that_dies_out_has_no_index():
    assert np.isnan(list(vars(analyse([0, 0], [0.5], [3, 4]).transients).values())).all()


@pytest.mark.parametrize(("a", "b"), [([1 / 2, 1, 0], [1 / 2, 1 / 2, 1]), ([1 / 2, 1, 1 / 2], [1 / 2, 0, 1])])
def test_a_class_that_fills_for_ever_has_no_greatest_size(a, b):
    found = analyse(a, b, [1, 1, 1]).transients
    assert np.isnan([found.max_amplification, found.max_amplification_upper, found.inertia]).all()
    assert found.reactivity == pytest.approx(3.5 / 3)


def test_a_region_gets_the_same_indices_in_any_batch():
    random = np.random.default_rng(5)
    a, b, persons = random.random((3, 1100, 6))
    a[::7], a[1::7, :-1] = 0, 0
    together = vars(analyse(a, b, persons).transients)
    for row in (0, 1, 2, 1099):
        alone = vars(analyse(a[row], b[row], persons[row]).transients)
        assert {name: values[row] for name, values in together.items()} == pytest.approx(alone, rel=1e-12, nan_ok=True)


@pytest.mark.parametrize("persons", [[1, 2], [1, -2, 3]])
def test_impossible_persons_are_refused(persons):
    with pytest.raises(ValueError, match="persons"):
        analyse([0, 3, 2], [0.6, 0.3], persons)
