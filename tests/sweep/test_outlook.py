"""The outlook with its defaults on real files, from several origins and far ahead."""

from functools import cache

import numpy as np
import pandas as pd
import pytest

from tests.outlook.runs import outlook
from tests.support import shared
from xlhh.demography import limits
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report.assumptions import assumptions
from xlhh.outlook.report.checks import checks
from xlhh.outlook.report.findings import findings

AHEAD = 40
MOST_GROWTH = {blocks.POPULATION: 1.33, blocks.ACTIVES: 1.25, blocks.HOUSEHOLDS: 1.6}
"""Of any territory's total. The migration of 2002-2009, carried on for good, would pass each of them."""
HEADS = {"alone": 1, "lone_parent": 1, "married": 0.5, "cohabiting": 0.5}


@cache
def read(name):
    return pd.read_csv(shared(f"data/{name}.csv"), dtype={"age": str})


def before(name, origin, years=30, territory=None):
    """What was known on 1 January of the origin: its stocks, and the events of the years before."""
    table, last = read(name), origin - ("population" not in name.split("/")[1])
    table = table[table.year.between(last - years, last)]
    return table if territory is None else table[table.territory.isin(territory)]


def spain(origin):
    return {
        "population": before("population/spain_population", origin, 10),
        "mortality": before("population/spain_mortality", origin),
        "fertility": before("population/spain_fertility", origin),
        "migration": before("population/spain_net_migration", origin),
        "rates": before("labour/countries_five_year", origin, territory=["Spain"]),
        "households": before("sizes/spain_with_2021_break", origin),
    }


def andalusian_populations(origin):
    return {"population": before("population/andalusian_provinces_population", origin, 10)}


def andalusia(origin):
    """With the country's mortality, fertility and household sizes."""
    own = {"rates": before("labour/spanish_regions", origin, territory=["Andalusia"])}
    if origin > 2016:
        own["provinces"] = read("labour/andalusian_provinces_2016")
    country = spain(origin)
    return (
        {name: country[name] for name in ("mortality", "fertility", "households")}
        | own
        | andalusian_populations(origin)
    )


def norway(origin):
    return {name: before(f"population/norway_{name}", origin) for name in ("population", "deaths", "births")}


def netherlands(origin):
    """Past populations, and the heads of two censuses."""
    persons = read("positions/netherlands").query("@origin - 10 <= year <= @origin")
    weights = persons.position.map(lambda name: sum(w for kind, w in HEADS.items() if name.startswith(kind)))
    cells = persons.assign(heads=persons.persons * weights).groupby(["year", "sex", "age"], as_index=False)
    both = cells[["heads", "persons"]].sum().rename(columns={"persons": "population"})
    return {"population": both.drop(columns="heads"), "headship": both[both.year.isin([origin - 10, origin])]}


def run(sheets, to_year):
    return outlook(**sheets, settings={"region": None, "to_year": to_year, "paths": 20})[0]


CASES = [
    (spain, 2008),
    (spain, 2019),
    (andalusia, 2010),
    (andalusia, 2017),
    (andalusian_populations, 2008),
    (andalusian_populations, 2017),
    (norway, 1990),
    (norway, 2024),
    (netherlands, 2010),
    (netherlands, 2024),
]


@pytest.mark.parametrize(("place", "origin"), CASES)
def test_a_demographer_would_believe_it(place, origin):
    done = run(place(origin), origin + AHEAD)
    assert [(one.claim, one.difference) for one in checks(done) if not one.closes] == []
    assert done.chain.people.years[[0, -1]].tolist() == [origin, origin + AHEAD]
    for name in {blocks.POPULATION, blocks.ACTIVES, blocks.HOUSEHOLDS} & set(done.blocks):
        mean, _, lower, upper = done.blocks[name].summary
        factor = mean[:, :, -1] / mean[:, :, 0]
        assert not limits.Range(0.35, 4).excess(factor), name
        if done.chain.people.model is not None:
            assert not limits.Range(0.5, MOST_GROWTH[name]).excess(factor[..., 0]), name
        assert not limits.Range(-0.04, 0.07).excess(np.diff(np.log(mean), axis=2)), name
        if done.chain.people.is_random or name != blocks.POPULATION:
            assert not limits.Range(0.005, 1.5).excess(((upper - lower) / mean)[:, :, -1, 0]), name
    ratios = done.blocks[blocks.RATIOS]
    ranges = {"share_65_plus": (0.08, 0.45), "dependency": (0.35, 1.3), "mean_household_size": (1.7, 3.2)}
    for at, label in enumerate(ratios.labels):
        assert not limits.Range(*ranges[label]).excess(ratios.summary.mean[..., at]), label
    assert "nan" not in " ".join(findings(done) + assumptions(done))


@pytest.mark.parametrize(("place", "origin"), [(andalusia, 2017), (norway, 2024), (netherlands, 2024)])
def test_no_years_figure_depends_on_the_last_year(place, origin):
    short, long = (run(place(origin), origin + ahead) for ahead in (3, 12))
    for name, block in short.blocks.items():
        for ours, theirs in zip(block.summary, long.blocks[name].summary, strict=True):
            np.testing.assert_allclose(ours, theirs[:, :, :4], rtol=1e-6, atol=1e-6, err_msg=name)


def test_a_plan_is_held_against_the_migration_that_a_few_populations_show():
    plans = pd.DataFrame({"territory": ["Jaén"], "year": ["2010-2019"], "new_dwellings": [15_000]})
    done, said = outlook(
        **andalusia(2010), plans=plans, settings={"region": None, "to_year": 2020, "paths": 20}
    )
    assert "into Jaén" in said and "the nearest 5 years of 2002-2009" in said
    assert all(one.closes for one in checks(done))


def test_steady_building_needs_steady_migration_however_noisy_the_survey_of_sizes():
    sizes = read("sizes/europe").query("territory == 'NO'").drop(columns="territory")
    plans = pd.DataFrame({"year": ["2025-2034"], "new_dwellings": [45_000]})
    done, _ = outlook(
        **norway(2024),
        households=sizes,
        plans=plans,
        settings={"region": None, "to_year": 2054, "paths": 100},
    )
    needed = done.blocks[blocks.EVENTS].of("net_migration", 0, 1).mean[1:11]
    np.testing.assert_allclose(needed, needed.mean(), rtol=0.05)
    households, people = np.moveaxis(done.blocks[blocks.HOUSEHOLDS].summary.mean[:, 0], -1, 0)
    trend, led = people / households
    np.testing.assert_allclose(led, trend, rtol=0.01)
    assert trend[-1] < trend[0]


@pytest.mark.parametrize(("origin", "fades"), [(2008, True), (2019, False)])
def test_the_assumptions_say_when_a_boom_fades(origin, fades):
    assert ("fades to a moderate level" in assumptions(run(spain(origin), origin + 10))[0]) == fades
