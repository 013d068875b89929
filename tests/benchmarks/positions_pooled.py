"""Rebuilds the figures of xlhh/positions/model/pooled.py: python -m tests.benchmarks.positions_pooled [FILE]

FILE has the columns territory, year, sex, age, position and persons, and many years. By default the series
are the Netherlands and four provinces. Every year is an origin, and every later year a test.
"""

import sys
import warnings

import numpy as np
import pandas as pd
from scipy.stats import norm

import xlhh
from tests.positions.persons import model_of, register, with_years
from xlhh.positions.model import pooled

LEVEL, GAPS = 0.8, (5, 10)
Z = norm.ppf((1 + LEVEL) / 2)


def misses(model, years):
    """By later year, what the point forecast from `years` missed: all households, and the logits."""
    early, history = with_years(model, years), model.history
    later = history.years > years[-1]
    centre = early.centre(history.years[later])
    found, true = (
        model.counting.households(persons.sum(axis=-1).swapaxes(0, 1)).sum(axis=-1)
        for persons in (model.tree.shares(centre) * history.population[later], history.persons[:, later])
    )
    free = early.logits.free[:, None]
    errors = np.where(free, model.logits.values[:, later], 0) - np.where(free, centre, 0)
    weights = np.broadcast_to(free * early.logits.information[:, None, None], errors.shape)
    weights = weights / weights.sum(axis=(0, 2, 3), keepdims=True)
    by_split = weights.sum(axis=(2, 3), keepdims=True)
    common = (errors * weights).sum(axis=(2, 3), keepdims=True) / by_split
    horizon = history.years[later] - years[-1]
    scale = Z * horizon[:, None, None] ** pooled.POWER
    return {
        "horizon": horizon,
        "total": np.abs(np.log(true / found)),
        "pace": np.full(horizon.size, early.pace),
        "common": np.broadcast_to(np.abs(common / scale), errors.shape).ravel(),
        "by_age": np.abs((errors - common) / scale).ravel(),
        "weights": weights.ravel(),
    }


def weighted_quantile(errors, weights):
    """Each logit counts by its binomial information, so that splits of few persons do not set the figure."""
    order = np.argsort(errors)
    reached = np.cumsum(weights[order])
    return errors[order][np.searchsorted(reached, LEVEL * reached[-1])]


def pool(models, censuses):
    """The pooled errors, and the power of the horizon by which the error of all households grows."""
    tests = [misses(model, years) for model in models for years in censuses(model.history.years.tolist())]
    found = {name: np.concatenate([test[name] for test in tests]) for name in tests[0]}
    needed = (found["total"] / Z / found["horizon"] ** pooled.POWER) ** 2 - (pooled.PACE * found["pace"]) ** 2
    by_persons = [weighted_quantile(found[name], found["weights"]) for name in ("common", "by_age")]
    figures = np.sqrt(max(np.quantile(needed, LEVEL), 0)), *by_persons
    power = np.polyfit(np.log(found["horizon"]), np.log(found["total"]), 1)[0]
    return pooled.Pooled(*(float(f"{figure:.2g}") for figure in figures)), power


def one_census(years):
    return [[year] for year in years[:-1]]


def two_censuses(years):
    return [[year - gap, year] for gap in GAPS for year in years[:-1] if year - gap in years]


def main():
    warnings.simplefilter("ignore", xlhh.XlhhWarning)
    if sys.argv[1:]:
        series = [rows for _, rows in pd.read_csv(sys.argv[1]).groupby("territory")]
    else:
        series = list(register().values())
    models = list(map(model_of, series))
    for name, censuses in (("HELD", one_census), ("TRENDED", two_censuses)):
        figures, power = pool(models, censuses)
        print(f"{name} = {figures}; errors grow by the power {power:.2f}, and POWER is {pooled.POWER}")


if __name__ == "__main__":
    main()
