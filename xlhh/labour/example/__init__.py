"""The template's example: the published rates of 2009 and reference curves, and an illustrative rest."""

from __future__ import annotations

from functools import cache

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Band, Floats
from xlhh.demography.ages import OLDEST, membership, standard_weights
from xlhh.labour.inputs.scenarios import scenario_sheet
from xlhh.labour.inputs.shipped import PAPER_BASE_YEAR, RECOMMENDED, packaged, recent_references
from xlhh.messages import msg
from xlhh.sheets.frames import long_frame
from xlhh.stats.logistic import expit, logit

REGION = "Andalusia (example)"
PROVINCES = ("Province A (example)", "Province B (example)", "Province C (example)")
TO_YEAR = 2035
_FIRST_PEOPLE = 2000

_PAPER = (
    "Bermúdez Parrado and Planelles Romero (2011), 'Proyección de Población Activa de Andalucía 2009-2035'"
)
RATES_SOURCE = msg(
    "2009: Encuesta de Población Activa, in percent, as published in table A1 of {paper}. "
    "The years before 2009 are illustrative: generated, not observed.",
    paper=_PAPER,
)
GENERATED = msg("The figures are illustrative: generated, not observed or officially projected.")

_GROWTH = {"Medium": 0.001, "High": 0.003, "Low": -0.001, "Frozen": -0.002}


def rates() -> pd.DataFrame:
    """2009 as published, and a past in which men entered earlier and older women were far less active."""
    groups, base = _published()
    years, ages = np.arange(1985, PAPER_BASE_YEAR + 1), np.array([17.5, *range(22, 63, 5), 70])
    back = (PAPER_BASE_YEAR - years)[:, None]
    men = expit(
        logit(base[1]) + np.minimum(0.07 * back, 0.18 + 0.01 * back) * np.exp(-(((ages - 18) / 10) ** 2))
    )
    ratio = base[0] / base[1] * _ratio(years[:, None] - ages, ages) / _ratio(PAPER_BASE_YEAR - ages, ages)
    values = (100 * np.stack([men * ratio, men], axis=1)).round(1)
    columns = {group: values[..., index] for index, group in enumerate(groups)}
    return long_frame({"territory": [REGION], "year": years, "sex": SEXES}, **columns)


def references() -> pd.DataFrame:
    """The paper's Netherlands and Sweden, and five countries ten years later."""
    return pd.concat([packaged("reference_activity_2006_2009.csv"), recent_references()], ignore_index=True)


def scenarios() -> pd.DataFrame:
    """The recommended ones, with the columns that they use first."""
    return scenario_sheet(RECOMMENDED)


def provinces() -> pd.DataFrame:
    """Three provinces around the region, in coarser age groups than it has."""
    region = np.array([[19.9, 61.3, 80.0, 72.1, 59.0, 29.2, 1.4], [31.5, 68.3, 90.9, 92.4, 87.5, 59.7, 2.3]])
    shifts = np.array([[0.3, 0.15], [0.0, 0.0], [-0.36, -0.18]])[..., None]
    values = (100 * expit(logit(region / 100) + shifts)).round(1)[:, None]
    groups = ("16-19", "20-24", "25-34", "35-44", "45-54", "55-64", "65+")
    columns = {group: values[..., index] for index, group in enumerate(groups)}
    return long_frame({"territory": PROVINCES, "year": [PAPER_BASE_YEAR], "sex": SEXES}, **columns)


def population() -> pd.DataFrame:
    """About 8 million people, with large generations born around 1972, for each of the four scenarios."""
    years, ages = np.arange(_FIRST_PEOPLE, TO_YEAR + 1), np.arange(OLDEST + 1)
    bands = [Band(0, 15), Band(16, 19), *(Band(low, low + 4) for low in range(20, 75, 5)), Band(75, None)]
    born = years[:, None, None] - ages
    cohorts = 42_000 + 30_000 * np.exp(-(((born - 1972) / 19) ** 2)) - 12_000 * expit((1940 - born) / 6)
    alive = cohorts * standard_weights() ** np.array([[0.8], [1.2]]) * np.array([[1.0], [1.02]])
    growth = np.array(list(_GROWTH.values()))[:, None, None, None, None]
    people = alive * (1 + growth * (years - PAPER_BASE_YEAR).clip(0)[:, None, None] * (1.6 - ages / 60))
    parts = (people * np.array([0.33, 0.42, 0.25])[:, None, None, None] @ membership(bands, ages).T).round()
    values = np.concatenate([parts.sum(axis=1, keepdims=True), parts], axis=1).astype(int)
    columns = {str(band): values[..., index] for index, band in enumerate(bands)}
    return long_frame(
        {"scenario": list(_GROWTH), "territory": (REGION, *PROVINCES), "year": years, "sex": SEXES}, **columns
    )


def _ratio(born: Floats, ages: Floats) -> Floats:
    """A female/male ratio that rises with the generation, is high in youth and dips in the thirties."""
    plateau = 0.2 + 0.72 * expit((born - 1954) / 8)
    dip = 1 - 0.18 * expit((1975 - born) / 8) * np.exp(
        -(((ages - 30 - 6 * expit((born - 1965) / 6)) / 7) ** 2)
    )
    youth = np.exp(-(((ages - 18) / 8) ** 2))
    return youth * 0.9 + (1 - youth) * plateau * dip


@cache
def _published() -> tuple[list[str], Floats]:
    wide = packaged("andalusia_activity_2009.csv").set_index(["sex", "age"])["rate"].unstack()
    return list(wide.columns), wide.to_numpy() / 100
