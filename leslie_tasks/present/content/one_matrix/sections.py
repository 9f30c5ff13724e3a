"""The answer and the working, as the parts that both the screen and the report show."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.present.content import eigen_parts
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.one_matrix.solution import Solution
from schemas.vocabulary import STABLE_COLUMNS

_LARGEST_MATRIX = 26  # classes
_CLASSES_ACROSS = 8  # with more, the projection has its steps across
_STEPS_ACROSS = 6
_MOST_LINES = 5  # classes in a chart
_LARGE_COUNT = 10_000  # from here on, persons are shown whole
_RATE = ".6g"
_SUMMARY = {
    "lambda1": ("summary-lambda1", ".6f"),
    "annual_growth": ("summary-annual_growth", "+.3%"),
    "r0": ("analyse-r0", ".4f"),
    "replacement_multiplier": ("summary-replacement_multiplier", ".4f"),
    "generation_steps": ("analyse-generation_steps", ".3f"),
    "generation_years": ("summary-generation_years", ".2f"),
    "damping_ratio": ("summary-damping_ratio", ".4f"),
    "momentum": ("analyse-momentum", ".4f"),
    "limit_constant": ("summary-limit_constant", ",.3f"),
    "stable_from_step": ("analyse-stable_from_step", ".0f"),
}


def answer(solution: Solution, say: Language) -> str:
    lambda1, years = solution.summary["lambda1"], solution.given.step_years
    if lambda1 == 0:
        return say("answer-extinct")
    change = say.number(abs(lambda1 - 1), ",.2%")
    sentences = [say(f"analyse-{solution.trend}", lambda1=say.number(lambda1, ".6f"), change=change)]
    if years and solution.trend != "stationary":
        growth = say.number(solution.summary["annual_growth"], "+,.2%")
        sentences.append(say("analyse-a-year", years=say.number(years, "g"), growth=growth))
    if solution.trend == "growing":
        sentences.append(say("analyse-harvest-answer", share=say.number(float(solution.found.harvest.uniform), ".2%")))
    return " ".join(sentences)


@np.errstate(all="ignore")  # A long projection may overflow. The steps that do are left out.
def sections(solution: Solution, say: Language) -> list[p.Section]:
    found, powers = solution.found, range(len(solution.labels), -1, -1)
    terms = [(power, value) for power, value in zip(powers, solution.polynomial.tolist(), strict=True) if value]
    parts: dict[str, list[p.Part]] = {
        "section-rates": _rates(solution, say),
        "section-matrix": _matrix(solution, say),
        "section-polynomial": [eigen_parts.polynomial(terms, say)],
    }
    if found.lambda1 > 0:
        by_age, is_counted = bool(solution.given.ages), bool(found.persons.any())
        stable = {column: getattr(found, column) for column in STABLE_COLUMNS}
        parts |= {
            "section-q": [
                *eigen_parts.root_of_q(found.a, found.b, float(found.lambda1), found.elasticity_a, say),
                p.Formula(f"λ₁ = {say.number(float(found.lambda1), '.6f')}"),
            ],
            "section-eigenvalues": eigen_parts.eigenvalues(found.eigenvalues, solution.is_dominant, say),
            "analyse-section-vectors": _vectors(solution, say),
            "section-elasticities": eigen_parts.elasticities(stable, solution.labels, say, by_age=by_age),
            "table-long-run": [_summary(solution, say)],
            "analyse-section-transients": eigen_parts.transients(vars(found.transients), is_counted, say),
            "analyse-section-harvest": eigen_parts.harvest(
                found.harvest, found.b[-1], solution.labels, say, by_age=by_age
            ),
        }
    if solution.projection is not None:
        parts["analyse-section-projection"] = _projection(solution, solution.projection, say)
    return [p.Section(say(title), content) for title, content in parts.items()]


def numbered_working(solution: Solution, say: Language) -> list[p.ScreenPart]:
    """Return what the terminal shows: the numbered sections, and then the answer."""
    numbered = [p.Section(f"{number}. {it.title}", it.parts) for number, it in enumerate(sections(solution, say), 1)]
    return [*numbered, p.Text(answer(solution, say))]


def _heading(solution: Solution, say: Language) -> str:
    return eigen_parts.class_heading(say, by_age=bool(solution.given.ages))


def _by_class(solution: Solution, name: str, title: str, columns: dict[str, list[str]], say: Language) -> p.PageTable:
    rows = list(zip(solution.labels, *columns.values(), strict=True))
    return p.PageTable(name, say(title), [_heading(solution, say), *columns], rows)


def _numbers(values: Array, form: str, say: Language) -> list[str]:
    return [say.number(value, form) for value in values.tolist()]


def _rates(solution: Solution, say: Language) -> list[p.Part]:
    a, b = solution.found.a, solution.found.b
    alive = np.cumprod([1, *b[:-1]])
    values = {"aᵢ": a, "bᵢ": b, "lᵢ": alive, "aᵢ lᵢ": a * alive}
    columns = {name: _numbers(own, _RATE, say) for name, own in values.items()}
    if solution.given.persons:
        columns[say("analyse-persons")] = _numbers(solution.found.persons, ",.10g", say)
    return [p.Text(say("analyse-rates")), _by_class(solution, "rates", "analyse-table-rates", columns, say)]


def _matrix(solution: Solution, say: Language) -> list[p.Part]:
    if len(solution.matrix) > _LARGEST_MATRIX:
        return [p.Text(say("analyse-too-large"))]
    return [p.Matrix([_numbers(row, _RATE, say) for row in solution.matrix])]


def _vectors(solution: Solution, say: Language) -> list[p.Part]:
    found = solution.found
    parts: list[p.Part] = [p.Text(say("analyse-vectors"))]
    if found.lambda1 > found.b[-1]:
        parts.append(p.Formula("x_{1} = 1,   x_{i+1} = b_{i} x_{i} / λ₁"))
        parts.append(p.Formula("v_{1} = 1,   v_{i} = (a_{i} + b_{i} v_{i+1}) / λ₁"))
        parts += [p.Text(say("analyse-last-stays"))] if found.b[-1] else []
    columns = {
        "x": _numbers(found.stable_share / (found.stable_share[0] or 1), _RATE, say),
        say("column-stable_share"): _numbers(found.stable_share, ".2%", say),
        "v": _numbers(found.reproductive_value, _RATE, say),
    }
    return [*parts, _by_class(solution, "eigenvectors", "analyse-table-vectors", columns, say)]


def _summary(solution: Solution, say: Language) -> p.PageTable:
    is_last_summed = solution.found.a[-1] > 0 and solution.found.b[-1] > 0
    names = _SUMMARY | ({"r0": ("analyse-r0-stays", ".4f")} if is_last_summed else {})
    rows = [
        [say(key), say.number(solution.summary[name], form)]
        for name, (key, form) in names.items()
        if np.isfinite(solution.summary[name])
    ]
    return p.PageTable("long-run", say("table-long-run"), [say("quantity"), say("value")], rows)


def _projection(solution: Solution, path: Array, say: Language) -> list[p.Part]:
    path = path[np.isfinite(path.sum(axis=1))]
    totals, steps = path.sum(axis=1), list(range(len(path)))
    form = ",.0f" if totals.min() >= _LARGE_COUNT else ",.2f"
    ratios = _numbers(np.r_[np.nan, divide(totals[1:], totals[:-1], np.nan)], ".4f", say)
    grid = [[say("analyse-step"), *solution.labels, say("total"), say("analyse-ratio")]]
    grid += [[str(step), *_numbers(np.r_[path[step], totals[step]], form, say), ratios[step]] for step in steps]
    if len(solution.labels) > _CLASSES_ACROSS:
        shown = [grid[0], *(grid[step + 1] for step in p.spaced(steps, _STEPS_ACROSS))]
        grid = [list(row) for row in zip(*shown, strict=True)]
    table = p.PageTable("projection", say("analyse-table-projection"), grid[0], grid[1:], say("analyse-note-ratio"))
    series = [p.Series(say("total"), "line", p.BLACK, p.plotted(totals), steps)]
    if len(solution.labels) <= _MOST_LINES:
        series += [
            p.Series(f"{_heading(solution, say)} {label}", "line", colour, p.plotted(own), steps, dash=dash)
            for label, own, colour, dash in zip(solution.labels, path.T, p.PALETTE, p.DASHES, strict=False)
        ]
    title = say("analyse-chart-projection")
    chart = p.Chart("projection", title, "xy", say("analyse-step"), say("total"), series, whole_x=True)
    return [p.Formula("n(p + 1) = L n(p)"), p.Charts([chart]), table]
