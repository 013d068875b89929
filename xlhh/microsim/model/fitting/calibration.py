"""Calibration: one factor on each event's table, so that simulated households follow published ones.

The factors f minimise

    sum over series of L(r(f)' C^-1 r(f)) + sum over events of (log f / PRIOR)^2

where r holds a series' n yearly errors, simulated less published, and C is their covariance. L(x) is x for
all households and for those of one person. For other series it is at most (n + 4) log(1 + x / 4), as in
Student's t, so that one which no factors can follow, because births or migration are out, does not drag
them far.

A few series cannot tell all events apart: more separations and fewer unions both leave more persons alone.
The second sum then picks the tables nearest to those given. The minimum is found by Gauss-Newton steps, whose
derivatives come from trial runs. The form of L was chosen on Spain's households of 2009-2014.

Turci and others (2010, section 3.2) ask for a second census to compare with, and leave the rest to trial and
error.
"""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlhh import progress
from xlhh.arrays import Bools, Floats
from xlhh.microsim.model.codes import Array
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.model.fitting.stocks import Stock
from xlhh.microsim.model.specification import Model

HOUSEHOLD_EVENTS = ("leaving_home", "union_dissolution", "union_formation", "complex_exit", "complex_entry")
"""Those that make and unmake private households, and on which statistics are scarce."""
LEAST, MOST = 0.1, 10.0
_PRIOR = 0.5
"""The standard deviation of a log factor: a borrowed table is seldom out by over 2.7 times."""
_NOISE, _DRIFT = 0.005, 0.003
"""Of a published series that holds all households: the error of one year, as in a survey of 40,000; and the
yearly step of a random walk, for the changes that no constant factor can follow. Set by judgement."""
_TURNOVER = 0.1
"""Roughly the share of a class of households that enters or leaves it in a year."""
_PERSONS, _FEWEST_REPLICATES = 200_000, 4
_ROUNDS = 2
_FREEDOM = 4


@dataclass(frozen=True, eq=False)
class Calibration:
    """The factors that were found, and the counts of a trial without them."""

    factors: Mapping[str, float]
    before: Mapping[str, Array]


def scaled(model: Model, factors: Mapping[str, float]) -> Model:
    """The model with these events' tables multiplied. The start population stays as it is."""
    schedules = dict(model.schedules)
    for event, factor in factors.items():
        schedules[event] = replace(schedules[event], values=schedules[event].values * factor)
    return replace(model, schedules=schedules)


def calibrate(model: Model, stocks: Sequence[Stock], events: Sequence[str], last_year: int) -> Calibration:
    """The factors of `events`, from the stocks' years after the start and up to `last_year`.

    They are rounded to three decimals, so that a run with them typed in gives the very same numbers.
    """
    trials = _Trials(model, stocks, last_year, _ROUNDS * (len(events) + 1) + 1)
    factors, before = np.ones(len(events)), trials.run({})
    errors, measured = trials.errors(before), []
    for _ in range(_ROUNDS):
        # Long steps, and the mean of the rounds, keep chance out of the derivatives.
        steps = np.maximum(factors, 1)
        moved = [
            trials.errors(trials.run(dict(zip(events, row, strict=True)))) for row in factors + np.diag(steps)
        ]
        measured.append((np.array(moved) - errors).T / steps)
        slopes = np.mean(measured, axis=0)
        factors = trials.best(factors, errors, slopes)
        errors = trials.errors(trials.run(dict(zip(events, factors, strict=True))))
    factors = trials.best(factors, errors, slopes)
    return Calibration(dict(zip(events, factors.round(3).tolist(), strict=True)), before)


class _Trials:
    """Short runs from the same seed, and their distance from the stocks."""

    def __init__(self, model: Model, stocks: Sequence[Stock], last_year: int, total: int) -> None:
        options = model.options
        replicates = min(
            math.ceil(_PERSONS / len(model.start.people)), max(options.replicates, _FEWEST_REPLICATES)
        )
        self.model = replace(
            model, years=range(model.years.start, last_year), options=replace(options, replicates=replicates)
        )
        self.stocks, self.done, self.total = stocks, 0, total

    def _used(self, stock: Stock) -> Bools:
        return (stock.years > self.model.years.start) & (stock.years <= self.model.years.stop)

    def run(self, factors: Mapping[str, float]) -> Mapping[str, Array]:
        progress.advance(self.done, self.total)
        with progress.task(""):
            counts = simulate(scaled(self.model, factors)).counts
        self.done += 1
        progress.advance(self.done, self.total)
        return counts

    def errors(self, counts: Mapping[str, Array]) -> Floats:
        """Simulated less published, made independent and of variance 1."""
        return np.nan_to_num(np.concatenate([self._errors(stock, counts) for stock in self.stocks]))

    def _errors(self, stock: Stock, counts: Mapping[str, Array]) -> Floats:
        years, scale = self.model.years, self.model.start.scale
        used = self._used(stock)
        ahead, simulated = stock.years[used] - years.start, stock.simulated(counts, scale)
        whole = stock.whole(counts, scale)
        errors = (simulated[ahead] - stock.targets(years.start, simulated[0])[used]) / whole
        chance = _TURNOVER / counts["sizes"][:, 0].sum()
        covariance = _NOISE**2 * (np.eye(ahead.size) + 1) + (_DRIFT**2 + chance) * np.minimum.outer(
            ahead, ahead
        )
        # A class varies as a count does. The total is known better than its classes, and matters most.
        variance = 0.25 if stock.classes.all() else max(simulated[0] / whole, 0.01)
        return np.asarray(np.linalg.solve(np.linalg.cholesky(variance * covariance), errors))

    def best(self, factors: Floats, errors: Floats, slopes: Floats) -> Floats:
        """The minimum, if the errors change in proportion to the factors."""
        from scipy.optimize import least_squares

        series = np.repeat(np.arange(len(self.stocks)), [self._used(stock).sum() for stock in self.stocks])
        steered = np.array([stock.is_steered for stock in self.stocks])[series]

        def terms(logs: Floats) -> Floats:
            left = errors + slopes @ (np.exp(logs) - factors)
            squares = np.bincount(series, left**2)[series] + 1e-12
            weights = (np.bincount(series)[series] + _FREEDOM) * np.log1p(squares / _FREEDOM) / squares
            return np.concatenate(
                [left * np.where(steered, 1, np.sqrt(np.minimum(weights, 1))), logs / _PRIOR]
            )

        found = least_squares(terms, np.zeros(factors.size), bounds=(math.log(LEAST), math.log(MOST)))
        return np.asarray(np.exp(found.x))
