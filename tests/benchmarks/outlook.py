"""A scenario led by a plan beside a plain one, and how nearly the trend's own plan gives the trend back.

python -m tests.benchmarks.outlook

Times are CPU seconds, for the example's three provinces, 30 years and 200 paths.
"""

import time

import numpy as np
import pandas as pd

from tests.outlook.runs import PEOPLE, outlook
from tests.sweep.test_outlook import andalusia, netherlands, norway, spain
from xlhh.notices import collect_warnings
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.study import simulate

PATHS = 200
SIDE = {
    "housing": pd.DataFrame({"vacancy": [0.1]}),
    "unemployment": pd.DataFrame({"year": [2025], "rate": [0.1]}),
}


def seconds(done):
    began = time.process_time()
    with collect_warnings():
        simulate(done.chain, PATHS, 0.8)
    return time.process_time() - began


def own_plan(trend, measure, factor=1.0):
    """The trend's dwellings, jobs or population in each province, grown by `factor` a year."""
    people, block = trend.chain.people, trend.blocks[measure]
    label, first = "total" if measure == blocks.POPULATION else measure, bool(people.geography.provinces)
    growth = factor ** np.arange(len(people.years))
    return pd.concat(
        pd.DataFrame({"territory": name, "year": people.years, measure: block.of(label, at).mean * growth})
        for at, name in enumerate(people.geography.parts, first)
    )


def speed(measure, *sheets):
    settings = {"paths": PATHS, "to_year": 2055}
    trend, _ = outlook(*PEOPLE, *sheets, settings=settings, **SIDE)
    both, _ = outlook(*PEOPLE, *sheets, settings=settings, plans=own_plan(trend, measure, 1.003), **SIDE)
    plain = seconds(trend)
    print(f"{measure} with {sheets}: plain {plain:.2f} s, led {seconds(both) / plain - 1:.1f} times that")


def round_trip(name, sheets, measure, to_year):
    settings = {"paths": PATHS, "to_year": to_year, "region": None}
    trend, _ = outlook(settings=settings, **sheets, **SIDE)
    both, _ = outlook(settings=settings, plans=own_plan(trend, measure), **sheets, **SIDE)
    plain, led = both.blocks[blocks.POPULATION].summary.mean[..., 0]
    gaps = np.abs(led / plain - 1).max(axis=0)
    region = np.abs(led[0] / plain[0] - 1).max()
    print(f"{name}, {measure}: population off by {gaps[:11].max():.2%} in ten years, {gaps.max():.2%} in 25")
    print(f"    the region as a whole: {region:.2%}")


if __name__ == "__main__":
    for kind in (blocks.DWELLINGS, blocks.JOBS, blocks.POPULATION):
        speed(kind, "rates", "provinces", "persons", "households")
    speed(blocks.DWELLINGS, "persons")
    speed(blocks.DWELLINGS, "households")
    speed(blocks.JOBS, "rates", "provinces")
    round_trip("Spain", spain(2019), blocks.DWELLINGS, 2044)
    round_trip("Spain", spain(2019), blocks.JOBS, 2044)
    round_trip("Andalusia", andalusia(2017), blocks.JOBS, 2042)
    dutch = {"headship": netherlands(2024)["headship"]}
    round_trip("Norway with Dutch headship", norway(2024) | dutch, blocks.DWELLINGS, 2049)
