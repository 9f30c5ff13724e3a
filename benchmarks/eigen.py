"""Compare the speed and the results of `analyse` with those of numpy.linalg.eig and matpopmod."""

import warnings

import matpopmod
import numpy as np

from benchmarks.measure import best_of, report
from leslie_tasks import analyse
from leslie_tasks.model.maths.leslie import leslie_matrix

SAMPLE = 500


def by_lapack(matrices: np.ndarray) -> tuple[np.ndarray, ...]:
    rows, vectors = np.arange(len(matrices)), []
    for stack in (matrices, matrices.transpose(0, 2, 1)):
        values, found = np.linalg.eig(stack)
        dominant = values.real.argmax(axis=1)
        vectors.append(found[rows, :, dominant].real)
    lambda1, share, value = (
        values[rows, dominant].real,
        vectors[0] / vectors[0].sum(1)[:, None],
        vectors[1] / vectors[1][:, :1],
    )
    scale = (lambda1 * (share * value).sum(axis=1))[:, None]
    onward = np.c_[np.diagonal(matrices, -1, 1, 2) * value[:, 1:], matrices[:, -1, -1] * value[:, -1]]
    return lambda1, share, value, matrices[:, 0] * share / scale, onward * share / scale


def by_matpopmod(matrices: np.ndarray) -> list[np.ndarray]:
    results = []
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        for matrix in matrices:
            model = matpopmod.MPM(A=matrix)
            elasticities = model.elasticities
            onward = np.append(np.diagonal(elasticities, -1), elasticities[-1, -1])
            results.append((model.lmbd, model.w, model.v / model.v[0], elasticities[0], onward))
    return [np.array(column) for column in zip(*results, strict=True)]


def measure(models: int) -> None:
    random = np.random.default_rng(1)
    a = np.zeros((models, 16))
    a[:, 2:10] = [0.03, 0.13, 0.25, 0.26, 0.18, 0.08, 0.02, 0.004] * random.lognormal(0, 0.25, (models, 8))
    b = np.c_[random.uniform(0.85, 1.05, (models, 15)), random.uniform(0.3, 0.6, models)]
    matrices, found = leslie_matrix(a, b), analyse(a, b)
    ours = found.lambda1, found.stable_share, found.reproductive_value, found.elasticity_a, found.elasticity_b
    each = best_of(5, lambda: analyse(a, b)) / models
    for name, other, given in (
        ("numpy.linalg.eig", by_lapack, matrices),
        ("matpopmod", by_matpopmod, matrices[:SAMPLE]),
    ):
        gap = max(np.abs(mine[: len(given)] - theirs).max() for mine, theirs in zip(ours, other(given), strict=True))
        assert gap < 1e-10, f"analyse and {name} differ by {gap}"
        ratio = best_of(1, lambda other=other, given=given: other(given)) / len(given) / each
        report(f"analyse, against {name}", f"{ratio:.0f}x faster", f"{each * 1e6:.2f} us a model; equal to {gap:.0e}")
