"""Waves simulated from known tables, for the estimation to recover."""

import numpy as np
import pandas as pd

from tests.microsim import runs
from xlhh.arrays import quotient
from xlhh.microsim.model.fitting.transitions import VISIBLE

TRUE = dict(zip(VISIBLE, (0.7, 1.4, 1.3, 0.8, 1.8, 2, 0.6, 1.5, 1.3, 3, 1.5, 0.6, 1.7), strict=True))
"""The factors on the illustrative tables, which the estimation never sees."""
EMPTY = dict.fromkeys(VISIBLE)
COLUMNS = (
    "year person_id household_id sex age partner_id mother_id father_id marital labour dwelling education "
    "parity study_end union_year birthplace arrival_year weight"
)


def simulated(size, gap=1, seed=7):
    """The true model, and its two waves. They begin a year in, when the copies of a person differ."""
    factors = runs.rows("event factor", *TRUE.items())
    model = runs.model({"factors": factors}, simulated_persons=size, years=gap + 1, seed=seed)
    yearly, _ = runs.censuses(model)
    return model, pd.concat([yearly[1], yearly[-1]], ignore_index=True)[COLUMNS.split()]


def recovered(truth, estimates, first):
    """By event: the estimated over the true probability, as a mean over those at risk; and the cases seen."""
    found = {}
    for event, one in estimates.items():
        table = truth.schedules[event].at(2026)
        table = (
            table[truth.schedules[event].class_of[1:4], 0] if event == "birth" else table[: len(one.at_risk)]
        )
        persons = np.bincount(first.age, minlength=121) + 1e-9
        ages = [slice(band.low, band.high and band.high + 1) for band in one.ages]
        true = np.array([np.average(table[:, age], axis=1, weights=persons[age]) for age in ages]).T
        exposure = one.at_risk
        if event == "birth":  # all women are counted, and only those in a couple are exposed
            exposure = quotient(one.at_risk * one.observed, one.probability, 0.0)
        found[event] = (
            (exposure * one.probability).sum() / (exposure * np.minimum(true, 1)).sum(),
            one.seen.sum(),
        )
    return pd.DataFrame(found, ["ratio", "cases"]).T
