"""Time and memory of reading grow in proportion to the table: `python -m tests.benchmarks.tables`."""

import io
import sys
import tempfile
import time
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pandas as pd

from tests.support import shared
from xlhh.tables import Schema, read_records, read_table, write_csv

SIZES = Schema(("year", "size"))
MOST = 13
"""Ten times the data may cost this many times as much."""


def seconds(task, times):
    start = time.process_time()
    for _ in range(times):
        task()
    return (time.process_time() - start) / times


def megabytes(task):
    """The peak of the memory that Python and numpy take."""
    tracemalloc.start()
    task()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def copies(municipalities, count):
    """The municipalities `count` times over, under other names and with other counts."""
    parts = []
    for copy in range(count):
        part = municipalities.assign(territory=municipalities["territory"] + f" {copy}")
        part.iloc[:, 2:] += copy
        parts.append(part)
    return pd.concat(parts, ignore_index=True)


def tasks(wide, folder):
    """Each way of reading the table, and writing it, by name."""
    folder.mkdir()
    long = wide.melt(["territory", "year"], var_name="size", value_name="households")
    spanish = wide.astype(dict.fromkeys(wide.columns[2:], float))
    spanish.iloc[:, 2:] += np.random.default_rng(1).random((len(wide), wide.shape[1] - 2)).round(2)
    wide.to_csv(folder / "wide.csv", index=False)
    long.to_csv(folder / "long.csv", index=False)
    spanish.to_csv(folder / "spanish.csv", index=False, sep=";", decimal=",", encoding="utf-16")
    wide.to_excel(folder / "wide.xlsx", index=False, engine="xlsxwriter")
    crowded = wide.assign(Total=wide.iloc[:, 2:].sum(axis=1), Rented=wide.iloc[:, 2] // 2)
    return {
        "wide CSV": lambda: read_table(folder / "wide.csv", SIZES, "data"),
        "long CSV": lambda: read_table(folder / "long.csv", SIZES, "data"),
        "decimal commas": lambda: read_table(folder / "spanish.csv", SIZES, "data"),
        "xlsx": lambda: read_table(folder / "wide.xlsx", SIZES, "data"),
        "DataFrame": lambda: read_table(wide, SIZES, "data"),
        "with totals": lambda: read_table(crowded, SIZES, "data"),
        "list of records": lambda: read_records(folder / "long.csv", "data").numbers("households"),
        "writing CSV": lambda: write_csv(long, io.StringIO()),
    }


def main():
    warnings.simplefilter("ignore")
    municipalities = pd.read_csv(shared("data/sizes/swiss_municipalities.csv"))
    print(f"{'':16}{'1x s':>8}{'10x s':>8}{'ratio':>7}{'1x MB':>8}{'10x MB':>8}{'ratio':>7}")
    worst = 0
    with tempfile.TemporaryDirectory() as folder:
        small, large = (tasks(copies(municipalities, n), Path(folder, str(n))) for n in (1, 10))
        for name in small:
            # Turn about, and for equally long, so that the machine's load weighs on both alike.
            short, long = np.min(
                [(seconds(small[name], 10), seconds(large[name], 1)) for _ in range(3)], axis=0
            )
            little, much = megabytes(small[name]), megabytes(large[name])
            worst = max(worst, long / short, much / little)
            print(f"{name:16}{short:8.2f}{long:8.2f}{long / short:7.1f}", end="")
            print(f"{little:8.0f}{much:8.0f}{much / little:7.1f}")
    return int(worst > MOST)


if __name__ == "__main__":
    sys.exit(main())
