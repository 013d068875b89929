"""Tables of persons for the tests."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd

from tests.support import shared
from xlhh.positions import example
from xlhh.positions.inputs.aliases import position_named
from xlhh.positions.inputs.models import fit_models
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.model.backtest import backtest
from xlhh.positions.model.fit import SIGNS
from xlhh.sheets.frames import long_frame
from xlhh.tables import read_table

CELL = ["year", "sex", "age"]
SIX_TYPES = ["men_alone", "women_alone", "married_couple", "cohabiting_couple", "lone_father", "lone_mother"]
CHOSEN_ON, SET_ASIDE = ("Netherlands", "Groningen", "Flevoland"), ("Limburg", "Noord-Holland")
"""The series on which the default trend was chosen, and those that were not seen then."""
PAPER = {"household_trend": "straight"}


def dutch():
    return pd.read_csv(shared("data/positions/netherlands.csv"))


@cache
def register():
    provinces = pd.read_csv(shared("data/positions/dutch_provinces.csv"))
    return {"Netherlands": dutch()} | {
        name: rows.drop(columns="territory") for name, rows in provinces.groupby("territory")
    }


@cache
def _generated():
    return example.persons().melt(CELL, var_name="position", value_name="persons")


def generated():
    """The template's example, 2010 to 2024, in long form."""
    return _generated().copy()


def regrouped(names):
    """The example with its positions renamed and added up. `names` maps a position to its new name."""
    persons = generated()
    persons["position"] = persons.position.map(names)
    return persons.groupby([*CELL, "position"], as_index=False, sort=False).persons.sum()


def future(years=(2025, 2030)):
    """The example's population in single ages."""
    axes = {"year": years, "sex": ["female", "male"], "age": range(106)}
    return long_frame(axes, population=example.single_ages(np.array(years)))


def population_of(persons):
    totals = persons.groupby(CELL, as_index=False, sort=False).persons.sum()
    return totals.rename(columns={"persons": "population"})


def heads_of(persons):
    """The paper's positions as numbers of heads by type, beside the population. Either partner may be one."""
    kinds = persons.position.map(position_named).str.replace("_.*children", "", regex=True)
    share = kinds.map({"married": 0.5, "cohabiting": 0.5, "other": 0.4}).fillna(1)
    rows = persons.assign(type=kinds, heads=persons.persons * share)[kinds != "child"]
    return rows.groupby([*CELL, "type"], as_index=False).heads.sum().merge(population_of(persons))


def model_of(persons, **settings):
    return fit_models(read_table(persons, PERSONS, "persons"), settings)[0]


def with_years(model, years):
    """The model that knows only these years."""
    history, kept = model.history, np.isin(model.history.years, years)
    return replace(
        model, history=replace(history, years=history.years[kept], persons=history.persons[:, kept])
    )


def headship(logits, years):
    """Heads and others in groups of a million, from logits by year, sex and five-year age group."""
    heads = 1e6 / (1 + np.exp(-logits))
    ages = [f"{5 * group}-{5 * group + 4}" for group in range(logits.shape[2])]
    axes = {"year": years, "sex": ["female", "male"], "age": ages, "position": ["head", "not head"]}
    return long_frame(axes, persons=np.stack([heads, 1e6 - heads], axis=-1))


def in_year(frame, year, by="type", column="mean"):
    return frame[frame.year == year].set_index(by)[column]


def covered_if_the_model_is_true(model, origin, histories):
    """How often the interval of all households holds them, in histories drawn from the fitted model."""
    random, fit, history = np.random.default_rng(1), model.fit, model.history
    splits, _, ages = fit.b.shape
    apart = np.abs(np.subtract.outer(np.arange(ages), np.arange(ages)))
    covered = []
    for seed in range(histories):
        steps = random.normal(fit.drift, fit.sd_innovation, (history.years.size, splits, 2))
        noise = random.multivariate_normal(np.zeros(ages), fit.correlation**apart, steps.shape)
        parts = steps.cumsum(axis=0)[..., None] * fit.b + noise * fit.sd_by_age
        logits = model.logits.values[:, :1] + np.einsum("ykpa,ps->kysa", parts, SIGNS)
        drawn = replace(history, persons=model.tree.shares(logits) * history.population)
        tested = backtest(replace(model, history=drawn, options=replace(model.options, seed=seed)), origin)
        _, _, lower, upper = tested.forecast.households
        covered.append(((lower <= tested.observed) & (tested.observed <= upper))[:, -1].mean())
    return np.mean(covered)
