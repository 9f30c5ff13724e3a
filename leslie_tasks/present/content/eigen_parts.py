"""The steps of an eigen-analysis as parts of a page, from one matrix's arrays. It needs no store."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np
from numpy.typing import NDArray

from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.harvest import Harvest
from leslie_tasks.model.maths.leslie import Array, advance, divide
from leslie_tasks.model.maths.spectrum import q
from leslie_tasks.model.maths.transients import OF_THE_POPULATION
from leslie_tasks.present.content import parts as p
from schemas.vocabulary import STABLE_COLUMNS


def polynomial(terms: Iterable[tuple[int, float]], say: Language) -> p.Formula:
    """`terms` are the powers and coefficients that are not 0, highest first."""
    written = []
    for power, coefficient in terms:
        size, _, exponent = say.number(abs(coefficient), ".6g").partition("e")
        size += f" × 10^{{{say.number(int(exponent.replace('−', '-')))}}}" if exponent else ""
        x = {0: "", 1: "x"}.get(power, f"x^{{{power}}}")
        written.append(("− " if coefficient < 0 else "+ ") + (x if size == "1" and x else f"{size} {x}".strip()))
    return p.Formula("det(xI − L) = " + " ".join(written).removeprefix("+ "))


def root_of_q(a: Array, b: Array, lambda1: float, elasticity_a: Array, say: Language) -> list[p.Part]:
    if lambda1 <= b[-1]:
        return [p.Text(say("q-last-class"))]
    parts: list[p.Part] = [p.Formula("q(x) = Σ a_{i} l_{i} / x^{i},   l_{1} = 1,   l_{i} = b_{1} ⋯ b_{i−1}")]
    keeps = a[-1] > 0 and b[-1] > 0
    parts.append(p.Text(say("q-explained") + (" " + say("q-fertile-last") if keeps else "")))
    reach = elasticity_a.sum()  # 1 / generation: q falls by a factor e over this much
    x = lambda1 * np.exp(reach * np.linspace(-1.2, 2, 49))
    x = x[x > b[-1]] if keeps else x
    ends = p.plotted(x[[0, -1]])
    root = f"λ₁ = {say.number(lambda1, '.6f')}"
    series = [
        p.Series("q(x)", "line", p.BLUE, p.plotted(q(a[None], b[None], x)[0]), p.plotted(x, 6)),
        p.Series("q = 1", "line", p.GREY, [1, 1], ends, dash=p.DASHES[1]),
        p.Series(root, "points", p.VERMILION, [1], [lambda1]),
    ]
    return [*parts, p.Charts([p.Chart("q", say("chart-q"), "xy", say("axis-x"), "q(x)", series, y_range=(0, 3))])]


def eigenvalues(roots: NDArray[np.complex128], is_dominant: bool, say: Language) -> list[p.Part]:
    """`roots` are sorted from the largest modulus down, so lambda1 is the first."""
    lambda1, others, turn = float(roots[0].real), roots[1:], np.linspace(0, 2 * np.pi, 73)
    circle = p.plotted(lambda1 * np.sin(turn).round(9), 4), p.plotted(lambda1 * np.cos(turn).round(9), 4)
    series = [
        p.Series("|x| = λ₁", "line", p.GREY, *circle, dash=p.DASHES[4]),
        p.Series(say("other-eigenvalues"), "points", p.BLUE, p.plotted(others.imag), p.plotted(others.real)),
        p.Series("λ₁", "points", p.VERMILION, [0], [lambda1], marker="triangle"),
    ]
    chart = p.Chart("eigenvalues", say("chart-eigenvalues"), "xy", say("real"), say("imaginary"), series, square=True)
    chart.x_range = chart.y_range = (-1.1 * lambda1, 1.1 * lambda1)
    rows = [
        [str(rank), *(say.number(part, ".6f") for part in (root.real, root.imag, abs(root)))]
        for rank, root in enumerate(roots, 1)
        if root != 0
    ]
    zeros = len(roots) - len(rows)
    header = [say(key) for key in ("rank", "real", "imaginary", "modulus")]
    return [
        p.Text(say("dominant" if is_dominant else "not-dominant")),
        p.Charts([chart]),
        p.PageTable("eigenvalues", say("table-eigenvalues"), header, rows, say("note-zeros", n=zeros) if zeros else ""),
    ]


def shares_by_step(a: Array, b: Array, persons: Array, steps: int) -> Array:
    """Return the age shares at each step if the matrix does not change; shape (steps + 1, classes)."""
    path = []
    for _ in range(steps + 1):
        path.append(divide(persons, persons.sum()))
        persons = advance(a, b, path[-1][None])[0]
    return np.array(path)


def class_heading(say: Language, *, by_age: bool) -> str:
    """Return the heading of a column of classes. Those of `leslie analyse` may be numbered instead of having ages."""
    return say("age" if by_age else "analyse-class")


def elasticities(stable: Mapping[str, Array], labels: Sequence[str], say: Language, *, by_age: bool) -> list[p.Part]:
    """`stable` has an array for each of the STABLE_COLUMNS."""
    heading = class_heading(say, by_age=by_age)
    rows = [[label, *(say.number(stable[c][i], ".4f") for c in STABLE_COLUMNS)] for i, label in enumerate(labels)]
    header = [heading, *(say(f"column-{column}") for column in STABLE_COLUMNS)]
    to_a, to_b = stable["elasticity_a"], stable["elasticity_b"]
    count = int(np.flatnonzero(to_a + to_b).max(initial=0)) + 1
    series = [
        p.Series(say("fertility-a"), "bars", p.ORANGE, p.plotted(to_a[:count], 4)),
        p.Series(say("survival-b"), "bars", p.BLUE, p.plotted(to_b[:count], 4)),
    ]
    title = say("chart-elasticities")
    chart = p.Chart("elasticities", title, "columns", heading, say("axis-elasticity"), series, labels[:count])
    text = say("elasticity-explained")
    if to_a.max() > 0 and by_age:
        text += " " + say("elasticity-most", age=labels[int(to_a.argmax())], value=say.number(to_a.max(), ".4f"))
    return [p.Text(text), p.Charts([chart]), p.PageTable("stable", say("table-stable"), header, rows, folded=True)]


def transients(indices: Mapping[str, float], is_counted: bool, say: Language) -> list[p.Part]:
    """`indices` are named as in Transients, and NaN where they do not exist."""
    endings = {"": "analyse-this"} if is_counted else {}
    endings |= {"_lower": "analyse-least", "_upper": "analyse-most"}
    rows = []
    for name in OF_THE_POPULATION:
        values = [indices.get(name + ending, np.nan) for ending in endings]
        if np.isfinite(values).any():
            rows.append([say(f"analyse-{name}"), *(say.number(value, ",.4f") for value in values)])
    header, note = [say("quantity"), *map(say, endings.values())], "" if is_counted else say("analyse-add-persons")
    table = p.PageTable("transients", say("analyse-table-transients"), header, rows, note)
    return [p.Text(say("analyse-transients")), table]


def uniform_harvest(share: float, say: Language) -> list[p.Part]:
    if not share > 0:
        return [p.Text(say("analyse-no-harvest"))]
    return [p.Text(say("analyse-uniform")), p.Formula(f"h = 1 − 1 / λ₁ = {say.number(share, '.2%')}")]


def harvest(shares: Harvest, last_b: float, labels: Sequence[str], say: Language, *, by_age: bool) -> list[p.Part]:
    """Explain the uniform harvest of one matrix and, if there is one, the harvest of each class alone."""
    uniform = uniform_harvest(float(shares.uniform), say)
    if not shares.uniform > 0:
        return uniform
    rows = [
        [label, say.number(of_class, ".2%"), say.number(of_all, ".2%")]
        for label, of_class, of_all in zip(labels, shares.of_class, shares.class_yield, strict=True)
        if np.isfinite(of_class)
    ]
    header = [class_heading(say, by_age=by_age), say("analyse-of-class"), say("analyse-of-all")]
    note = say("analyse-too-little") if len(rows) < len(labels) else ""
    return [
        *uniform,
        p.Text(say("analyse-one-class")),
        p.Formula("Σ_{i<k} a_{i} l_{i} + (1 − h_{k}) Σ_{i≥k} a_{i} l_{i} = 1"),
        *([p.Text(say("analyse-harvest-stays"))] if last_b else []),
        p.PageTable("harvest", say("analyse-table-harvest"), header, rows, note),
    ]
