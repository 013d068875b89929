"""Small tables for the tests."""

from functools import cache

import numpy as np
import pandas as pd

from tests.support import shared
from xlhh.population import example
from xlhh.sheets.frames import long_frame

SEXES = ["female", "male"]
AGES = np.arange(101)
GOMPERTZ = 2e-4 + 3e-5 * np.exp(0.095 * AGES)
PLACES = (
    example.Place("North", 600_000, tfr=1.6, seed=2),
    example.Place("South", 900_000, e0_male=79, seed=3),
)


@cache
def spain(name):
    return pd.read_csv(shared(f"data/population/spain_{name}.csv"), dtype={"age": str})


def by_age(territories=("Here",), years=(2020,), **values):
    return long_frame({"territory": territories, "year": years, "sex": SEXES, "age": AGES}, **values)


def people(values=1000.0, **labels):
    return by_age(population=values, **labels)


def deaths(values=GOMPERTZ, **labels):
    return by_age(rate=values, **labels)


def births(rate=0.05):
    return long_frame({"age": np.arange(15, 50)}, rate=rate)


def still():
    """Nobody is born or dies."""
    return deaths(0.0), births(0.0)


def histories(*places):
    """The example's population, mortality and fertility, the rates in long form."""
    tables = example.tables(*places)
    mortality = tables["mortality"].melt(["territory", "sex", "age"], var_name="year", value_name="rate")
    fertility = tables["fertility"].melt(["territory", "age"], var_name="year", value_name="rate")
    return tables["population"], mortality, fertility


def totals(frame, column="population"):
    return frame.groupby("year")[column].sum()


def indicator(frame, name):
    return frame[frame["indicator"] == name].set_index("year")


def said(frame, words):
    return any(words in warning for warning in frame.attrs["warnings"])
