"""The sections for planners, in their order. The totals, pyramids and tables by age are built here."""

from __future__ import annotations

import numpy as np

from leslie_tasks.core.ages import age_label
from leslie_tasks.core.language import Language
from leslie_tasks.model.maths.graduation import pool_oldest
from leslie_tasks.model.maths.leslie import Array, divide
from leslie_tasks.present.content import parts as p
from leslie_tasks.present.content.report import planning
from leslie_tasks.present.content.report.age_tables import by_age_and_year, published_classes
from leslie_tasks.present.content.report.answer import lambda1_text
from leslie_tasks.present.content.report.growth_curves import beside_model
from leslie_tasks.present.content.report.yearly_tables import by_year, notes_on_years, titled, year_label
from leslie_tasks.present.queries.models import Model, Page

_YEARS_ACROSS = 11
_ASSUMPTIONS = ("rate-sources", "interval-horizon")  # the notes that belong beside the totals
_SEX_COLOURS = {"male": p.BLUE, "female": p.ORANGE, "total": p.GREEN}
_TOTALS = {"total": ",.0f", "total_low": ",.0f", "total_high": ",.0f", "growth": "+.2%"}


def results(page: Page, say: Language) -> list[p.Section]:
    model = page.main
    assumed = {say.finding(row): None for code in _ASSUMPTIONS for row in model.findings if row["code"] == code}
    totals: list[p.Part] = [p.Charts([_totals_chart(page, say)], " ".join(assumed)), totals_table(model, say)]
    if len(page.models) > 1:
        totals.append(_scenarios(page, say))
    return [
        p.Section(say("section-totals"), totals),
        p.Section(say("section-curves"), beside_model(model, say)),
        p.Section(say("section-vital"), planning.vital_events(model, say)),
        p.Section(say("section-pyramids"), [_pyramids(model, say)]),
        p.Section(say("section-planning"), planning.indicators(model, say)),
        p.Section(say("section-by-age"), [*by_age_tables(model, say)]),
    ]


def _published(model: Model) -> dict[int, tuple[float, bool]]:
    """Return each year's published total for the model's sexes, and whether a check rejected it."""
    stored = {(row["year"], row["sex"]): row["persons"] for row in model.counts}
    used: dict[tuple[int, str], float] = {}  # an area that is the sum of smaller ones has no counts of its own
    for row in model.harmonised:
        if row["measure"] == "population":
            used[row["year"], row["sex"]] = used.get((row["year"], row["sex"]), 0) + row["value"]
    rejected = {(row["year"], row["sex"]) for row in model.counts if row["is_rejected"]}
    counts, totals = stored | used, {}
    for year in sorted({year for year, _ in counts}):
        for sexes in [("female",)] if model.females_only else [("female", "male"), ("total",)]:
            keys = [(year, sex) for sex in sexes]
            if year not in totals and all(key in counts for key in keys):
                totals[year] = sum(counts[key] for key in keys), bool(rejected.intersection(keys))
    return totals


def _totals_chart(page: Page, say: Language) -> p.Chart:
    def column(model: Model, name: str) -> list[float]:
        return [round(row[name]) for row in model.path]

    main, series = page.main, []
    if main.shown[-1]["total_low"] is not None:
        low, high = column(main, "total_low"), column(main, "total_high")
        series.append(p.Series(say("interval"), "band", p.BLUE, low, column(main, "year"), high))
    for i, model in enumerate(page.models):
        label = say("projected") if len(page.models) == 1 else say.term("scenario", model["scenario"])
        colour, dash = p.PALETTE[i % len(p.PALETTE)], p.DASHES[i % len(p.DASHES)]
        series.append(p.Series(label, "line", colour, column(model, "total"), column(model, "year"), dash=dash))
    if uncontrolled := [row for row in main.path if row["year"] in main.uncontrolled_years]:
        label, totals = say("year-is-uncontrolled").capitalize(), [round(row["total"]) for row in uncontrolled]
        series.append(p.Series(label, "points", p.GREY, totals, [row["year"] for row in uncontrolled]))
    published = _published(main)
    for rejected in (False, True):
        if years := [year for year, (_, flag) in published.items() if flag == rejected]:
            points = p.Series(say("counted"), "points", p.BLACK, [round(published[y][0]) for y in years], years)
            if rejected:
                points.label, points.colour, points.marker = say("counted-doubted"), p.VERMILION, "triangle"
            series.append(points)
    title = titled("chart-totals", main, say)
    return p.Chart("totals", title, "xy", say("year"), say("persons"), series, whole_x=True)


def totals_table(model: Model, say: Language) -> p.PageTable:
    [table] = by_year("totals", _TOTALS, model, say)
    if model.controls:
        later = ["controlled" if row["is_controlled"] else "uncontrolled" for row in model.shown[1:]]
        states = [say(f"year-is-{state}") for state in ("count", *later)]
        table.rows = [[year, state, *rest] for (year, *rest), state in zip(table.rows, states, strict=True)]
        table.header, table.text_columns = [table.header[0], say("column-status"), *table.header[1:]], 2
    return table


def _scenarios(page: Page, say: Language) -> p.PageTable:
    rows = [
        [
            say.term("scenario", model["scenario"]),
            str(model.shown[-1]["year"]),
            say.number(model.shown[-1]["total"]),
            say.number(model.shown[-1]["tfr"], ".2f"),
            *(lambda1_text(model[column], say) for column in ("lambda1", "lambda1_final")),
        ]
        for model in page.models
    ]
    header = [say(key) for key in ("scenario", "year", "column-total", "column-tfr", "lambda-first", "lambda-last")]
    note = say("note-scenarios", name=say.term("scenario", page.main["scenario"]))
    return p.PageTable("scenarios", titled("table-scenarios", page.main, say), header, rows, note)


def stable_by_sex(model: Model) -> dict[str, Array]:
    """Return the stable population by sex, or nothing if there is none. Its males are the sons of its females."""
    lambda1 = model["lambda1"]
    if not lambda1:
        return {}
    shares = np.array([row["stable_share"] for row in model.stable])
    if "male" not in model.persons:
        return {model["sex"]: shares}
    onward = model.rate("b", "male") / lambda1
    if onward[-1] >= 1:
        return {}
    males = model.rate("a", "male") @ shares / lambda1 * np.cumprod([1, *onward[:-1]])
    males[-1] /= 1 - onward[-1]
    return {"male": males, "female": shares}


def _pyramids(model: Model, say: Language) -> p.Charts:
    labels = [age_label(*span) for span in published_classes(model)]
    sexes = ["male", "female"] if "male" in model.persons else list(model.persons)
    years = {model.shown[-1]["year"]: "horizon", model["base_year"]: "base"}
    shown = {
        (years[year], say("chart-pyramid", year=year)): {sex: model.persons[sex][year] for sex in sexes}
        for year in sorted(years)
    }
    if stable := stable_by_sex(model):
        shown["stable", say("chart-stable")] = stable
    percents = {
        key: {
            sex: 100 * divide(pool_oldest(v, len(labels)), np.sum(list(by_sex.values()))) for sex, v in by_sex.items()
        }
        for key, by_sex in shown.items()
    }
    widest = float(np.ceil(max(values.max() for by_sex in percents.values() for values in by_sex.values()))) or 1
    charts = []
    for (name, title), by_sex in percents.items():
        series = [
            p.Series(say(f"sex-{sex}"), "bars", _SEX_COLOURS[sex], p.plotted(-v if sex == "male" else v, 4))
            for sex, v in by_sex.items()
        ]
        unit = say("percent-of-females" if model.females_only else "percent-of-all")
        scale = (-widest if "male" in by_sex else 0, widest)
        charts.append(p.Chart(f"pyramid-{name}", title, "pyramid", unit, say("age"), series, labels, scale))
    notes = [say("note-top-bar", ages=labels[-1]), *([say("note-stable")] if stable else [])]
    return p.Charts(charts, " ".join(notes))


def by_age_tables(model: Model, say: Language, most_years: int = _YEARS_ACROSS) -> list[p.PageTable]:
    """Return a table for each sex. The first is of everybody whom the model counts.

    With a smaller `most_years`, the years are some of those that the report shows.
    """
    every = [row["year"] for row in model.shown]
    years = p.spaced(p.spaced(model.key_years, _YEARS_ACROSS), most_years)
    labels = [*(age_label(*span) for span in published_classes(model)), say("total")]
    notes = [say("note-whole"), *notes_on_years(model, years, say)]
    note = " ".join([*notes, say("note-some-years")] if years != every else notes)
    header = [say("age"), *(year_label(model, year) for year in years)]
    tables: list[p.PageTable] = []
    for sex, persons in reversed(by_age_and_year(model, years).items()):
        numbers = [*persons.tolist(), persons.sum(axis=0).tolist()]
        rows = [[label, *map(say.number, row)] for label, row in zip(labels, numbers, strict=True)]
        title, first = say("table-by-age", sex=say(f"sex-{sex}").lower()), not tables
        tables.append(
            p.PageTable(f"by-age-{sex}", title, header, rows, note if first else "", has_total=True, folded=not first)
        )
    return tables
