"""The top of a page: the answer in plain sentences, the key figures, and what to beware of."""

from __future__ import annotations

from leslie_tasks.core.language import Language
from leslie_tasks.present.report.pages import Model, Page

_OF_A_CODE = 4  # findings shown; the rest are counted
_LEAST_PEAK = 1.002  # times the larger end; a ripple is no peak
_SHOWS_IN_TWO_PLACES = 5e-5  # as a percentage
_HIDDEN_IN_FOUR_PLACES = 1e-4


def sentences(model: Model, say: Language) -> list[str]:
    first, last = model.indicators[0], model.indicators[-1]
    who = say("who-female" if model.females_only else "who-total")
    start = {"region": model["region"], "persons": say.number(first["total"]), "year": first["year"], "who": who}
    if last is first:
        return [say("answer-base", **start), _long_run(model, say)]
    end = say.number(last["total"])
    text = say("answer-projected", **start, end=end, horizon=last["year"])
    if last["total_low"] is not None:
        text += say("answer-interval", low=say.number(last["total_low"]), high=say.number(last["total_high"]))
    peak = max(model.indicators, key=lambda row: row["total"])
    if peak["total"] > _LEAST_PEAK * max(first["total"], last["total"]):
        text += say("answer-peak", persons=say.number(peak["total"]), year=peak["year"])
    said = [text + ".", _long_run(model, say)]
    if first["age_65_plus"] is not None and first["total"] and last["total"]:
        start_share, end_share = (say.number(row["age_65_plus"] / row["total"], ".1%") for row in (first, last))
        said.append(say("answer-ageing", start=start_share, end=end_share))
    return said


def _long_run(model: Model, say: Language) -> str:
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
    """Four places, or six where four would hide on which side of 1 it lies."""
    return say.number(value, ".6f" if abs(value - 1) < _HIDDEN_IN_FOUR_PLACES else ".4f")


def key_figures(model: Model, say: Language) -> list[tuple[str, str]]:
    """Each as its value and its name."""
    counted = "figure-females" if model.females_only else "figure-persons"
    ends = {row["year"]: row["total"] for row in (model.indicators[0], model.indicators[-1])}
    return [
        *((say.number(total), say(counted, year=year)) for year, total in ends.items()),
        (lambda1_text(model["lambda1"], say), say("figure-lambda", step=model["step_years"])),
        (say.number(model["annual_growth"], "+.2%"), say("figure-growth")),
    ]


def warnings(page: Page, say: Language) -> list[str]:
    outdated = [] if page.lead["is_current"] else [say("superseded")]
    return ([say("stale")] if page.lead["is_stale"] else outdated) + _findings(page, say, ("error", "warning"))


def notes(page: Page, say: Language) -> list[str]:
    return _findings(page, say, ("note",))


def _findings(page: Page, say: Language, severities: tuple[str, ...]) -> list[str]:
    by_code: dict[str, dict[str, str]] = {}
    for model in page.models:
        scenario = "" if model is page.lead else f" ({say('of-scenario', name=model['scenario'])})"
        for row in model.findings:
            if row["severity"] in severities:
                text = say.finding(row)
                by_code.setdefault(row["code"], {}).setdefault(text, text + scenario)
    said = []
    for code, texts in by_code.items():
        said += list(texts.values())[:_OF_A_CODE]
        if len(texts) > _OF_A_CODE:
            said.append(say("more-findings", number=say.number(len(texts) - _OF_A_CODE), code=code))
    return said
