"""Back-tests on Spain from several origins: `python -m tests.benchmarks.population_backtest`.

Every year after each origin is forecast and compared. Each origin counts the same in the means.
"""

import warnings

import pandas as pd

import xlhh
from tests.support import SHARED

ORIGINS = range(1980, 2011, 5)


def spain(name):
    return pd.read_csv(SHARED / "data" / "population" / f"spain_{name}.csv")


def rates(mortality, fertility, **settings):
    tests = {origin: xlhh.pop_backtest(mortality, fertility, origin, **settings) for origin in ORIGINS}
    return pd.concat(tests, names=["origin", None]).reset_index(level=0)


def totals(population, mortality, fertility, migration):
    """The last observed total, forecast from the population on 1 January after each origin."""
    observed = population.groupby("year")["population"].sum()
    for origin in ORIGINS:
        forecast = xlhh.pop_indicators(
            population,
            mortality,
            fertility,
            observed.index[-1],
            migration,
            base_year=origin + 1,
            last_fit_year=origin,
        )
        last = forecast[forecast["indicator"] == "total"].iloc[-1]
        yield {"origin": origin} | {
            name: last[name] / observed.iloc[-1] - 1 for name in ("median", "lower", "upper")
        }


def main():
    warnings.simplefilter("ignore")
    mortality, fertility = spain("mortality"), spain("fertility")
    scores, columns = rates(mortality, fertility), ["mae", "bias", "coverage", "width"]
    print(scores.groupby(["indicator", "model"])[columns].mean().round(3), end="\n\n")
    by_origin = scores.pivot(index="origin", columns=["indicator", "model"], values=["mae", "coverage"])
    print(by_origin.sort_index(axis=1).round(2).to_string(), end="\n\n")
    plain = rates(
        mortality,
        fertility,
        smooth_mortality="no",
        coherent="no",
        max_order=0,
        fertility_factors=1,
        changing_trends="no",
    )
    print("Plain Lee-Carter (smooth_mortality=no, coherent=no, max_order=0, fertility_factors=1)")
    print(plain[plain["model"] == "lee_carter"].groupby("indicator")[columns].mean().round(3), end="\n\n")
    norway = pd.read_csv(SHARED / "data" / "population" / "norway_fertility.csv")
    print("Norway's fertility")
    print(rates(mortality, norway).query("indicator == 'tfr'").groupby("model")[columns].mean().round(3))
    print("The last observed total: relative errors")
    print(pd.DataFrame(totals(spain("population"), mortality, fertility, spain("net_migration"))).round(3))


if __name__ == "__main__":
    main()
