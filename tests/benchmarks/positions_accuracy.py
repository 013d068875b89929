"""Back-tests of household forecasts by position: python -m tests.benchmarks.positions_accuracy [FILE]

FILE has the columns year, sex, age, position and persons. By default it is the Dutch register's.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import xlhh
from tests.positions.persons import CELL, SIX_TYPES, covered_if_the_model_is_true, dutch, model_of

VARIANTS = {
    "Defaults": {},
    "tree = 2": {"tree": 2},
    "residuals = by_age": {"residuals": "by_age"},
    "age_weights = yes": {"age_weights": True},
    "age_weights = yes, tree = 2": {"age_weights": True, "tree": 2},
    "trend_years = 10": {"trend_years": 10},
    "cohort_weight = 0.5": {"cohort_weight": 0.5},
    "cohort_weight = 1": {"cohort_weight": 1},
    "balance_couples = yes": {"balance_couples": True},
    "balance_couples = no": {"balance_couples": False},
}


def scores(persons, origin, settings):
    """Percentages over every year after the origin."""
    types = xlhh.hp_backtest(persons, origin, **settings)
    total, types = types[types["type"] == "all"], types[types["type"].isin(SIX_TYPES)]
    settings = {name: value for name, value in settings.items() if name != "balance_couples"}
    shares = xlhh.hp_shares(persons, persons.year.max(), base_year=origin, **settings)
    later = persons.assign(total=persons.groupby(CELL).persons.transform("sum"))
    shares = shares[shares.year > origin].merge(later).eval("observed = persons / total")
    common = shares[shares.observed >= 0.01]
    return 100 * pd.Series(
        {
            "error": types.error.abs().mean(),
            "10 years on": types[types.year == origin + 10].error.abs().mean(),
            "no change": types.no_change_error.abs().mean(),
            "covered": types.observed.between(types.lower, types.upper).mean(),
            "error of all": total.error.abs().mean(),
            "all covered": total.observed.between(total.lower, total.upper).mean(),
            "all below": (total.observed < total.lower).mean(),
            "misplaced": (shares.share * shares.total - shares.persons).abs().sum()
            / 2
            / shares.persons.sum(),
            "shares covered": common.observed.between(common.lower, common.upper).mean(),
        }
    )


def table(rows):
    print(pd.DataFrame(rows).T.round(1).to_string(), end="\n\n")


def mean_scores(persons, origins, settings):
    return pd.DataFrame([scores(persons, origin, settings) for origin in origins]).mean()


def why_totals_are_missed(persons, origins):
    """Whether the method's intervals are right when its assumptions hold, and whether its trend held."""
    model = model_of(persons, paths=200)
    covered = np.mean([covered_if_the_model_is_true(model, origin, 50) for origin in origins])
    print(f"All households covered, in 50 histories an origin drawn from the fitted model: {covered:.0%}")
    years, middle = model.history.years, model.history.years.size // 2
    fixed = (model.observed * model.history.population[middle]).sum(axis=-1).swapaxes(0, 1)
    total = np.log(model.counting.households(fixed).sum(axis=-1))
    for first, last in ((0, middle), (middle, -1)):
        pace = (total[last] - total[first]) / (years[last] - years[first])
        print(f"Households in a fixed population, {years[first]}-{years[last]}: {pace:+.2%} a year")


def main():
    warnings.simplefilter("ignore", xlhh.XlhhWarning)
    persons = pd.read_csv(sys.argv[1]) if sys.argv[1:] else dutch()
    origins = range(persons.year.min() + 6, persons.year.max() - 3, 2)
    table({origin: scores(persons, origin, {}) for origin in origins})
    table({name: mean_scores(persons, origins, settings) for name, settings in VARIANTS.items()})
    why_totals_are_missed(persons, origins)
    print("A sample of 1 in 100, drawn afresh each year")
    sample = persons.assign(persons=np.random.default_rng(1).poisson(persons.persons / 100))
    small = {"Defaults": {}, "age_weights, by_age": {"age_weights": True, "residuals": "by_age"}}
    table({name: mean_scores(sample, origins, settings) for name, settings in small.items()})


if __name__ == "__main__":
    main()
