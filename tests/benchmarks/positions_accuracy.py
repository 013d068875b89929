"""Back-tests of household forecasts: python -m tests.benchmarks.positions_accuracy [FILE]

FILE has the columns territory, year, sex, age, position and persons. By default the series are the Dutch
register's, those that the defaults were chosen on apart from those that were set aside, and Spain's totals.
With --settings, each setting is tested too, which takes some minutes.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import xlhh
from tests.positions.persons import (
    CHOSEN_ON,
    PAPER,
    SET_ASIDE,
    heads_of,
    model_of,
    register,
    with_years,
)
from tests.support import shared
from xlhh.positions.inputs.heads import Source
from xlhh.positions.inputs.headship import headship_for
from xlhh.positions.inputs.population import POPULATION
from xlhh.positions.model.backtest import backtest
from xlhh.tables import read_table, to_grid

PATHS = 300
VARIANTS = {
    "Defaults": {},
    "household_trend = straight": PAPER,
    "tree = 2": {"tree": "2"},
    "residuals = by_age": {"residuals": "by_age"},
    "age_weights = yes": {"age_weights": True},
    "cohort_weight = 0.5": {"cohort_weight": 0.5},
}
HISTORIES = {
    "every year": lambda years: [years[:end] for end in range(7, len(years) - 3, 2)],
    "2 censuses, 10 years apart": lambda years: [
        years[end - 10 : end + 1 : 10] for end in range(10, len(years) - 4, 2)
    ],
    "2 censuses, 5 years apart": lambda years: [
        years[end - 5 : end + 1 : 5] for end in range(5, len(years) - 4, 3)
    ],
    "1 census": lambda years: [[year] for year in years[:-4:4]],
}


def headship_model(persons, **settings):
    heads = heads_of(persons)
    source = Source("rates", to_grid(heads, "rates", {}), {})
    population = read_table(
        heads.drop_duplicates(["year", "sex", "age"]).drop(columns=["type", "heads"]),
        POPULATION,
        "population",
    )
    return headship_for(source, population, {"base_year": None} | settings)[2][0]


def scores(models, history):
    """Percentages over every territory, origin and later year. The type other is left out of the types."""
    totals, types = [], []
    for model in models:
        years = model.history.years.tolist()
        for known in HISTORIES[history](years):
            test = backtest(with_years(model, [*known, *(y for y in years if y > known[-1])]), known[-1])
            (mean, _, lower, upper), true = test.forecast.households, test.observed
            found = np.stack(
                [abs(mean / true - 1), abs(test.unchanged / true - 1), (lower <= true) & (true <= upper)], -1
            )
            totals.append(found[:, -1])
            types.append(found[:, ~np.isin(test.forecast.types, ["other", "all"])].mean(axis=1))
    names = ["error", "unchanged", "covered"]
    figures = np.concatenate([np.vstack(totals).mean(axis=0), np.vstack(types).mean(axis=0)])
    return pd.Series(100 * figures, [*names, *(f"types: {name}" for name in names)])


def spain():
    """One survey's headship of 2009, held, against the growth of another survey's households."""
    persons = pd.read_csv(shared("data/microsim/spain_2009_persons.csv"))
    adults = persons.query("age >= 15").assign(age=lambda f: (f.age // 5 * 5).clip(upper=80))
    # The file names no head, so a household is shared among its adults.
    adults["heads"] = adults.weight / adults.groupby("household_id").age.transform("size")
    heads = adults.groupby(["sex", "age"], as_index=False).agg(
        heads=("heads", "sum"), population=("weight", "sum")
    )
    rates = heads.assign(year=2009, rate=heads.pop("heads") / heads.pop("population"))
    rates["age"] = ["80+" if age == 80 else f"{age}-{age + 4}" for age in rates.age]
    population = pd.read_csv(shared("data/population/spain_population.csv"))
    found = xlhh.hh_headship(rates, population, 2019).set_index("year")[["households", "lower", "upper"]]
    true = (
        pd.read_csv(shared("data/sizes/spain_with_2021_break.csv"), index_col="year").iloc[:, 1:].sum(axis=1)
    )
    return (100 * (found / found.households[2009]).div(true / true[2009], axis=0) - 100).dropna()


def show(title, frame):
    print(title, frame.round(2).to_string(), sep="\n", end="\n\n", flush=True)


def main():
    warnings.simplefilter("ignore", xlhh.XlhhWarning)
    if files := [name for name in sys.argv[1:] if name != "--settings"]:
        groups = {files[0]: [rows for _, rows in pd.read_csv(files[0]).groupby("territory")]}
    else:
        groups = {", ".join(names): [register()[name] for name in names] for names in (CHOSEN_ON, SET_ASIDE)}
        show("Spain: percent above the observed growth since 2009", spain())
    for title, series in groups.items():
        rows = {}
        for kind, fit in (("positions", model_of), ("headship", headship_model)):
            models = [fit(persons, paths=PATHS) for persons in series]
            rows |= {f"{kind}, {history}": scores(models, history) for history in HISTORIES}
        show(title, pd.DataFrame(rows).T)
    if "--settings" in sys.argv:
        series = [persons for group in groups.values() for persons in group]
        rows = {
            name: scores([model_of(persons, paths=PATHS, **settings) for persons in series], "every year")
            for name, settings in VARIANTS.items()
        }
        show("Settings, on all the series", pd.DataFrame(rows).T)


if __name__ == "__main__":
    main()
