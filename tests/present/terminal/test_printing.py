import sys

import pytest
from rich.text import Text

from flows.cli.screen import Screen
from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import PageTable


@pytest.mark.parametrize("width", [20, 47, 60, 80, 200])
def test_a_table_fits_the_screen_and_loses_no_digit(capsys, monkeypatch, width):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    numbers = [f"{1_234_567 + n:,}" for n in range(7)]
    Screen().table(["rank", "region", *(f"persons {2020 + n}" for n in range(7))], [[1, "Balai Tongah Koto", *numbers]])
    shown = Text.from_ansi(capsys.readouterr().out).plain
    assert {*numbers, "Balai", "Tongah", "Koto"} <= set(shown.split())
    assert max(map(len, shown.splitlines())) <= width


def test_figures_are_printed_in_ascii_but_users_data_as_it_is(capsys):
    say = Language("id")
    row = ["λ₁", say.number(-1.5, ".1f"), say.number(None)]
    Screen().show([PageTable("test", "", ["a", "b", "c"], [row])])
    assert capsys.readouterr().out.splitlines()[2].split() == ["lambda1", "-1,5"]
    Screen().table(["a", "b", "c"], [row])
    assert capsys.readouterr().out.splitlines()[2].split() == ["λ₁", "−1,5", "–"]
