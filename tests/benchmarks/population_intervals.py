"""Rolling back-tests of the 80% intervals: `python -m tests.benchmarks.population_intervals [GROUP]`.

The group `chosen` holds the populations on which the methods were chosen, and `set_aside` the rest. Origins
are 1975, 1978 and so on. The rows `five years` and `ten years` see only that much of the past.
"""

import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd

import xlhh
from tests.support import SHARED
from xlhh.population.model.cohort_component import Start
from xlhh.population.model.migration import History, Scenario, Span, forecast_migration
from xlhh.population.model.options import MigrationOptions

DATA = SHARED / "data" / "population"
AHEAD, PATHS = (5, 10, 15, 20), 200
BY_AGE = {"chosen": ("Spain", "Norway", "Portugal"), "set_aside": ("France", "Iceland")}


@cache
def real(name):
    return pd.read_csv(DATA / f"{name}.csv", dtype={"age": str})


def of(name, country):
    return real(name).query("territory == @country and year >= 1950").drop(columns="territory")


def components(country):
    """Population, mortality, fertility and migration.

    With only deaths and exposure, the population is the mean of two years' exposure, births are the infants
    and their deaths, mothers have Spain's ages, and migration is what is left of the growth.
    """
    if country == "Spain":
        return [
            of(f"spain_{name}", country) for name in ("population", "mortality", "fertility", "net_migration")
        ]
    counts = of("deaths_and_exposure", country)
    mortality = counts.eval("rate = deaths / exposure").drop(columns=["deaths", "exposure"])
    if country == "Norway":
        migration = of("countries_summary", country)[["year", "net_migration"]]
        return real("norway_population"), mortality, real("norway_fertility"), migration
    exposure = counts.pivot_table("exposure", "year", ["sex", "age"], "sum")
    population = exposure.rolling(2).mean().dropna()
    births = counts.query("age == '0'").groupby("year")[["exposure", "deaths"]].sum().sum(axis=1)
    natural = births - counts.groupby("year")["deaths"].sum()
    migration = (population.sum(axis=1).diff().shift(-1) - natural).dropna().rename("net_migration")
    long = population.melt(value_name="population", ignore_index=False).reset_index()
    return long, mortality, fertility_giving(births, exposure["female"]), migration.reset_index()


def fertility_giving(births, women):
    def fives(ages):
        return ages.str.extract(r"(\d+)", expand=False).astype(int) // 5 * 5

    spain, groups = real("spain_fertility"), list(range(15, 50, 5))
    shape = spain.assign(age=fives(spain["age"])).pivot_table("rate", "year", "age")[groups]
    shape = shape.reindex(births.index).ffill()
    women = women.T.groupby(fives(women.columns)).sum().T[groups]
    rates = shape.mul(births / (shape * women).sum(axis=1), axis=0).rename(columns=lambda a: f"{a}-{a + 4}")
    return rates.melt(value_name="rate", ignore_index=False).reset_index()


def compare(data, tables, origin, truths, persons, **settings):
    """Migration is per 1,000 inhabitants a year, and the total in percent."""
    population, mortality, fertility, migration = (
        table[table["year"] <= origin + (at == 0)] for at, table in enumerate(tables)
    )
    found = xlhh.pop_indicators(
        population, mortality, fertility, origin + 21, migration, paths=PATHS, **settings
    )
    found = found.set_index(["indicator", "year"])
    for name, truth in truths.items():
        for ahead in AHEAD:
            if (year := origin + ahead + (name == "total")) in truth.index:
                row = found.loc[name, year]
                unit = {"total": truth[year] / 100, "net_migration": persons / 1000}.get(name, 1)
                covered, error = row["lower"] <= truth[year] <= row["upper"], row["median"] - truth[year]
                yield data, name.split("_")[0], ahead, 100.0 * covered, abs(error) / unit


def whole_countries(group):
    for country in BY_AGE[group]:
        tables = population, mortality, _, _ = components(country)
        e0 = xlhh.pop_lifetable(mortality).query("age == 0").pivot_table("ex", "year", "sex")
        total = population.groupby("year")["population"].sum()
        truths = {"total": total, "e0_female": e0["female"], "e0_male": e0["male"]}
        for origin in range(1975, total.index[-1] - 5, 3):
            if origin >= max(table["year"].min() for table in tables) + 9:
                yield from compare("by age", tables, origin, truths, total[origin + 1])
                yield from compare(
                    "five years", tables, origin, truths, total[origin + 1], first_fit_year=origin - 4
                )


def summaries(group):
    """Every other country in alphabetical order, with model death rates that have its life expectancy."""
    people, births = real("norway_population").query("year == 2000"), real("spain_fertility")
    for country in sorted(real("countries_summary")["territory"].unique())[group == "set_aside" :: 2]:
        own = of("countries_summary", country).query("e0_male > 35").set_index("year")  # not Korea at war
        e0 = own[["e0_female", "e0_male"]].rename(columns=lambda name: name[3:])
        mortality = xlhh.pop_mortality_curve(e0.reset_index().melt("year", var_name="sex", value_name="e0"))
        truths = {name: own[name] for name in ("e0_female", "e0_male", "net_migration")}
        for origin in range(1975, 2019, 6):
            persons = own["population"][origin]
            scaled = people["population"] * persons / people["population"].sum()
            start = people.assign(year=origin + 1, population=scaled)
            tables = start, mortality, births, own["net_migration"].reset_index()
            yield from compare("summary", tables, origin, truths, persons)


def summed_migration(group, data, known):
    """The same countries' migration over all the years ahead, which is what moves a total. It is per year."""
    countries = sorted(real("countries_summary")["territory"].unique())[group == "set_aside" :: 2]
    net, persons = (
        real("countries_summary").pivot_table(name, "territory", "year").loc[countries]
        for name in ("net_migration", "population")
    )
    options = MigrationOptions(paths=2 * PATHS, seed=1, max_order=3, changing_trends=True)
    for origin in range(1975, 2019, 3):
        past, years = net.loc[:, origin - known + 1 : origin], np.arange(origin + 1, origin + 21)
        start = Start(
            tuple(countries), origin + 1, persons[origin].to_numpy()[:, None, None] * np.full((2, 100), 0.005)
        )
        history = History(
            Span(past.columns[0], origin, origin),
            list(range(len(net))),
            past.to_numpy()[..., None, None] * np.full((2, 100), 0.005),
        )
        given = Scenario(np.zeros((len(net), len(years), 2, 100)))
        found = forecast_migration(given, [history], start, years, False, options)
        sums = (found.simulated + found.counts.sum(axis=(2, 3))).cumsum(axis=-1)
        for ahead in (one for one in AHEAD if origin + one in net):
            truth = net.loc[:, origin + 1 : origin + ahead].sum(axis=1)
            lower, median, upper = np.quantile(sums[..., ahead - 1], [0.1, 0.5, 0.9], axis=0)
            errors = (median - truth).abs() / persons[origin] * 1000 / ahead
            for covered, error in zip(truth.between(lower, upper), errors, strict=True):
                yield data, "summed", ahead, 100.0 * covered, error


def main(groups):
    warnings.simplefilter("ignore")
    frames = {}
    for group in groups:
        tests = [*whole_countries(group), *summaries(group)]
        for data, known in {"summary": 30, "ten years": 10, "five years": 5}.items():
            tests += summed_migration(group, data, known)
        frames[group] = pd.DataFrame(tests, columns=["data", "indicator", "ahead", "coverage", "error"])
    for group, frame in {**frames, "together": pd.concat(frames.values())}.items():
        table = frame.pivot_table(["coverage", "error"], ["data", "indicator"], "ahead", margins=True)
        print(group, table.round(2).to_string(), sep="\n")


if __name__ == "__main__":
    main(sys.argv[1:] or BY_AGE)
