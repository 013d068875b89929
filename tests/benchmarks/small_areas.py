"""Speed and memory of POP_SMALL_AREAS: `python -m tests.benchmarks.small_areas`.

Each case runs in a process of its own, from a DataFrame to the result table, on generated areas with 18 age
groups, 20 years ahead. Times are the least CPU time of three.
"""

import json
import subprocess
import sys
import warnings

import numpy as np

import xlhh
from tests.benchmarks.population import least_time, peak_bytes
from xlhh.arrays import SEXES
from xlhh.demography.ages import age_groups, standard_weights
from xlhh.sheets.frames import long_frame

HISTORIES = {"two dates": [2019, 2024], "six dates": list(range(2019, 2025))}


def areas(count, years):
    rng, (starts, groups) = np.random.default_rng(1), age_groups(85, 5)
    shares = np.add.reduceat(standard_weights(), starts) / standard_weights().sum() / 2
    sizes = rng.lognormal(6.5, 1.7, (count, 1, 1, 1)) + 20
    axes = {"territory": [f"area {n}" for n in range(count)], "year": years, "sex": SEXES, "age": groups}
    return long_frame(axes, population=rng.poisson(sizes * shares, (count, len(years), 2, len(groups))))


def measure(history, count):
    population = areas(count, HISTORIES[history])
    totals = [["year", "population"], [2044, population.query("year == 2024")["population"].sum()]]

    def work():
        xlhh.pop_small_areas(population, 2044, totals)

    warnings.simplefilter("ignore")
    return least_time(work), peak_bytes(work)


def in_own_process(history, count):
    command = [sys.executable, "-m", __spec__.name, history, str(count)]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def main():
    met = True
    for history in HISTORIES:
        (few, _), (many, peak) = in_own_process(history, 813), in_own_process(history, 8131)
        print(
            f"{history}: 813 areas in {few:.2f} s; 8,131 in {many:.2f} s, {many / few:.1f} x as long "
            f"(at most 12), {peak / 1e6:,.0f} MB (under 2,000)"
        )
        met &= many <= 12 * few and peak < 2e9
    return 0 if met else 1


if __name__ == "__main__":
    if sys.argv[1:]:
        print(json.dumps(measure(sys.argv[1], int(sys.argv[2]))))
    else:
        sys.exit(main())
