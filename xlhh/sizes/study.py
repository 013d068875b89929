"""Every model fitted to one workbook's households."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from xlhh import limits
from xlhh.arrays import Floats, Ints
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sizes.backtest import backtest, testable
from xlhh.sizes.counts import members
from xlhh.sizes.history import read_history, require_years, year_weights
from xlhh.sizes.hor import fit_curves
from xlhh.sizes.hypothesis import Convergence, converge
from xlhh.sizes.model import Curves, History
from xlhh.tables import Band, Records, Table

DEFAULT_HORIZON, HELD_OUT = 15, 3


@dataclass(frozen=True, eq=False)
class Study:
    """`years` runs from the first observation to to_year. The last model in `curves` gives the headlines."""

    history: History
    sizes: tuple[Band, ...]
    members: Floats
    years: Ints
    curves: dict[str, Curves]
    convergence: Convergence | None
    last_fit_year: int
    backtest: pd.DataFrame | None

    @property
    def model(self) -> str:
        """The model behind the headline figures."""
        return list(self.curves)[-1]

    def observed(self, years: Ints) -> Floats:
        """Observed shares by territory, these years and size; NaN where there are none."""
        place = np.searchsorted(self.history.years, years).clip(max=len(self.history.years) - 1)
        return np.where((self.history.years[place] == years)[:, None], self.history.shares[:, place], np.nan)


def study(households: Table, territories: Records | None, settings: Settings) -> Study:
    """Fit HOR and I-HOR, and I-HOR-C if there is a convergence year, and back-test."""
    history, sizes = read_history(households), households.labels("size")
    last, weights = int(history.last_year.max()), year_weights(history, settings)
    to_year = settings["to_year"] or last + DEFAULT_HORIZON
    limits.check_horizon(last, to_year)
    require_years(households, history, "IHOR", weights)
    curves: dict[str, Curves] = {
        "HOR": fit_curves(history, "HOR", weights, settings["method"]),
        "IHOR": fit_curves(history, "IHOR", weights, settings["method"]),
    }
    convergence = None
    if settings["convergence_year"] is not None:
        convergence = converge(
            history, settings["convergence_year"], settings["epsilon"], territories, settings
        )
        curves["IHORC"] = convergence.fit.curves
        if to_year > convergence.year:
            warn(
                f"The territories are held together in {convergence.year} only, and can drift apart after it."
            )
    elif territories is not None:
        warn("The territories sheet is not used, because convergence_year is blank.")
    last_fit_year, tested = settings["last_fit_year"] or int(history.last_year.min()) - HELD_OUT, None
    if settings["last_fit_year"] or testable(history, last_fit_year, settings).any():
        tested = backtest(history, sizes, last_fit_year, settings)
    else:
        warn(
            f"There is no back-test: it needs 3 years to fit before the last {HELD_OUT}, or a last_fit_year."
        )
    years = np.arange(history.first_year.min(), to_year + 1)
    persons = members(sizes, settings["open_size"])
    return Study(history, sizes, persons, years, curves, convergence, last_fit_year, tested)
