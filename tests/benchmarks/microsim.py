"""Speed and memory of the microsimulation: python -m tests.benchmarks.microsim [--persons FILE] [SIZE ...]

All events are on, with the template's tables, for 25 years on one core. Each size runs in a new process. The
time is CPU time, and covers the events and the yearly counts and checks; reading, expanding and imputing are
timed apart. Memory is the process's peak, everything included.
"""

import argparse
import multiprocessing
import resource
import sys
import time
from concurrent.futures import ProcessPoolExecutor

from tests.microsim import runs
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.report.checks import checks
from xlhh.microsim.report.results import Results
from xlhh.notices import collect_warnings

SIZES = (280_000, 2_800_000, 8_200_000)
LEAST_SPEED, LEAST_RATIO, MOST_MEMORY = 1e6, 0.7, 4e9


def measure(size, persons, years):
    began = time.process_time()
    with collect_warnings():
        model = runs.model(
            persons and {"persons": persons}, simulated_persons=size, replicates=1, years=years
        )
    ready = time.process_time()
    simulation = simulate(model)
    seconds = time.process_time() - ready
    assert all(check.closes for check in checks(Results(simulation)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
    return ready - began, seconds, simulation.counts["population"][0, :-1].sum() / seconds, peak


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sizes", nargs="*", type=int, default=SIZES)
    parser.add_argument("--persons", help="a start population instead of the template's")
    parser.add_argument("--years", type=int, default=25)
    given = parser.parse_args()
    print("   persons  start, s  run, s  person-years/s  of the first  peak, GB")
    speeds, met = [], True
    for size in given.sizes:
        with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
            start, seconds, speed, peak = pool.submit(measure, size, given.persons, given.years).result()
        speeds.append(speed)
        ratio = speed / speeds[0]
        print(
            f"{size:10,} {start:9.1f} {seconds:7.1f} {speed:15,.0f} {ratio:13.0%} {peak / 1e9:9.2f}",
            flush=True,
        )
        met &= speeds[0] >= LEAST_SPEED and (ratio >= LEAST_RATIO or size > SIZES[1]) and peak <= MOST_MEMORY
    sys.exit(0 if met else "A target was missed.")


if __name__ == "__main__":
    main()
