import sys

import pytest
from rich.text import Text

from leslie_tasks.present.terminal.printing import print_table


@pytest.mark.parametrize("width", [20, 47, 60, 80, 200])
def test_a_table_fits_the_screen_and_loses_no_digit(capsys, monkeypatch, width):
    monkeypatch.setattr(sys.stdout, "isatty", lambda: True)
    monkeypatch.setenv("COLUMNS", str(width))
    numbers = [f"{1_234_567 + n:,}" for n in range(7)]
    print_table(["rank", "region", *(f"persons {2020 + n}" for n in range(7))], [[1, "Balai Tongah Koto", *numbers]])
    shown = Text.from_ansi(capsys.readouterr().out).plain
    assert {*numbers, "Balai", "Tongah", "Koto"} <= set(shown.split())
    assert max(map(len, shown.splitlines())) <= width
