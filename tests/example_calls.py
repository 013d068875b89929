"""One small, valid call of every worksheet function: its arguments in order, with None for one left out."""

from functools import cache

import xlhh
from xlhh import catalog

FEW = {"paths": 20, "seed": 3}


def example(kind, sheet):
    return next(spec for spec in catalog.kinds()[kind].inputs if spec.name == sheet).example()


def _sizes():
    data = example("sizes", "households")
    spain = data[data.territory == "Spain"]
    parts = [["territory", "year", 1, "2+"], ["a", 2030, 1, 3], ["b", 2030, 2, 2], ["ab", 2030, 2, 3]]
    totals = [["territory", "year", "households"], ["a", 2030, 40], ["b", 2030, 60], ["ab", 2030, 100]]
    return {
        "XLHH_READ": [spain],
        "XLHH_CHECK": [spain],
        "HOR_FIT": [data, {"method": "likelihood"}],
        "IHOR_FIT": [data],
        "IHORC_FIT": [data, 2050, 0.02],
        "HOR_FORECAST": [spain, 2025],
        "IHOR_FORECAST": [spain, 2025],
        "IHORC_FORECAST": [data, 2025, 2040, None, None, {"year_discount": 0.95}],
        "IHOR_BOUNDED": [spain, 2030, [["year", "size", "upper"], [2030, 1, 0.28]]],
        "HH_SHARES": [xlhh.ihor_fit(spain), 2020, 2025],
        "HH_FORECAST": [spain, 2025],
        "HH_BACKTEST": [spain, 2015],
        "HH_COUNTS": [parts, totals],
        "HH_RECONCILE": [parts, totals, [["territory", "parent"], ["a", "ab"], ["b", "ab"]]],
    }


def _labour():
    rates, references = example("labour", "rates"), example("labour", "references")
    recent, sweden = rates[rates.year > 2007], references[references.territory == "Sweden"]
    population = example("labour", "population").query("scenario == 'Medium'").drop(columns="scenario")
    projection = xlhh.lf_project(recent, 2011)
    return {
        "LF_CURVE": [recent],
        "LF_PROBABILITIES": [recent],
        "LF_RATIOS": [rates, 2010],
        "LF_PROJECT": [recent, 2011, None, sweden, {"exit_convergence": 2035}],
        "LF_FORECAST": [rates, 2012, [["sex", "year", "retirement_age"], ["male", 2012, 66]]],
        "LF_PROVINCES": [projection, example("labour", "provinces"), 2020],
        "LF_ACTIVE": [projection, population],
        "LF_DECOMPOSE": [projection, population, 2009],
        "LF_BACKTEST": [rates, 2006],
        "LOGISTIC_TREND": [[["year", "value"], [2000, 0.2], [2001, 0.3], [2002, 0.45]], 2005, 0, 1],
    }


def register():
    """Two years of the example's population, with the deaths and births between them."""
    start, mortality, fertility = (example("population", n) for n in ("population", "mortality", "fertility"))
    past = xlhh.pop_project(start, mortality, fertility, 2026)
    first = past[past.year == 2025]
    died = first.drop(columns="population").assign(deaths=(first.population * mortality[2024]).round())
    return past, died, [["year", "births"], [2025, 16_000]]


def _population():
    start, deaths, births, migration, stock = (
        example("population", name)
        for name in ("population", "mortality", "fertility", "migration", "immigrants")
    )
    deaths, births = (
        frame[[c for c in frame if isinstance(c, str) or c > 2009]] for frame in (deaths, births)
    )
    tables, grid = [start, deaths, births, 2026], [250_000, 500_000, 50_000]
    twins = [[*start.columns], *([name, *row[1:]] for name in "ab" for row in start.to_numpy().tolist())]
    past, died, born = register()
    return {
        "POP_RATES": [died, past],
        "POP_MIGRATION": [past, died, born],
        "POP_SMALL_AREAS": [past, 2030, [["year", "population"], [2030, 2_000_000]]],
        "POP_LIFETABLE": [deaths[["sex", "age", 2024]], {"abridged": "yes"}],
        "POP_LEECARTER": [deaths],
        "POP_BOUNDS": [stock, *grid],
        "POP_BOUNDED": [stock, 2030, *grid, FEW],
        "POP_PROJECT": [*tables, migration],
        "POP_MULTIREGIONAL": [twins, *tables[1:], [["origin", "destination", "rate"], ["a", "b", 0.01]]],
        "POP_BALANCE": [*tables, migration],
        "POP_FORECAST": [*tables, migration, FEW],
        "POP_INDICATORS": [*tables, None, FEW],
        "POP_PATHS": [*tables, None, {"paths": 2}],
        "POP_RATE_FORECAST": [deaths, births, 2026, FEW],
        "POP_BACKTEST": [deaths, births, 2021, FEW],
        "POP_FERTILITY_CURVE": [[["year", "tfr", "mean_age", "variance"], [2030, 1.4, 32, 30]]],
        "POP_MORTALITY_CURVE": [[["sex", "life_expectancy"], ["female", 86], ["male", 81]]],
    }


def _positions():
    persons, population = (
        example("positions", "persons").query("year > 2016"),
        example("positions", "population"),
    )
    rates = [["year", "age", "rate"], [2021, "15-34", 0.22], [2021, "35-64", 0.53], [2021, "65+", 0.62]]
    housing = [["vacancy", "second_homes", "losses"], [0.04, 0.06, 0.002]]
    shares = xlhh.hp_shares(persons, 2025, paths=2).query("year == 2025").iloc[:, :6]
    return {
        "HP_SHARES": [persons, 2025, FEW],
        "HP_HOUSEHOLDS": [persons, population, 2026, FEW],
        "HP_ERRORS": [persons],
        "HP_SHARES_AROUND": [persons, shares, 2025, FEW],
        "HP_HOUSEHOLDS_AROUND": [persons, shares, population, 2025, FEW],
        "HP_PERSONS": [persons, population, 2025, None, FEW],
        "HP_INDICATORS": [persons, population, 2026, None, FEW],
        "HP_GROWTH": [persons, population, 2026, None, FEW],
        "HH_HEADSHIP": [rates, population, 2026, FEW],
        "HH_GROWTH": [rates, population, 2026],
        "HH_DWELLINGS": [[["year", "households"], [2024, 900], [2025, 918]], housing],
        "HP_BACKTEST": [persons, 2022, FEW],
    }


@cache
def example_calls():
    return _sizes() | _labour() | _population() | _positions()
