"""Small made-up tables in the plain input format."""

import numpy as np
import pandas as pd

from leslie_tasks.store.access import reading

AGES = [*(f"{age}-{age + 4}" for age in range(0, 75, 5)), "75+"]
FIRST = np.array([9000, 9100, 8900, 8700, 8800, 8600, 8300, 7900, 7300, 6600, 5700, 4700, 3700, 2700, 1800, 2000.0])
SURVIVAL = [0.996, 0.998, 0.997, 0.995, 0.994, 0.993, 0.991, 0.988, 0.983, 0.975, 0.963, 0.944, 0.912, 0.86]


def later(counts, children=None, moving=1.0):
    """The count five years on."""
    aged = np.append(counts[:-2] * SURVIVAL, 0.68 * counts[-2:].sum()) * moving
    return np.round([counts[0] * 0.99 if children is None else children, *aged])


SECOND = later(FIRST)


def rows(values, year, region="Arcadia", sex="female", measure="population", ages=AGES, **more):
    columns = {"region": region, "year": year, "measure": measure, "sex": sex, "age": ages, "value": values}
    return pd.DataFrame(columns | more)


PAIR = rows(FIRST, 2015), rows(SECOND, 2020)
REVISED = rows(later(FIRST, children=9500), 2020)


def both_sexes(values, year, region="Arcadia", **more):
    return pd.concat([rows(values, year, region, **more), rows(np.round(values * 1.03), year, region, "male", **more)])


def write(path, *frames):
    table = pd.concat(frames)
    table.astype({"year_end": "Int16"} if "year_end" in table else {}).to_csv(path, index=False)
    return path


def path_of(result, sex="female", **where):
    """One model's projection: years down, classes across."""
    frame = result.projections.query(" and ".join(f"{k} == {v!r}" for k, v in {"sex": sex, **where}.items()))
    return frame.pivot(index="year", columns="age_start", values="persons")


def matrix_of(result, n):
    matrix = np.zeros((n, n))
    matrix[result.matrix["row_index"] - 1, result.matrix["col_index"] - 1] = result.matrix["value"]
    return matrix


def codes(result, severity=None):
    found = result.findings
    return set(found["code"] if severity is None else found["code"][found["severity"] == severity])


def ask(db, sql):
    with reading(db) as con:
        return con.execute(sql).fetchall()
