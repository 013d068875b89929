"""An illustrative population, generated from the model curves. It describes no real place."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats
from xlhh.messages import msg
from xlhh.population.model import curves
from xlhh.population.model.cohort_component import Migration, advance
from xlhh.population.model.migration_ages import age_profile
from xlhh.sheets.frames import long_frame

SOURCE = msg("Illustrative: generated from Heligman-Pollard and gamma curves. It describes no real place.")
NAME = "Illustrative region"
BASE_YEAR = 2025
YEARS = np.arange(BASE_YEAR - 30, BASE_YEAR)
_AGES = [*range(100), "100+"]


@dataclass(frozen=True)
class Place:
    """A territory to generate, by its figures in the last year."""

    name: str = NAME
    persons: float = 2_000_000
    e0_female: float = 85.5
    e0_male: float = 80.3
    tfr: float = 1.4
    migration: float = 0.004
    """Mean net migration, as a share of the population."""
    immigrants: float = 0.11
    seed: int = 1


def tables(*places: Place) -> dict[str, pd.DataFrame]:
    """The sheets population, mortality, fertility, migration and immigrants. Places share most shocks."""
    made = [_generate(place) for place in places or (Place(),)]
    return {name: pd.concat([one[name] for one in made], ignore_index=True) for name in made[0]}


@lru_cache(maxsize=16)
def _generate(place: Place) -> dict[str, pd.DataFrame]:
    rng = np.random.default_rng([1, place.seed])
    shocks = 0.9 * np.random.default_rng(4).normal(size=(4, len(YEARS))) + 0.4 * rng.normal(
        size=(4, len(YEARS))
    )
    ago = YEARS[-1] - YEARS
    wander = _persistent(shocks[0], 0.6) * 0.16
    e0 = np.array([place.e0_female, place.e0_male]) - np.outer(ago + ago**2 / 200, [0.14, 0.18])
    mortality = curves.mortality_for(
        e0 + (wander - wander[-1])[:, None], np.array(list(curves.SHAPES.values()))
    )
    cycle = np.cumsum(_persistent(shocks[1], 0.4)) * 0.015
    tfr = place.tfr * np.exp(cycle - cycle[-1])
    fertility = curves.gamma_fertility(tfr, 32 - 0.08 * ago, np.full(len(YEARS), 30.0))
    net = place.persons * (place.migration + 0.0015 * _persistent(shocks[2], 0.7))
    logit = -1.5 - 0.05 * ago + 0.02 * np.cumsum(_persistent(shocks[3], 0.5))
    stock = place.persons * place.immigrants * (1 + np.exp(-logit[-1])) / (1 + np.exp(-logit))
    persons = _population(mortality, fertility, net / place.persons)
    persons *= place.persons / persons.sum()
    mortality *= np.exp(rng.normal(size=mortality.shape) / np.sqrt(mortality * persons + 25))
    fertility *= np.exp(rng.normal(size=fertility.shape) / np.sqrt(fertility * persons[0, 15:50] + 25))
    here = {"territory": [place.name]}
    return {
        "population": long_frame(
            here | {"year": [BASE_YEAR], "sex": SEXES, "age": _AGES}, population=persons.round()
        ),
        "mortality": _wide(long_frame(here | {"sex": SEXES, "age": _AGES}), mortality),
        "fertility": _wide(long_frame(here | {"age": curves.MOTHERS_AGES}), fertility),
        "migration": long_frame(here | {"year": YEARS}, net_migration=net.round()),
        "immigrants": long_frame(here | {"year": YEARS + 1}, immigrants=stock.round()),
    }


def _persistent(shocks: Floats, carried: float) -> Floats:
    return np.convolve(shocks, carried ** np.arange(len(shocks)))[: len(shocks)]


def _population(mortality: Floats, fertility: Floats, migration: Floats) -> Floats:
    """Run through a baby boom and then the history, so that the pyramid agrees with the rates."""
    persons, profile = np.ones((1, 1, 2, len(_AGES))), np.tile(age_profile(100) / 2, (2, 1))
    for year in range(-120, len(YEARS)):
        at = max(year, 0)
        rates = np.pad(fertility[at], (15, 0))
        if year < 0:
            rates *= np.interp(year, [-50, -30, -20, 0], [2.4, 2.7, 2.5, rates.sum()]) / rates.sum()
        arrivals = Migration(profile * persons.sum() * migration[at] * (year >= 0))
        deaths = mortality[at] * (1 - min(year, 0) / 40)
        persons, _ = advance(persons, deaths, rates[None, None, None], arrivals, 1.05)
    return persons[0, 0]


def _wide(labels: pd.DataFrame, rates: Floats) -> pd.DataFrame:
    by_year = pd.DataFrame(rates.reshape(len(YEARS), -1).T.round(6), columns=YEARS.tolist())
    return pd.concat([labels, by_year], axis=1)
