"""`leslie backtest`: the errors of each method."""

from __future__ import annotations

import pandas as pd

from leslie_tasks.core.language import Language
from leslie_tasks.present.content.parts import PageTable

_FORMS = (",.0f", ".2f", ".2f", ".0%", ".0%")  # of the summary's columns


def backtest_table(rows: pd.DataFrame, summary: pd.DataFrame, say: Language) -> PageTable:
    pairs = sorted(set(zip(rows["base_year"], rows["target_year"], strict=True)))
    spans = [say("backtest-span", base=base, target=target) for base, target in pairs]
    lines = [
        (*say.words(sex, method), *map(say.number, figures, _FORMS)) for (sex, method), figures in summary.iterrows()
    ]
    header = say.words("sex", "method", "tests", "total %", "by age %", "totals in 80%", "classes in 80%")
    return PageTable("backtest", say("backtest-title", spans=spans), header, lines)
