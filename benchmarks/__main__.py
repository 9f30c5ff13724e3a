"""The figures of docs/performance.md:  python -m benchmarks [ROW...] [--villages 84000]"""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from benchmarks.bench import Bench
from benchmarks.rows import ROWS
from flows import prefect_env

_FEWEST_VILLAGES = 400  # the refresh needs more than two regencies


def main() -> None:
    prefect_env.apply(prefect_env.NO_OUTSIDE_CALLS)  # the empty flow and the Dask workers inherit it
    prefect_env.apply({"PREFECT_SERVER_EPHEMERAL_STARTUP_TIMEOUT_SECONDS": "180"})
    prefect_env.bypass_proxy_on_loopback()
    listing = "\n".join(f"  {name:<20}{row.__doc__}" for name, row in ROWS.items())
    parser = argparse.ArgumentParser(
        description=__doc__, epilog=f"rows:\n{listing}", formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("rows", nargs="*", metavar="ROW", help="Default: all.")
    parser.add_argument("--villages", type=int, default=84_000)
    parser.add_argument("--repeats", type=int, default=3, help="Of each run of villages and prefect-extra.")
    asked = parser.parse_args()
    if unknown := set(asked.rows) - ROWS.keys():
        parser.error(f"there is no row {unknown.pop()}; choose from {', '.join(ROWS)}")
    villages = max(asked.villages, _FEWEST_VILLAGES)
    print(f"{villages:,} synthetic villages; {os.cpu_count()} cores, Python {platform.python_version()}")
    with tempfile.TemporaryDirectory() as folder:
        bench = Bench(Path(folder), villages, asked.repeats)
        for name in asked.rows or ROWS:
            ROWS[name](bench)


if __name__ == "__main__":
    main()
