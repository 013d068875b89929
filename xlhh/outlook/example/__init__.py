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
from xlhh.population.model.migration_ages import age_profile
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
_EARLIER = range(population.BASE_YEAR - 15, population.BASE_YEAR, 5)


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


def sheet(name: str) -> pd.DataFrame:
    """As the template has it: the population with some earlier years, for the charts."""
    made = sheets()
    if name != "population":
        return made[name]
    return pd.concat([*_earlier_populations(made), made[name]], ignore_index=True)


def _earlier_populations(made: dict[str, pd.DataFrame]) -> list[pd.DataFrame]:
    """Each cohort taken back through the example's migration and deaths. The oldest ages just shrink."""
    start, found = made["population"], []
    persons = start["population"].to_numpy(float).reshape(len(_PLACES), 2, -1)
    profile = age_profile(persons.shape[-1] - 1) / 2
    for year in range(population.BASE_YEAR - 1, min(_EARLIER) - 1, -1):
        net = made["migration"].loc[made["migration"]["year"] == year, "net_migration"].to_numpy()
        survival = np.exp(-made["mortality"][year].to_numpy().reshape(persons.shape))
        cohorts = (persons - net[:, None, None] * profile)[..., 1:-1] / survival[..., :-2]
        persons = np.concatenate([cohorts, 0.95 * persons[..., -2:]], axis=-1)
        if year in _EARLIER:
            found.append(start.assign(year=year, population=persons.ravel().round()))
    return found[::-1]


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
