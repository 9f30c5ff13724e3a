"""What `leslie backtest` prints."""

from __future__ import annotations

import pandas as pd

from leslie_tasks.core.console import say
from leslie_tasks.present.terminal.printing import print_findings, print_table

_FORMS = (",.0f", ".2f", ".2f", ".0%", ".0%")  # of the summary's columns


def print_backtest(rows: pd.DataFrame, summary: pd.DataFrame) -> None:
    print_findings(rows.attrs.get("findings", ()))
    pairs = sorted(set(zip(rows["base_year"], rows["target_year"], strict=True)))
    spans = [say("backtest-span", base=base, target=target) for base, target in pairs]
    lines = [
        (*say.words(sex, method), *map(say.number, figures, _FORMS)) for (sex, method), figures in summary.iterrows()
    ]
    header = say.words("sex", "method", "tests", "total %", "by age %", "totals in 80%", "classes in 80%")
    print_table(header, lines, say("backtest-title", spans=spans))
