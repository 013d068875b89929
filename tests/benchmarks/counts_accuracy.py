"""Accuracy of POP_RATES in towns and of POP_SMALL_AREAS: `python -m tests.benchmarks.counts_accuracy`.

It needs the real data beside the checkout. Name `towns` or a set of populations to run only those.
"""

import sys
import warnings
from itertools import pairwise

import numpy as np
import pandas as pd

import xlhh
from tests.support import SHARED
from xlhh.arrays import SEXES
from xlhh.population.model.lifetable import life_table
from xlhh.sheets.frames import long_frame

FIVES = np.array([0, 1, *range(5, 90, 5)])


def read(name):
    frame = pd.read_csv(SHARED / "data" / f"{name}.csv", dtype={"age": str})
    return frame.assign(age=frame["age"].str.extract(r"(\d+)")[0].astype(int))


def labels(ages):
    closed = [low if high == low + 1 else f"{low}-{high - 1}" for low, high in pairwise(ages)]
    return [*closed, f"{ages[-1]}+"]


def country(name, year, grouped):
    """A country's first ages, and its deaths and exposure by sex and age."""
    own = read("population/deaths_and_exposure").query("territory == @name and year == @year")
    starts = FIVES if grouped else np.arange(101)
    own = own.assign(age=starts[np.searchsorted(starts, own["age"], side="right") - 1])
    cube = own.groupby(["sex", "age"])[["deaths", "exposure"]].sum()
    return starts, *(cube[column].to_numpy().reshape(2, -1) for column in cube)


def town_errors(name, year, grouped=False, level=1.0, towns=300, alone=False, persons=5000):
    """Errors of life expectancy, by town and sex, from one year of Poisson deaths at a country's rates.

    The towns have `level` times those rates. Unless each is given alone, the country is in the table too.
    The errors are shifted by the luck that all the towns' deaths share, so that their mean is the bias.
    """
    ages, deaths, exposure = country(name, year, grouped)
    rates, lived = level * deaths / exposure, exposure * persons / exposure.sum()
    drawn = np.random.default_rng(1).poisson(rates * lived, (towns, *lived.shape))

    def estimate(died, at_risk):
        axes = {"territory": [f"town {n}" for n in range(len(died))], "year": [year], "sex": SEXES}
        axes["age"] = labels(ages)
        found = xlhh.pop_rates(long_frame(axes, deaths=died[:, None]), long_frame(axes, exposure=at_risk))
        return found["rate"].to_numpy().reshape(died.shape)

    if alone:
        found = np.concatenate([estimate(one[None], lived) for one in drawn])
    else:
        everyone = np.stack([*[lived] * towns, exposure])[:, None]
        found = estimate(np.concatenate([drawn, deaths[None]]), everyone)[:-1]
    errors = life_table(found, ages).ex[..., 0] - life_table(rates, ages).ex[..., 0]
    luck = np.add.reduceat(drawn - rates * lived, np.searchsorted(ages, [0, 15, 40, 60, 75]), axis=-1)
    luck = luck.reshape(towns, -1)
    return errors - luck.mean(axis=0) @ np.linalg.lstsq(luck - luck.mean(axis=0), errors)[0]


def towns():
    print("Towns of 5,000, one year: bias of life expectancy for women and men, and its standard deviation")
    for name, year, grouped in [
        ("Norway", 2019, False),
        ("Norway", 1990, True),
        ("France", 2005, False),
        ("France", 1980, True),
        ("Portugal", 2015, True),
        ("Portugal", 1990, True),
    ]:
        for case, options in {
            "beside their country": {},
            "with 30% more deaths": {"level": 1.3},
            "each alone": {"alone": True},
        }.items():
            errors = town_errors(name, year, grouped, **options)
            women, men = errors.mean(axis=0)
            print(f"  {name} {year}, {case}: {women:+.2f} {men:+.2f} ({errors.std(axis=0).mean():.1f})")


def populations(name):
    """By territory, year, sex and five-year group."""
    if name == "andalusia":
        frame = read("population/andalusian_provinces_population")
        frame = frame[~frame["territory"].isin(["Spain", "Andalusia"])]
    elif name == "dutch":
        frame = read("positions/dutch_provinces").rename(columns={"persons": "population"})
    else:
        frame = read(f"population/{name}_population").assign(territory=name).query("year >= 1970")
    frame = frame.assign(age=np.minimum(frame["age"] // 5 * 5, 85))
    return frame.groupby(["territory", "year", "sex", "age"])["population"].sum()


def backtest_errors(observed, origin, ahead, back=5):
    """For ratios and for linear growth, the mean absolute error of totals, and of cells as a share of all.

    Both see the two dates `back` years apart. Linear growth carries on each cell's change, down to zero.
    """
    before, start, truth = (
        observed.xs(year, level="year") for year in (origin - back, origin, origin + ahead)
    )
    past = observed.reset_index().query(f"year in {[origin - back, origin]}")
    past["age"] = past["age"].map(dict(zip(range(0, 90, 5), labels(range(0, 90, 5)), strict=True)))
    ratios = xlhh.pop_small_areas(past, origin + ahead).query(f"year == {origin + ahead}")
    line = start + (start - before) * ahead / back
    errors = []
    for found in (pd.Series(ratios["population"].to_numpy(), truth.index), line):
        totals = found.groupby("territory").sum() / truth.groupby("territory").sum() - 1
        errors.append([totals.abs().mean(), (found.clip(lower=0) - truth).abs().sum() / truth.sum()])
    return np.array(errors)


def backtests(name):
    observed = populations(name)
    years = observed.index.unique("year")
    for back, ahead in ((5, 5), (5, 10), (10, 5), (10, 10), (10, 20)):
        if origins := range(years.min() + back, years.max() - ahead + 1):
            (total, cells), (line_total, line_cells) = np.mean(
                [backtest_errors(observed, origin, ahead, back) for origin in origins], axis=0
            )
            print(
                f"{name}, {back} years back, {ahead} ahead, {len(origins)} origins: totals {total:.1%} "
                f"(linear {line_total:.1%}), by sex and age {cells:.1%} (linear {line_cells:.1%})"
            )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    for part in sys.argv[1:] or ["towns", "dutch", "spain", "norway", "andalusia"]:
        towns() if part == "towns" else backtests(part)
