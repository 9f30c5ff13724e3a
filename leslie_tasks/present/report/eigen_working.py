"""The working, from the characteristic polynomial to the elasticities."""

from __future__ import annotations

import math

import numpy as np

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.leslie import Array, advance, divide
from leslie_tasks.model.maths.spectrum import q
from leslie_tasks.present.report import parts as p
from leslie_tasks.present.report.age_tables import labels_of
from leslie_tasks.present.report.pages import Model
from schemas.vocabulary import STABLE_COLUMNS

_MOST_STEPS, _AGE_GROUPS = 600, 5
_SUMMARY = {
    "lambda1": ".6f",
    "lambda1_closed": ".6f",
    "lambda1_final": ".6f",
    "annual_growth": "+.3%",
    "r0": ".4f",
    "replacement_multiplier": ".4f",
    "generation_years": ".1f",
    "momentum": ".3f",
    "damping_ratio": ".3f",
    "limit_constant": ",.1f",
}
_GROUP_YEARS, _UNSETTLED_STEPS, _MOST_POINTS = 15, 40, 121


def long_run(model: Model, say: Language) -> list[p.Section]:
    sections = [p.Section(say("section-polynomial"), [p.Formula(_polynomial(model, say))])]
    if model["lambda1"] == 0:
        sections[0].parts.append(p.Text(say("answer-extinct")))
        return sections
    return [
        *sections,
        p.Section(say("section-q"), _q(model, say)),
        p.Section(say("section-eigenvalues"), _eigenvalues(model, say)),
        p.Section(say("section-shares"), _shares(model, say)),
        p.Section(say("section-elasticities"), _elasticities(model, say)),
    ]


def _polynomial(model: Model, say: Language) -> str:
    terms = []
    for row in model.polynomial:
        size, _, exponent = say.number(abs(row["coefficient"]), ".6g").partition("e")
        size += f" × 10^{{{exponent.lstrip('+').replace('−0', '−')}}}" if exponent else ""
        x = {0: "", 1: "x"}.get(row["power"], f"x^{{{row['power']}}}")
        terms.append(("− " if row["coefficient"] < 0 else "+ ") + (x if size == "1" and x else f"{size} {x}".strip()))
    return "det(xI − L) = " + " ".join(terms).removeprefix("+ ")


def _q(model: Model, say: Language) -> list[p.Part]:
    a, b, lambda1 = model.rate("a"), model.rate("b"), model["lambda1"]
    if lambda1 <= b[-1]:
        return [p.Text(say("q-last-class"))]
    parts: list[p.Part] = [p.Formula("q(x) = Σ a_{i} l_{i} / x^{i},   l_{1} = 1,   l_{i} = b_{1} ⋯ b_{i−1}")]
    keeps = a[-1] > 0 and b[-1] > 0
    parts.append(p.Text(say("q-explained") + (" " + say("q-fertile-last") if keeps else "")))
    reach = sum(row["elasticity_a"] for row in model.stable)  # 1 / generation: q falls by a factor e over this much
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


def _eigenvalues(model: Model, say: Language) -> list[p.Part]:
    lambda1, others, turn = model["lambda1"], model.eigenvalues[1:], np.linspace(0, 2 * np.pi, 73)
    real, imaginary = (p.plotted(row[part] for row in others) for part in ("real_part", "imag_part"))
    circle = p.plotted(lambda1 * np.sin(turn).round(9), 4), p.plotted(lambda1 * np.cos(turn).round(9), 4)
    series = [
        p.Series("|x| = λ₁", "line", p.GREY, *circle, dash=p.DASHES[4]),
        p.Series(say("other-eigenvalues"), "points", p.BLUE, imaginary, real),
        p.Series("λ₁", "points", p.VERMILION, [0], [lambda1], marker="triangle"),
    ]
    chart = p.Chart("eigenvalues", say("chart-eigenvalues"), "xy", say("real"), say("imaginary"), series, square=True)
    chart.x_range = chart.y_range = (-1.1 * lambda1, 1.1 * lambda1)
    rows = [
        [str(row["rank"]), *(say.number(row[part], ".6f") for part in ("real_part", "imag_part", "modulus"))]
        for row in model.eigenvalues
        if row["modulus"] > 0
    ]
    zeros = len(model.eigenvalues) - len(rows)
    header = [say(key) for key in ("rank", "real", "imaginary", "modulus")]
    summary = [
        [say(f"summary-{name}"), say.number(model[name], form)]
        for name, form in _SUMMARY.items()
        if model[name] is not None and (name != "lambda1_final" or model["rates_vary"])
    ]
    return [
        p.Text(say("dominant" if model["is_dominant"] else "not-dominant")),
        p.Charts([chart]),
        p.PageTable("eigenvalues", say("table-eigenvalues"), header, rows, say("note-zeros", n=zeros) if zeros else ""),
        p.PageTable("long-run", say("table-long-run"), [say("quantity"), say("value")], summary),
    ]


def shares_by_step(model: Model, steps: int) -> Array:
    """Age shares with the first step's matrix held; shape (steps + 1, classes)."""
    a, b, persons = model.rate("a"), model.rate("b"), model.persons[model["sex"]][model["base_year"]]
    path = []
    for _ in range(steps + 1):
        path.append(divide(persons, persons.sum()))
        persons = advance(a, b, path[-1][None])[0]
    return np.array(path)


def _shares(model: Model, say: Language) -> list[p.Part]:
    settled, classes = model["stable_from_step"], model.stable
    needed = _UNSETTLED_STEPS if settled is None else max(settled, 1)
    last = min(10 * math.ceil(needed / 10), _MOST_STEPS)
    path, stable = 100 * shares_by_step(model, last), 100 * np.array([row["stable_share"] for row in classes])
    starts = np.array([row["age_start"] for row in classes])
    firsts = np.unique(
        np.minimum(np.searchsorted(starts, _GROUP_YEARS * np.arange(_AGE_GROUPS)), len(starts) - 1)
    ).tolist()
    steps, series = p.spaced(range(last + 1), _MOST_POINTS), []
    for i, (start, end) in enumerate(zip(firsts, [*firsts[1:], len(starts)], strict=True)):
        label = age_label(classes[start]["age_start"], classes[end - 1]["age_end"])
        shares, limit = p.plotted(path[steps, start:end].sum(axis=1), 4), p.plotted([stable[start:end].sum()], 4)
        series.append(p.Series(label, "line", p.PALETTE[i], shares, steps, dash=p.DASHES[i]))
        series.append(p.Series("", "points", p.PALETTE[i], limit, [last]))
    unit = say("percent-of-females" if model["sex"] == "female" else "percent-of-all")
    axis = say("axis-steps", step=model["step_years"])
    chart = p.Chart("shares", say("chart-shares"), "xy", axis, unit, series, whole_x=True, note=say("note-shares"))
    shown = sorted({0, 1, 2, *p.spaced(range(last + 1), 6)})
    rows = [
        [label, *(say.number(share, ".2f") for share in (*path[shown, i].tolist(), stable[i]))]
        for i, label in enumerate(labels_of(classes))
    ]
    table = p.PageTable("shares", say("table-shares"), [say("age"), *map(str, shown), say("stable")], rows, folded=True)
    if settled is None:
        return [p.Text(say("shares-unsettled")), p.Charts([chart]), table]
    year = model["base_year"] + settled * model["step_years"]
    return [p.Text(say("shares-settle", step=settled, year=year)), p.Charts([chart]), table]


def _elasticities(model: Model, say: Language) -> list[p.Part]:
    classes, labels = model.stable, labels_of(model.stable)
    rows = [
        [label, *(say.number(row[c], ".4f") for c in STABLE_COLUMNS)]
        for label, row in zip(labels, classes, strict=True)
    ]
    header = [say("age"), *(say(f"column-{column}") for column in STABLE_COLUMNS)]
    count = max((i + 1 for i, row in enumerate(classes) if row["elasticity_a"] + row["elasticity_b"] > 0), default=1)
    series = [
        p.Series(say(label), "bars", colour, p.plotted((row[column] for row in classes[:count]), 4))
        for label, colour, column in (("fertility-a", p.ORANGE, "elasticity_a"), ("survival-b", p.BLUE, "elasticity_b"))
    ]
    title = say("chart-elasticities")
    chart = p.Chart("elasticities", title, "columns", say("age"), say("axis-elasticity"), series, labels[:count])
    text = say("elasticity-explained")
    most = max(range(len(classes)), key=lambda i: classes[i]["elasticity_a"])
    if classes[most]["elasticity_a"] > 0:
        text += " " + say("elasticity-most", age=labels[most], value=say.number(classes[most]["elasticity_a"], ".4f"))
    return [p.Text(text), p.Charts([chart]), p.PageTable("stable", say("table-stable"), header, rows, folded=True)]
