"""What `leslie backtest` prints."""

from __future__ import annotations

import pandas as pd

from leslie_tasks.core.numbers import number
from leslie_tasks.present.terminal.printing import print_table


def print_backtest(rows: pd.DataFrame, summary: pd.DataFrame) -> None:
    spans = ", ".join(sorted({f"{base} to {end}" for base, end in rows[["base_year", "target_year"]].to_numpy()}))
    print_table(
        ["sex", "method", "tests", "total %", "by age %", "totals in 80%", "classes in 80%"],
        [
            (*key, int(tests), f"{total:.2f}", f"{by_age:.2f}", *(number(share, ".0%") for share in covered))
            for key, (tests, total, by_age, *covered) in summary.iterrows()
        ],
        f"Median errors, {spans}; each region is in the view `backtests`",
    )
