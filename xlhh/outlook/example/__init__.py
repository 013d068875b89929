"""An illustrative region of three provinces, whose sheets agree with one another."""

from __future__ import annotations

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from xlhh.labour import example as labour
from xlhh.labour.inputs.scenarios import scenario_sheet
from xlhh.labour.inputs.shipped import PAPER_BASE_YEAR, RECOMMENDED
from xlhh.messages import msg
from xlhh.population import example as population
from xlhh.positions import example as positions
from xlhh.sheets.frames import long_frame
from xlhh.sizes.model.reconcile import housed

SOURCE = msg("Illustrative: the figures are generated, and describe no real place.")
REGION = "Example region"
_PLACES = (
    population.Place("Example north", 650_000, 85.9, 80.6, 1.25, 0.001, 0.08, 2),
    population.Place("Example centre", 900_000, 85.6, 80.4, 1.40, 0.004, 0.13, 3),
    population.Place("Example coast", 450_000, 85.0, 79.7, 1.55, 0.0045, 0.15, 4),
)
SHEETS = (
    "population",
    "mortality",
    "fertility",
    "migration",
    "immigrants",
    "Scenarios",
    "rates",
    "provinces",
    "persons",
    "households",
)
PROVINCES = [place.name for place in _PLACES]
_YEARS = np.arange(population.BASE_YEAR - 11, population.BASE_YEAR + 1)


@cache
def sheets() -> dict[str, pd.DataFrame]:
    """By sheet name."""
    made = population.tables(*_PLACES)
    start = made["population"]["population"].to_numpy().reshape(len(_PLACES), 2, -1).sum(axis=0)
    persons = positions.persons_for(np.repeat(start[None], len(_YEARS), axis=0), _YEARS.tolist())
    persons.insert(0, "territory", REGION)
    names = {labour.REGION: REGION} | dict(zip(labour.PROVINCES, PROVINCES, strict=True))
    shift = population.BASE_YEAR - 1 - PAPER_BASE_YEAR
    rates, provinces = (
        frame.assign(territory=frame["territory"].map(names), year=frame["year"] + shift)
        for frame in (labour.rates(), labour.provinces())
    )
    side = {"rates": rates, "provinces": provinces, "persons": persons, "households": _households(persons)}
    return made | side | {"Scenarios": _scenarios()}


def _scenarios() -> pd.DataFrame:
    """The labour template's first three, each with the migration scenario of its level."""
    central, high, low = (replace(one, population=one.name.lower()) for one in RECOMMENDED[:3])
    return scenario_sheet((replace(central, name="Central"), high, low))


def _households(persons: pd.DataFrame) -> pd.DataFrame:
    """Percentages by size that fit the persons by position, a little different in each province."""
    yearly = persons.drop(columns=["territory", "sex", "age"]).groupby("year").sum()
    couples = yearly.filter(regex="^(married|cohabiting)").sum(axis=1) / 2
    alone, private = yearly["alone"].to_numpy(), yearly.drop(columns="institutional").sum(axis=1).to_numpy()
    shared = (couples + yearly["lone_parent"] + yearly["other"] / 2.5).to_numpy()
    rest = housed(
        np.tile([0.45, 0.27, 0.2, 0.08], (len(alone), 1)), shared, private - alone, np.array([2, 3, 4, 5.5])
    )
    tilt = np.exp(np.array([0, -0.04, 0, 0.06])[:, None, None] * np.arange(5))
    noise = np.exp(np.random.default_rng(1).normal(0, 0.01, (4, len(alone), 5)))
    counts = np.column_stack([alone, rest]) * tilt * noise
    percent = (100 * counts / counts.sum(axis=-1, keepdims=True)).round(1)
    columns = {name: percent[..., at] for at, name in enumerate(("1", "2", "3", "4", "5+"))}
    return long_frame({"territory": [REGION, *PROVINCES], "year": _YEARS}, **columns)
