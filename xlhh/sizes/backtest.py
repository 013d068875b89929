"""Fit on the early years, and measure the errors in the later ones."""

from __future__ import annotations

from typing import Literal

import numpy as np
import pandas as pd

from xlhh.arrays import Bools
from xlhh.errors import InputError, listing
from xlhh.notices import collect_warnings, warn
from xlhh.settings import Settings
from xlhh.sheets.frames import long_frame
from xlhh.sizes.history import YEARS_NEEDED, usable_years, year_weights
from xlhh.sizes.hor import fit_curves
from xlhh.sizes.model import History
from xlhh.tables import Band

MODELS: tuple[Literal["HOR", "IHOR"], ...] = ("HOR", "IHOR")


def testable(history: History, last_fit_year: int, settings: Settings) -> Bools:
    """The territories with enough years to fit and at least one to test."""
    early = history.years <= last_fit_year
    enough = (
        usable_years(history, year_weights(history, settings))[:, early].sum(axis=1) >= YEARS_NEEDED["IHOR"]
    )
    return enough & (history.last_year > last_fit_year)


def backtest(
    history: History, sizes: tuple[Band, ...], last_fit_year: int, settings: Settings
) -> pd.DataFrame:
    """The paper's Table 5: each model's errors after `last_fit_year`, and their ratio to I-HOR's."""
    kept, early = testable(history, last_fit_year, settings), history.years <= last_fit_year
    if not kept.any():
        raise InputError(
            f"last_fit_year is {last_fit_year}, which does not leave 3 years to fit and a later one to test.",
            f"The data run from {history.years[0]} to {history.years[-1]}: give a year well inside them.",
        )
    names = np.array(history.territories, dtype=object)
    if not kept.all():
        warn(f"Not back-tested, for lack of 3 years to fit and a later one to test: {listing(names[~kept])}.")
    shares, weights = history.shares[kept], year_weights(history, settings)
    past = History(tuple(names[kept]), history.years[early], shares[:, early], history.totals[kept][:, early])
    with collect_warnings():  # They would be about the shortened series, not the user's.
        fits = [
            fit_curves(past, m, None if weights is None else weights[early], settings["method"])
            for m in MODELS
        ]
    errors = np.stack([fit.shares(history.years[~early]) - shares[:, ~early] for fit in fits], axis=1)
    mse = np.nanmean(errors**2, axis=2)
    base = mse[:, [MODELS.index("IHOR")]]
    return long_frame(
        {"territory": past.territories, "model": MODELS, "size": sizes},
        mse=mse,
        mae=np.nanmean(np.abs(errors), axis=2),
        mse_ratio=mse / np.where(base > 0, base, np.nan),
    )
