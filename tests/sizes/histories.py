"""Histories for the solver's tests and benchmarks: real, from the paper's tables, and generated."""

import numpy as np
import pandas as pd

from tests.support import shared
from xlhh.sizes.model.curves import Curves, History


def history_of(counts, first_year=2001, names=None):
    """From counts by territory, year and size."""
    counts = np.asarray(counts, dtype=float)
    totals = counts.sum(axis=2)
    names = names or [f"T{n}" for n in range(len(counts))]
    return History(tuple(names), first_year + np.arange(counts.shape[1]), counts / totals[..., None], totals)


def real(name):
    """From a file under ../shared, read without xlhh's own reader."""
    frame = pd.read_csv(shared(name), keep_default_na=False, na_values=[""])
    codes, names = pd.factorize(frame["territory"])
    years = frame["year"].to_numpy()
    counts = np.full((len(names), np.ptp(years) + 1, frame.shape[1] - 2), np.nan)
    counts[codes, years - years.min()] = frame.iloc[:, 2:].to_numpy(dtype=float)
    return history_of(counts, years.min(), list(names))


def part(history, rows=slice(None), years=slice(None)):
    """Some territories and years."""
    names = tuple(np.array(history.territories)[rows].tolist())
    shares, totals = history.shares[rows][:, years], history.totals[rows][:, years]
    return History(names, history.years[years], shares, totals)


def optima():
    """The rows of the reference file of best known objectives."""
    return list(pd.read_csv(shared("data/reference/size_optima.csv")).itertuples())


def curve(alpha, beta, mu, first_year):
    """One territory's curve."""
    return Curves(np.array([alpha]), np.array([beta]), np.array([mu]), np.array([first_year]))


def generated(seed, territories, years, sizes, households=(200, 200_000), missing=0.0):
    """Households drawn around shares that drift towards small sizes, in areas of very different size."""
    rng = np.random.default_rng(seed)
    rank, t = np.arange(sizes), np.arange(1, years + 1)[:, None]
    shape = (territories, 1, sizes)
    alpha = -0.12 * (rank - 1) ** 2 + rng.normal(0, 0.25, shape)
    beta = -0.008 * rank + rng.normal(0, 0.006, shape)
    odds = np.exp(alpha + beta * t + rng.normal(0, 0.03, shape) * np.log(t))
    totals = np.exp(rng.uniform(*np.log(households), (territories, 1))).astype(int)
    counts = rng.multinomial(totals, odds / odds.sum(axis=2, keepdims=True)).astype(float)
    order = rng.random((territories, years)).argsort(axis=1)
    counts[order < min(int(missing * years), years - 3)] = np.nan
    return history_of(counts)
