"""How the projection and two simple rivals would have done from an earlier year."""

from __future__ import annotations

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, quotient
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import Survey, settle_base_year
from xlhh.labour.model.ages import Axes, folded, group_means, standard_weights
from xlhh.labour.model.projection import prepare, project, up_to
from xlhh.labour.model.scenario import Scenario
from xlhh.messages import listing
from xlhh.notices import warn
from xlhh.settings import Settings
from xlhh.sheets.frames import long_frame

MODELS = ("projection", "carried", "unchanged")


def backtest(survey: Survey, last_fit_year: int, scenario: Scenario, settings: Settings) -> pd.DataFrame:
    """The mean absolute error over the table's own age groups under 65, by years ahead."""
    settle_base_year(survey, last_fit_year, "last_fit_year")
    survey = _observed_in(survey, last_fit_year)
    later = survey.years > last_fit_year
    if not later.any():
        cause = f"last_fit_year is {last_fit_year}, so no later year is left to test on."
        raise InputError(cause, f"Give a year before {survey.years[-1]}.")
    tested = [band.high is not None and band.high < 65 for band in survey.bands]
    if not any(tested):
        raise survey.table.error("No age group ends before 65.", "Give the rates by age group.")
    start = prepare(up_to(survey, last_fit_year), int(survey.years[-1]), settings)
    horizons, ages = survey.years[later] - last_fit_year, survey.ages
    rivals = (
        scenario,
        Scenario(women="carried", ratio_limits=scenario.ratio_limits),
        Scenario(women="unchanged"),
    )
    rates = np.stack([project(start, rival, {}, settings).values[:, horizons] for rival in rivals], axis=1)
    bands = [band for band, test in zip(survey.bands, tested, strict=True) if test]
    means = group_means(rates, folded(standard_weights(), ages), bands, ages)
    misses = np.abs(means - survey.rates[:, None, later][..., tested]).swapaxes(2, 3)
    errors = quotient(np.nansum(misses, axis=4), (~np.isnan(misses)).sum(axis=4))
    axes: Axes = {"territory": survey.territories, "model": MODELS, "sex": SEXES, "horizon": horizons}
    return long_frame(axes, mae=errors).dropna(subset="mae")


def _observed_in(survey: Survey, year: int) -> Survey:
    """The territories that a projection from this year is possible for."""
    usable = survey.usable[:, np.searchsorted(survey.years, year)]
    if not usable.any():
        cause = f"last_fit_year is {year}, which lacks a sex or most ages."
        raise InputError(cause, "Give a year that has both sexes at all ages.", survey.table.cell(year=year))
    if lacking := [survey.territories[place] for place in np.flatnonzero(~usable)]:
        warn(f"Left out, for lack of rates in {year}: {listing(lacking)}.", survey.table.cell(year=year))
    return survey.of(np.flatnonzero(usable).tolist())
