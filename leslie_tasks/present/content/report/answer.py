"""The top of a page: the answer in plain sentences, the key figures, and what to beware of."""

from __future__ import annotations

from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.leslie import advance
from leslie_tasks.present.queries.models import Model, Page, Row

_MOST_OF_A_CODE = 4  # findings shown; the rest are counted
_LEAST_RISE = 1.002  # as a factor; a smaller rise is not called a peak or growth
_KNOWN_DIGITS = 3
_LARGE_NUMBERS = {"million": 1e6, "billion": 1e9}
_BESIDE_THE_ANSWER = ("count-is-projection", "controlled", "control-gap", "uncontrolled-years")  # notes, by code
_SHOWS_IN_TWO_PLACES = 5e-5  # as a percentage
_HIDDEN_IN_FOUR_PLACES = 1e-4


def roughly(persons: float, say: Language) -> str:
    """Round to three significant digits, since no projection is more exact: 13.9 million, or 912,000."""
    rounded = float(f"{persons:.{_KNOWN_DIGITS}g}")
    for word, unit in _LARGE_NUMBERS.items():
        if unit <= rounded < 1000 * unit:
            places = _KNOWN_DIGITS - len(str(int(rounded / unit)))
            return say(word, number=say.number(rounded / unit, f".{places}f"))
    return say.number(rounded)


def sentences(model: Model, say: Language) -> list[str]:
    first, last = model.shown[0], model.shown[-1]
    who = say("who-female" if model.females_only else "who-total")
    base = {"region": model["region"], "year": first["year"], "who": who}
    if last is first:
        return [say("answer-base", **base, persons=say.number(first["total"])), long_run_sentence(model, say)]
    interval = ""
    if last["total_low"] is not None:
        interval = say("answer-interval", low=roughly(last["total_low"], say), high=roughly(last["total_high"], say))
    start, end = roughly(first["total"], say), roughly(last["total"], say)
    texts = [say("answer-projected", **base, start=start, end=end, horizon=last["year"], interval=interval)]
    peak = max(model.path, key=lambda row: row["total"])
    if peak["total"] > _LEAST_RISE * max(first["total"], last["total"]):
        texts.append(say("answer-peak", persons=roughly(peak["total"], say), year=peak["year"]))
    if first["age_65_plus"] is not None and first["total"] and last["total"]:
        start_share, end_share = (say.number(row["age_65_plus"] / row["total"], ".1%") for row in (first, last))
        texts.append(say("answer-ageing", start=start_share, end=end_share))
    texts.append(long_run_sentence(model, say))
    if model["trend"] == "shrinking" and model["lambda1"] > 0 and peak["total"] > _LEAST_RISE * first["total"]:
        texts.append(say(f"answer-grows-{_cause_of_growth(model)}"))
    return texts


def _cause_of_growth(model: Model) -> str:
    """Say why a population grows although lambda1 is below 1.

    The cause is its young age structure if the first step's matrix alone would make it grow.
    """
    a, b, persons = model.rate("a"), model.rate("b"), model.persons[model["sex"]][model["base_year"]][None]
    base = persons.sum()
    for _ in range(model["steps"]):
        persons = advance(a, b, persons)
        if persons.sum() > base:
            return "young"
    if model.has_finding("controlled"):
        return "controlled"
    return "rates" if model["rates_vary"] else "young"


def long_run_sentence(model: Model, say: Language) -> str:
    if model["lambda1"] == 0:
        return say("answer-extinct")
    growth = abs(model["annual_growth"])
    return say(
        f"answer-{model['trend']}",
        rates=say("rates-first" if model["rates_vary"] else "rates-these"),
        growth=say.number(growth, ".2%" if growth >= _SHOWS_IN_TWO_PLACES else ".4%"),
        lambda1=lambda1_text(model["lambda1"], say),
        step=model["step_years"],
    )


def lambda1_text(value: float, say: Language) -> str:
    """Round to four places, or to six if four would not show whether it is above or below 1."""
    return say.number(value, ".6f" if abs(value - 1) < _HIDDEN_IN_FOUR_PLACES else ".4f")


def key_figures(model: Model, say: Language) -> list[tuple[str, str]]:
    """Return the figures at the top of the page, each as a value and a name."""
    counted = "figure-females" if model.females_only else "figure-persons"
    ends = {row["year"]: row["total"] for row in (model.shown[0], model.shown[-1])}
    return [
        *((say.number(total), say(counted, year=year)) for year, total in ends.items()),
        (lambda1_text(model["lambda1"], say), say("figure-lambda", step=model["step_years"])),
        (say.number(model["annual_growth"], "+.2%"), say("figure-growth")),
    ]


def notices(model: Model, say: Language) -> list[str]:
    """Return the notes that change how the answer must be read, such as that it counts only females."""
    notes = [row for code in _BESIDE_THE_ANSWER for row in model.findings if _is_note(row, code)]
    females_only = [say("females-only-notice")] if model.females_only else []
    return females_only + list(dict.fromkeys(map(say.finding, notes)))


def _is_note(row: Row, code: str) -> bool:
    return bool(row["code"] == code and row["severity"] == "note")


def warnings(page: Page, say: Language) -> list[str]:
    outdated = [] if page.main["is_current"] else [say("superseded")]
    return ([say("stale")] if page.main["is_stale"] else outdated) + _findings(page, say, ("error", "warning"))


def notes(page: Page, say: Language) -> list[str]:
    return _findings(page, say, ("note",))


def _findings(page: Page, say: Language, severities: tuple[str, ...]) -> list[str]:
    """Word the findings of all the page's models. One that the main model lacks is marked with its scenario."""
    rows = [
        row if model is page.main else row | {"only_in": say("of-scenario", name=model["scenario"])}
        for model in page.models
        for row in model.findings
    ]
    return worded(rows, severities, say)


def worded(findings: list[Row], severities: tuple[str, ...], say: Language) -> list[str]:
    """Word the findings of these severities. Each text is given once, and only the first few of each code."""
    by_code: dict[str, dict[str, str]] = {}
    for row in findings:
        if row["severity"] in severities:
            text = say.finding(row)
            marked = f"{text} ({row['only_in']})" if "only_in" in row else text
            by_code.setdefault(row["code"], {}).setdefault(text, marked)
    texts = []
    for code, of_code in by_code.items():
        texts += list(of_code.values())[:_MOST_OF_A_CODE]
        if len(of_code) > _MOST_OF_A_CODE:
            texts.append(say("more-findings", number=say.number(len(of_code) - _MOST_OF_A_CODE), code=code))
    return texts
