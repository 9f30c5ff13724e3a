"""Which of two loads of the same series is current."""

from tests.tables import SECOND, ask, rows


def test_a_later_total_does_not_supersede_figures_by_age(model, db):
    model(rows(SECOND // 100, 2020, measure="deaths"), rows(SECOND, 2020), steps=0)
    model(rows([900], 2020, measure="deaths", ages=[""]), name="total.csv", steps=0)
    deaths = ask(db, "SELECT count(*), sum(value) FROM observations WHERE measure = 'deaths'")
    assert deaths == [(len(SECOND), (SECOND // 100).sum())]
