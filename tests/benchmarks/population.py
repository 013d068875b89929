"""Speed and memory of POP_FORECAST and POP_INDICATORS: `python -m tests.benchmarks.population`.

Each case runs in a process of its own, from DataFrames to the result table, on the example, and on Spain's
data if they are beside the checkout. Times are the least CPU time of three.
"""

import json
import subprocess
import sys
import time
import tracemalloc
import warnings
from itertools import product

import numpy as np
import pandas as pd

import xlhh
from tests.support import SHARED
from xlhh.population import example

YEARS, AGES, SEXES = 50, 101, 2
FUNCTIONS = ("pop_forecast", "pop_indicators")
SPAIN = SHARED / "data" / "population"


def least_time(work):
    times = []
    for _ in range(3):
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return min(times)


def tables(data):
    if data == "example":
        return [example.tables()[name] for name in ("population", "mortality", "fertility", "migration")]
    names = ("population", "mortality", "fertility", "net_migration")
    return [pd.read_csv(SPAIN / f"spain_{name}.csv") for name in names]


def peak_bytes(work):
    """The whole process's peak; on Windows, that of Python's and numpy's allocations."""
    if sys.platform == "win32":
        tracemalloc.start()
        work()
        return tracemalloc.get_traced_memory()[1]
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)


def measure(data, function, paths):
    population, mortality, fertility, migration = tables(data)
    to_year = int(population["year"].max()) + YEARS

    def work():
        getattr(xlhh, function)(population, mortality, fertility, to_year, migration, paths=paths)

    warnings.simplefilter("ignore")
    return least_time(work), peak_bytes(work)


def main():
    rng = np.random.default_rng(1)
    numpy_time = least_time(lambda: np.exp(rng.standard_normal((1000, YEARS, AGES, SEXES))))
    print(f"numpy draws and exponentiates 1,000 x {YEARS} x {AGES} x {SEXES} normals in {numpy_time:.3f} s")
    met = True
    for data, function in product(["example", *["Spain"] * SPAIN.exists()], FUNCTIONS):
        reference, against = numpy_time, "numpy"
        for paths, most_ratio, most_bytes in ((1000, 4, 1e9), (10_000, 11, 2e9)):
            command = [sys.executable, "-m", __spec__.name, data, function, str(paths)]
            seconds, peak = json.loads(subprocess.run(command, capture_output=True, check=True).stdout)
            print(
                f"{data}, {function.upper()}, {paths:,} paths: {seconds:.2f} s, "
                f"{seconds / reference:.1f} x {against} (at most {most_ratio}), "
                f"{peak / 1e6:,.0f} MB (under {most_bytes / 1e6:,.0f})"
            )
            met &= seconds <= most_ratio * reference and peak < most_bytes
            reference, against = seconds, "1,000 paths"
    return 0 if met else 1


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(*sys.argv[1:3], int(sys.argv[3]))))
    else:
        sys.exit(main())
