"""What a planner reads: the answer, round years, control, components, curves and the map."""

import json
import re

import lxml.html
import numpy as np
import pytest

from leslie_tasks import run
from leslie_tasks.core.errors import LeslieError
from leslie_tasks.core.language import Language
from leslie_tasks.core.monitor import Monitor
from leslie_tasks.present.content.report import provenance
from leslie_tasks.present.content.report.answer import roughly
from leslie_tasks.present.queries.models import ASSUMED_MORTALITY
from tests.present.made_up import FORMULA, MARKUP, SCRIPT, write_boundaries
from tests.present.reading import numbers, report, table, text
from tests.present.stores import OFFICIAL, model_id, plan, rows, studies, town_boundaries, towns


@pytest.fixture(scope="module")
def whole(tmp_path_factory):
    return report(plan(), tmp_path_factory.mktemp("plan"))


@pytest.fixture(scope="module")
def arum(whole):
    return whole.get_element_by_id(f"model-{model_id(plan(), 'Arum')}")


@pytest.mark.parametrize(
    ("persons", "english", "indonesian"),
    [
        (13_942_622, "13.9 million", "13,9 juta"),
        (999_700, "1.00 million", "1,00 juta"),
        (328_930_000, "329 million", "329 juta"),
        (1.4126e9, "1.41 billion", "1,41 miliar"),
        (912_059, "912,000", "912.000"),
        (45.6, "46", "46"),
    ],
)
def test_figures_are_rounded_to_what_is_known(persons, english, indonesian):
    assert (roughly(persons, Language("en")), roughly(persons, Language("id"))) == (english, indonesian)


def test_the_answer_and_the_tables_are_for_round_years(arum):
    assert re.match(r"Arum is projected to have about \d\.\d\d million people in 2045 ", text(arum, "answer"))
    assert [row[:2] for row in table(arum, "totals")] == [
        ["2023", "base count"],
        *([str(year), "controlled"] for year in (2025, 2030, 2035)),
        *([f"{year}*", "uncontrolled"] for year in (2040, 2045)),
    ]
    assert arum.xpath(".//*[@data-table='by-age-total']//th")[-1].text.strip() == "2045*"
    assert "2048" not in "".join(node.text_content() for node in arum.xpath(".//figure | .//table"))
    assert "official" in text(arum, "notice")


def test_the_overview_adds_up_to_the_official_series(whole):
    total = table(whole, "regions-by-year")[-1]
    assert total[2:5] == [f"{OFFICIAL[year]:,}" for year in (2025, 2030, 2035)] and total[5].endswith("*")


def test_growth_under_a_lambda1_below_1_is_explained_and_unrelated_regions_are_not_added_up(tmp_path):
    page = report(studies(), tmp_path)
    assert "Together" not in text(page, "answer") and table(page, "regions-by-year")[-1][0] != "Total"
    shrinking = "trend = 'shrinking' AND horizon_total > base_total"
    for condition, is_said in ((shrinking, True), ("trend = 'growing'", False)):
        models = rows(studies(), f"SELECT model_id FROM comparison WHERE is_latest AND {condition}")
        assert {"all the same" in text(page.get_element_by_id(f"model-{m}"), "answer") for (m,) in models} == {is_said}


def test_the_components_make_up_each_change_in_the_total(arum):
    totals = numbers([row[2:3] for row in table(arum, "totals")]).ravel()
    births, deaths, migrants, cbr, *_ = numbers([row[1:] for row in table(arum, "components")]).T
    assert np.abs(births - deaths + migrants - np.diff(totals)).max() <= 2.5
    assert cbr == pytest.approx(1000 * births / [2, 5, 5, 5, 5] / ((totals[1:] + totals[:-1]) / 2), abs=0.1)


def test_what_is_assumed_or_holds_migration_is_labelled(arum):
    [vital] = arum.xpath(".//*[@data-table='vital']")
    assert vital.text_content().count("(assumed)") == 2 and "Umur Harapan Hidup" in vital.text_content()
    [(nrr, r0)] = rows(plan(), "SELECT nrr, r0 FROM models WHERE region = 'Arum'")
    named = {value: name for name, value in table(arum, "long-run")}
    assert named[f"{nrr:.4f}"].startswith("Net reproduction rate") and "includes the migration" in named[f"{r0:.4f}"]


def test_the_bonus_and_the_transients_are_the_stored_ones(arum):
    sql = "SELECT lowest_year, lowest_ratio, inertia FROM demographic_bonus JOIN transients t USING (model_id)"
    [(year, ratio, inertia)] = rows(plan(), f"{sql} WHERE t.region = 'Arum'")
    assert re.search(f"ratio is lowest [^.]*{year}, at {ratio:.1f}", arum.text_content())
    assert table(arum, "transients")[-1][1] == f"{inertia:.4f}"


def test_the_curves_stand_beside_the_model(arum):
    sql = "SELECT sum(value) FROM observations WHERE region = 'Arum' GROUP BY year ORDER BY year"
    (earlier,), (base,) = rows(plan(), sql)
    year, ours, *curves = table(arum, "curves")[-1]
    compound = base * (base / earlier) ** (22 / 5)
    assert (year, ours) == ("2045", table(arum, "totals")[-1][2])
    assert curves == [f"{persons:,.0f}" for persons in (base + (base - earlier) * 22 / 5, compound, compound)]


def test_a_count_that_is_a_projection_is_said_to_be_one_beside_the_answer(tmp_path, shared):
    run(shared("bps/statistics-table-banten"), tmp_path / "s.duckdb", steps=1)
    [(message,)] = rows(tmp_path / "s.duckdb", "SELECT message FROM findings WHERE code = 'count-is-projection'")
    assert message in text(report(tmp_path / "s.duckdb", tmp_path), "notice")


def test_a_run_on_totals_alone_reports_its_curves():
    page = lxml.html.fromstring(plan().with_name("village.html").read_text(encoding="utf-8"))
    assert "about 7,000 people in 2040 by the arithmetic curve, and 7,810 by" in text(page, "answer")
    assert table(page, "curves")[2] == ["2030", "6,000", "6,250", "6,250"]


def test_the_commands_load_the_official_series_apart_and_suit_cmd(arum):
    official, own, _ = arum.xpath(".//pre")[0].text.splitlines()
    assert (official, own) == ("leslie load official.csv --dataset bps", 'leslie load "my plan.csv"')


@pytest.mark.parametrize(
    ("platform", "word", "quoted"),
    [
        ("linux", "it's (1), a & b.csv", '"it\'s (1), a & b.csv"'),
        ("linux", "$HOME.csv", "'$HOME.csv'"),
        ("win32", "$HOME.csv", '"$HOME.csv"'),
        ("win32", "%PATH%.csv", '""^%"PATH"^%".csv"'),
    ],
)
def test_quoting(monkeypatch, platform, word, quoted):
    with monkeypatch.context() as patch:
        patch.setattr(provenance.sys, "platform", platform)
        assert provenance.command([word], {}) == quoted


def test_the_map_keeps_names_as_text_and_lists_what_did_not_match(tmp_path):
    notices = []
    [drawn] = report(towns(), tmp_path, boundaries=town_boundaries(), monitor=Monitor(notices.append)).find_class("map")
    titles = {link.get("href"): link.findtext("title").splitlines() for link in drawn.xpath(".//a")}
    sql = "SELECT projected_growth, horizon_share_65_plus, lambda1 FROM comparison WHERE model_id = ?"
    for name in (SCRIPT, FORMULA):
        [(growth, old, lambda1)] = rows(towns(), sql, model := model_id(towns(), name))
        expected = [name, f"Growth: {growth:+.2%}".replace("-", "−"), f"Ageing: {old:.1%}", f"λ₁: {lambda1:.4f}"]
        assert titles[f"#model-{model}"] == expected
    assert not drawn.xpath(".//script | .//img | .//b")
    for said in (text(drawn, "mismatch"), " ".join(map(str, notices))):
        assert MARKUP in said and "<b>Nowhere</b>" in said


def test_a_map_of_somewhere_else_is_refused(tmp_path):
    with pytest.raises(LeslieError, match=r"No area of .* such as .* has name = Oslo"):
        report(towns(), tmp_path, boundaries=write_boundaries(tmp_path / "a.geojson", [{"name": "Oslo"}]))
    assert not (tmp_path / "r.html").exists()


@pytest.mark.parametrize(
    ("wording", "mortality", "is_assumed"),
    [
        ("rate-sources-shaped", "the built-in standard", True),
        ("rate-sources", "life_expectancy", False),
        ("rate-sources-ratios", "the built-in standard", False),  # cohort ratios use no life table
    ],
)
def test_the_first_releases_assumed_mortality_is_known_without_its_message(wording, mortality, is_assumed):
    sql = f"SELECT {ASSUMED_MORTALITY} FROM (SELECT 'rate-sources' AS code, ? AS wording, ? AS details)"
    assert rows(towns(), sql, wording, json.dumps({"mortality": mortality})) == [(is_assumed,)]
