"""Speed and memory of household forecasts by position: python -m tests.benchmarks.positions"""

import sys
import time
import tracemalloc

import numpy as np

import xlhh
from xlhh.arrays import Band
from xlhh.positions import example
from xlhh.positions.inputs.models import fit_models
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.model.households import simulate_households
from xlhh.sheets.frames import long_frame
from xlhh.tables import read_table

PATHS, YEARS, SPLITS = 1000, np.arange(2025, 2055), 8
AGES = (*(Band(low, low + 4) for low in range(0, 95, 5)), Band(95, None))
MOST_TIMES, MOST_MB = 10, 1000


def seconds(job):
    """The least CPU time of three runs."""
    times = []
    for _ in range(3):
        start = time.process_time()
        job()
        times.append(time.process_time() - start)
    return min(times)


def megabytes(job):
    """The peak of what a job allocates."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def main():
    persons = example.persons_for(example.single_ages(example.OBSERVED), example.OBSERVED, AGES)
    ages = example.single_ages(YEARS)
    population = long_frame({"year": YEARS, "sex": ["female", "male"], "age": range(106)}, population=ages)
    paths = ages * np.random.default_rng(1).uniform(0.9, 1.1, (PATHS, 1, 1, 1))

    def by_path():
        model = fit_models(read_table(persons, PERSONS, "persons"), {})[0]
        return simulate_households(model, paths, YEARS, range(PATHS)).by_type

    jobs = {
        "HP_HOUSEHOLDS": lambda: xlhh.hp_households(persons, population, YEARS[-1]),
        "HP_HOUSEHOLDS, unbalanced": lambda: xlhh.hp_households(
            persons, population, YEARS[-1], balance_couples=False
        ),
        "HP_SHARES": lambda: xlhh.hp_shares(persons, YEARS[-1]),
        "Population arrays by path": by_path,
    }
    shape = (PATHS, YEARS.size, 2, len(AGES), SPLITS)
    floor = seconds(lambda: np.exp(np.random.default_rng(1).standard_normal(shape)))
    print(f"numpy draws and exponentiates {np.prod(shape):,} normal numbers in {floor:.3f} s")
    met = True
    for name, job in jobs.items():
        taken, peak = seconds(job), megabytes(job)
        met &= taken <= MOST_TIMES * floor and peak < MOST_MB
        print(f"{name:26} {taken:6.3f} s {taken / floor:5.1f} times {peak:6.0f} MB")
    return 0 if met else 1


if __name__ == "__main__":
    sys.exit(main())
