"""`python -m tests.benchmarks.labour_forecast`: LF_FORECAST's errors, coverage and reforms on real rates.

No territory is tested with pooled errors that hold it, or its country.
"""

import sys
import warnings

import numpy as np
import pandas as pd

import xlhh
from tests.benchmarks.labour_errors import countries, histories, pooled
from tests.labour import cases
from xlhh.demography.ages import membership, standard_weights
from xlhh.labour.model.ages import folded, group_means
from xlhh.labour.model.backtest import tested_groups
from xlhh.labour.model.errors import expected_errors, matched_deviation, observed_groups
from xlhh.labour.model.forecast import combine
from xlhh.labour.model.paths import GAP_DRIFT, GAP_NOISE, RatePaths, moved
from xlhh.labour.model.projection import project
from xlhh.labour.model.scenario import Scenario

DESIGN = [
    *("Spain", "Netherlands", "Sweden", "Australia", "Austria"),
    *("Canada", "Czech Republic", "Estonia", "Japan", "Poland"),
]
"""The countries on which the method was chosen. The others, and Spain's regions, were set aside before."""
ORIGINS = range(1984, 2015, 3)
REFORMS = [
    ("United Kingdom", "female", "60-64", (2009, 60), (2016, 63)),
    ("Germany", "female", "60-64", (2011, 60), (2015, 63)),
    ("Austria", "female", "55-59", (2000, 55), (2009, 58)),
    ("Austria", "male", "60-64", (2000, 60), (2009, 62)),
    ("Spain", "female", "60-64", (2012, 65), (2021, 66)),
    ("Spain", "male", "60-64", (2012, 65), (2021, 66)),
]
"""The group that a reform reached first, and the pension age before and after it."""


def one_test(whole, origin, pool, horizons, years_seen=None):
    """A row for each horizon and sex."""
    at, ages = origin - whole.history.years[0], whole.history.ages
    truth = observed_groups(whole)[0, max(at, 0) :][: horizons[-1] + 1]
    if at < 0 or len(truth) <= horizons[0] or np.isnan(truth[0]).any():
        return []
    if years_seen:
        rates = pd.DataFrame(whole.survey.table.to_frame()).rename(columns={"value": "rate"})
        name = whole.history.territories[0]
        whole = histories(
            rates[(rates.territory == name) & rates.year.between(origin - years_seen + 1, origin)]
        )[name]
    start = whole.between(origin, origin + len(truth) - 1)
    errors, weights = expected_errors(start, pool), folded(standard_weights(), ages)
    paper = project(start, Scenario(), {}).values
    single, young = combine(start, paper), slice(len(tested_groups(start.survey)))
    forecast, paper = (group_means(rates, weights, errors.groups, ages) for rates in (single, paper))
    columns = {"forecast": forecast[0], "paper": paper[0], "unchanged": truth[0]}
    columns = {name: 100 * np.abs(rates - truth)[..., young] for name, rates in columns.items()}
    for level in (0.8, 0.95):
        lower, upper = errors.interval(forecast, level)
        columns[f"{level:.0%}"] = (100 * ((lower[0] <= truth) & (truth <= upper[0])) + 0 * truth)[..., young]
    random = RatePaths(errors, len(truth), 1)
    paths = moved(random.centred(single[0], 0), random.odds(range(300), 0))
    sizes = membership(errors.groups[young], ages)
    lower, upper = np.quantile((paths @ sizes.sum(axis=0)).sum(axis=-1), [0.1, 0.9], axis=0)
    total = (truth[..., young] @ sizes.sum(axis=1)).sum(axis=-1)
    covered = 100 * ((lower <= total) & (total <= upper)) + 0 * total
    return [
        {"sex": sex, "total 80%": covered[h], **{name: np.nanmean(v[h, s]) for name, v in columns.items()}}
        for h in horizons
        if h < len(truth)
        for s, sex in enumerate(("women", "men"))
    ]


def scores(starts, origins, pool_for, horizons=range(5, 16), years_seen=None):
    rows = [
        row
        for name, start in starts.items()
        for pool in [pool_for(name)]
        for origin in origins
        for row in one_test(start, origin, pool, horizons, years_seen)
    ]
    means = pd.DataFrame(rows).groupby("sex", sort=False).mean()
    return means.assign(ratio=means.forecast / means.unchanged, paper=means.paper / means.unchanged)


def without(name):
    return pooled([other for other in countries() if other != name])


def accuracy():
    design = {name: countries()[name] for name in DESIGN}
    others = {name: start for name, start in countries().items() if name not in DESIGN}
    regions = histories(cases.real("spanish_regions").query("territory != 'Spain'"))
    of_design, abroad = pooled(DESIGN), without("Spain")
    found = {
        "Ten, for design": scores(design, ORIGINS, without),
        "Eight set aside": scores(others, ORIGINS, lambda name: of_design),
        "Spain's regions": scores(regions, range(2005, 2018, 3), lambda name: abroad),
        "Spain alone, the same origins": scores(
            {"Spain": countries()["Spain"]}, range(2005, 2018, 3), without
        ),
        "Eight, from one year": scores(others, ORIGINS, lambda name: of_design, years_seen=1),
        "Eight, 25 to 35 ahead": scores(others, range(1975, 1996, 5), lambda name: of_design, range(25, 36)),
    }
    print("Errors in points, ratios to unchanged rates, and coverage in percent")
    print(pd.concat(found).round(3).to_string())
    aside = found["Eight set aside"]
    return aside.ratio["women"] <= 0.67 and aside.ratio["men"] <= 0.98 and aside["80%"].between(72, 88).all()


def own_errors_of_provinces():
    people = cases.real("spanish_regions_population").query("age not in ['0-15', '65+']")
    cells = cases.real("spanish_regions").merge(people)
    weight, rate = cells.groupby(["territory", "sex", "age"]).population.transform("mean"), cells.rate / 100
    sums = cells.assign(weight=weight, active=weight * rate, slope=weight * rate * (1 - rate))
    sums = sums.groupby(["year", "territory"])[["weight", "active", "slope"]].sum()
    overall, slope = ((sums[name] / sums.weight).unstack() for name in ("active", "slope"))
    gap = overall.sub(overall.Spain, axis=0).drop(columns="Spain")
    for ahead in (1, 5, 10, 20):
        found = matched_deviation(((gap - gap.shift(ahead) * (1 - ahead / 25)) / slope).to_numpy())
        assumed = np.sqrt(GAP_NOISE**2 + GAP_DRIFT**2 * ahead)
        print(f"A region's own logit error {ahead} years ahead: {found:.3f}; a province's is {assumed:.3f}")


def reforms():
    print("Change of the group's rate in points")
    for name, sex, group, (first, before), (last, after) in REFORMS:
        rates = cases.real("countries_five_year" if name == "Spain" else "oecd_countries", name)
        law = [["sex", "year", "retirement_age"], [sex, first, before], [sex, last, after]]
        seen = rates[(rates.sex == sex) & (rates.age == group)].set_index("year").rate
        plain, reformed = (
            100 * xlhh.lf_forecast(rates, last, given, base_year=first).set_index(cases.KEYS).rate
            for given in (None, law)
        )
        plain, reformed = (one[name, last, sex, group] - seen[first] for one in (plain, reformed))
        print(
            f"{name}, {sex} {group}, {before} to {after} in {first}-{last}: observed "
            f"{seen[last] - seen[first]:.1f}, forecast {plain:.1f}, with the reform {reformed:.1f}"
        )


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    met = accuracy()
    own_errors_of_provinces()
    reforms()
    sys.exit(0 if met else 1)
