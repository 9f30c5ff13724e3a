"""A seeded, made-up country in the plain input format: two counts, two sexes and 16 classes for every village.

Names are nonsense and codes start with SYN, so that nobody can take it for BPS data.
"""

from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
YEARS, SEXES = (2020, 2025), ("female", "male")
REGENCIES = 514
VILLAGES_PER_REGENCY = 84_000 / REGENCIES
_PROVINCES = 38
_SURVIVAL = np.array(
    [0.995, 0.998, 0.997, 0.995, 0.994, 0.993, 0.991, 0.987, 0.981, 0.971, 0.956, 0.932, 0.895, 0.835, 0.67, 0.67]
)


def counts(villages: int, seed: int = 2020, scale: float = 1) -> np.ndarray:
    """Shape (villages, years, sexes, classes). One village in fifty is tiny, and so has empty classes."""
    random = np.random.default_rng(seed)
    size = np.exp(random.normal(7.0, 0.8, villages)) * np.where(random.random(villages) < 0.02, 0.03, 1) + 15
    size *= scale
    shape = np.cumprod([1, *_SURVIVAL[:-1]]) * np.exp(-random.normal(0.06, 0.025, (villages, 1)) * np.arange(16))
    first = random.poisson(np.repeat((size[:, None] * shape / shape.sum(axis=1, keepdims=True))[:, None], 2, axis=1))
    moving = random.normal(0, 0.04, (villages, 1, 1)) * np.exp(-(((np.arange(16) - 4) / 4) ** 2))
    expected = np.zeros(first.shape)
    expected[..., 1:] = (first * _SURVIVAL)[..., :-1]
    expected[..., -1] += first[..., -1] * _SURVIVAL[-1]
    expected[..., 0] = random.poisson(first[..., 0] * random.normal(0.97, 0.05, (villages, 1)) + 0.5)
    second = np.rint(expected * np.exp(moving) + random.normal(0, 0.5, first.shape) * np.sqrt(expected)).clip(0)
    return np.stack([first, second.astype(int)], axis=1)


def regency_of(villages: int) -> np.ndarray:
    return (np.arange(villages) / VILLAGES_PER_REGENCY).astype(int)


def write_csv(path: Path, values: np.ndarray, numbers: np.ndarray) -> None:
    """The villages `numbers` of `values`. Names repeat across regencies, as real ones do."""
    names = [f"Desa Rekaan {n * 7919 % 20_000}" for n in numbers]
    parents = [f"Kabupaten Rekaan {n}" for n in regency_of(len(values))[numbers]]
    _write(path, values[numbers], names, [f"SYN{n:06}" for n in numbers], parents)


def write_regencies(path: Path) -> None:
    """Each as large as a regency's villages together."""
    numbers = range(REGENCIES)
    names, parents = [f"Kabupaten Rekaan {n}" for n in numbers], [f"Provinsi Rekaan {n % _PROVINCES}" for n in numbers]
    _write(path, counts(REGENCIES, scale=VILLAGES_PER_REGENCY), names, [f"SYNK{n:03}" for n in numbers], parents)


def _write(path: Path, values: np.ndarray, names: list[str], codes: list[str], parents: list[str]) -> None:
    area, year, sex, age = np.indices(values.shape, dtype=np.int32).reshape(4, -1)

    def column(places: np.ndarray, words: list[str]) -> pa.Array:
        return pa.array(words).take(places)

    table = {
        "region": column(area, names),
        "region_code": column(area, codes),
        "parent": column(area, parents),
        "year": np.array(YEARS)[year],
        "measure": column(0 * year, ["population"]),
        "sex": column(sex, list(SEXES)),
        "age": column(age, AGES),
        "value": values.ravel(),
    }
    csv.write_csv(pa.table(table), path, csv.WriteOptions(quoting_style="none", quoting_header="none"))
