"""Textbook formulas in plain loops, to set the package against. Nothing here comes from the package."""

import numpy as np


def dense(a, b):
    """The Leslie matrix; the last b stays in the last class."""
    matrix = np.diag(np.array(b[:-1], dtype=float), -1)
    matrix[0] += a
    matrix[-1, -1] += b[-1]
    return matrix


def radius(a, b):
    return np.abs(np.linalg.eigvals(dense(a, b))).max()


def years_lived(mx):
    """Lx for radix 1, from death rates by single age. The last age is open."""
    alive, years = 1.0, []
    for age, m in enumerate(mx[:-1]):
        k = 0.5 if age else min(0.049 + 2.742 * m, 0.34)
        dying = alive * m / (1 + (1 - k) * m)
        alive -= dying
        years.append(alive + k * dying)
    return np.array([*years, alive / mx[-1]])


def in_fives(singles):
    """Single ages summed to 0-4, 5-9, ..., 100+."""
    return np.array([*(sum(singles[age : age + 5]) for age in range(0, 100, 5)), sum(singles[100:])])


def survival(years):
    """b from each class's person-years."""
    last = years[-1] / (years[-2] + years[-1])
    return np.array([*(years[i + 1] / years[i] for i in range(len(years) - 2)), last, last])


def one_class_older(persons, b):
    aged = np.zeros(len(persons))
    for i in range(len(persons)):
        aged[min(i + 1, len(persons) - 1)] += b[i] * persons[i]
    return aged
