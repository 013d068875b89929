import re

import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.outlook.runs import PEOPLE, PROVINCES, REGION, SHEETS, outlook, projection
from tests.support import shared
from xlhh.outlook.model import indicators as blocks
from xlhh.outlook.report import charts as figures
from xlhh.outlook.report import summary as briefing


def test_the_population_is_the_population_functions():
    done, _ = outlook(*PEOPLE)
    tables = [SHEETS[name] for name in PEOPLE]
    alone = xlhh.pop_indicators(*tables[:3], 2033, tables[3], paths=40, region=REGION).query(
        "indicator == 'total'"
    )
    for place, name in enumerate([REGION, *PROVINCES]):
        ours, theirs = done.blocks[blocks.POPULATION].of("total", place), alone[alone.territory == name]
        np.testing.assert_allclose([ours.mean, ours.upper], theirs[["mean", "upper"]].T, rtol=1e-9)
    assert set(done.blocks) == {blocks.POPULATION, blocks.EVENTS, blocks.VITAL, blocks.RATIOS}


def test_a_given_population_gives_the_subjects_own_answers():
    population = (
        projection().groupby(["year", "sex", "age"], as_index=False).population.sum().assign(territory=REGION)
    )
    done, said = outlook(
        population=population, persons=SHEETS["persons"].iloc[38:], rates=SHEETS["rates"].iloc[2:]
    )
    homes = xlhh.hp_households(SHEETS["persons"].iloc[38:], population, 2033, paths=40).query("type == 'all'")
    assert done.blocks[blocks.HOUSEHOLDS].of("households").mean[-1] == pytest.approx(homes["mean"].iloc[-1])
    active = xlhh.lf_active(xlhh.lf_project(SHEETS["rates"].iloc[2:], 2033).query("year > 2024"), population)
    # The outlook weighs the ages within a group by its own population, and the formula by a standard one.
    expected = active.query("sex == 'total'").active
    np.testing.assert_allclose(done.blocks[blocks.ACTIVES].of("total").mean, expected, rtol=0.01)
    assert "used as given" in said


def test_the_populations_uncertainty_reaches_the_other_subjects():
    def widths(method):
        done, _ = outlook(
            *PEOPLE, "rates", "persons", settings={"method": method, "to_year": 2055, "paths": 100}
        )
        parts = done.blocks[blocks.ACTIVES].of("total"), done.blocks[blocks.HOUSEHOLDS].of("households")
        return [part.upper[-1] - part.lower[-1] for part in parts]

    (fixed_actives, fixed_homes), (actives, homes) = widths("projection"), widths("forecast")
    assert 0 < fixed_actives < actives
    assert 0 < fixed_homes < homes


def test_sizes_alone_house_the_private_population():
    done, said = outlook(*PEOPLE, "households", settings={"private_share": 0.98, "open_size": 5.3})
    sizes, people = done.blocks[blocks.SIZES].summary.mean, done.blocks[blocks.POPULATION].summary.mean
    np.testing.assert_allclose(sizes @ [1, 2, 3, 4, 5.3], 0.98 * people[..., 0])
    observed = SHEETS["households"].query("territory == @REGION").iloc[-1, 2:].to_numpy(float)
    np.testing.assert_allclose(sizes[0, 0, 0] / sizes[0, 0, 0].sum(), observed / observed.sum())
    assert "private_share" not in said


def test_provinces_without_figures_of_their_own_take_the_regions_and_say_so():
    _, said = outlook(*PEOPLE, "rates", households=SHEETS["households"].query("territory != @PROVINCES[0]"))
    assert f"{PROVINCES[0]} take" in said and "take the region's figures in the sheet rates" in said


def test_provinces_alone_make_the_region():
    rates = pd.concat([SHEETS["rates"].assign(territory=name) for name in PROVINCES[::-1]])
    done, _ = outlook(*PEOPLE, rates=rates, households=SHEETS["households"].query("territory != @REGION"))
    assert done.blocks[blocks.ACTIVES].summary.mean.shape[1] == 4


def test_the_regions_own_rows_are_not_counted_twice():
    # Not the example's own figures, which would be left out beside other territories.
    parts = SHEETS["population"].eval("population = population + 1")
    whole = parts.groupby(["year", "sex", "age"], as_index=False, sort=False).population.sum()
    country = whole.assign(territory="Country", population=whole.population * 5)
    population = pd.concat([country, whole.assign(territory=REGION), parts])[parts.columns]
    done, said = outlook(*PEOPLE[1:], population=population, settings={"region": None})
    assert done.chain.people.geography.territories == (REGION, *PROVINCES)
    assert done.blocks[blocks.POPULATION].of("total").mean[0] == pytest.approx(parts.population.sum())
    assert "Left out of the population: Country" in said


@pytest.mark.parametrize(
    ("names", "own", "message"),
    [
        (["population"], {}, "not a projection"),
        (
            [*PEOPLE, "immigrants"],
            {"Scenarios": pd.DataFrame({"scenario": ["A"], "population": ["hihg"]})},
            "B2: .*'high'",
        ),
        (
            PEOPLE,
            {
                "households": SHEETS["households"].query(
                    "territory == @PROVINCES and territory != @PROVINCES[2]"
                )
            },
            "no figures for Example region",
        ),
    ],
)
def test_sheets_that_do_not_fit_together_are_refused(names, own, message):
    with pytest.raises(xlhh.InputError, match=message):
        outlook(*names, **own)


def given(*years):
    """The example's provinces, unchanged from year to year."""
    return pd.concat(SHEETS["population"].assign(year=year) for year in years)


def with_total(parts, name, factor=1):
    whole = parts.groupby(["year", "sex", "age"], as_index=False, sort=False).population.sum()
    return pd.concat([parts, whole.assign(territory=name, population=whole.population * factor)])


def test_a_misspelt_region_is_not_added_to_its_provinces():
    with pytest.raises(xlhh.InputError, match=f"region is Exampel.*counted twice. Set region to {REGION}"):
        outlook(population=with_total(given(2025, 2033), REGION), settings={"region": "Exampel"})


@pytest.mark.parametrize(("factor", "region"), [(6, REGION), (1.5, None)])
def test_a_total_among_the_provinces_is_suspected(factor, region):
    _, said = outlook(
        population=with_total(given(2025, 2033), "Country", factor), settings={"region": region}
    )
    assert "If Country is a total that holds the others" in said


def test_provinces_that_add_up_to_another_by_chance_are_kept():
    one = given(2025, 2033).query("territory == @PROVINCES[0]")
    parts = pd.concat(one.assign(territory=f"P{n}", population=one.population * n) for n in (2, 3, 5))
    assert outlook(population=parts)[0].chain.people.geography.provinces == ("P2", "P3", "P5")


def test_the_regions_mortality_is_found_among_other_territories():
    rates = SHEETS["mortality"].query("territory == @PROVINCES and territory != @PROVINCES[2]")
    rates = rates.assign(territory=rates.territory.map({PROVINCES[0]: "Country", PROVINCES[1]: REGION}))
    _, said = outlook("population", "fertility", mortality=rates, settings={"method": "projection"})
    assert f"of {REGION} in the table mortality are used" in said


def aged(first, last):
    persons = SHEETS["persons"]
    return persons[persons.age.map(lambda age: first <= int(re.match(r"\d+", str(age))[0]) <= last)]


@pytest.mark.parametrize(
    ("own", "message"),
    [
        ({"persons": aged(30, 90)}, r"persons!D2: The table persons starts at age 30-34"),
        ({"persons": aged(0, 60)}, r"persons!D14: The table persons ends at age 60-64"),
        ({"population": pd.concat(given(2025, 2033).assign(path=n) for n in (1, 2))}, "population by path"),
    ],
)
def test_what_the_chain_cannot_use_is_refused(own, message):
    with pytest.raises(xlhh.InputError, match=message):
        outlook(**({"population": given(2025, 2033)} | own))


def test_ages_and_years_that_borrow_shares_are_named():
    _, said = outlook("households", population=given(2010, 2033), persons=aged(15, 85))
    for words in ("The younger count", "Older people take", "sheet persons has a", "sheet households has a"):
        assert words in said


def test_an_outlook_may_end_before_the_activity_rates_and_start_before_them():
    first = SHEETS["rates"].year.min()
    done, _ = outlook("rates", population=given(first - 1, 2022, 2023), settings={"to_year": None})
    assert "since 2022" in briefing.findings(done)[0] and "nan" not in briefing.findings(done)[0]
    with pytest.raises(xlhh.InputError, match="no complete activity rates"):
        outlook("rates", population=given(first - 2, first - 1), settings={"to_year": None})


@pytest.mark.parametrize(("factor", "warned"), [(1, False), (0.001, False), (1.1, True), (0.0011, True)])
def test_households_far_from_those_counted_are_warned_of(factor, warned):
    households = SHEETS["households"].query("territory == @REGION").set_index(["territory", "year"])
    total = SHEETS["population"].population.sum() / (households.iloc[-1] @ [1, 2, 3, 4, 5.5])
    _, said = outlook(population=given(2025, 2033), households=(households * total * factor).reset_index())
    assert ("from the sheet households" in said) == warned


def test_uneven_years_are_drawn_to_scale_and_millions_keep_their_decimals():
    done, _ = outlook(population=given(2025, 2026, 2033).eval("population = population / 1e6"))
    chart = figures.briefing_charts(done)[0]
    assert list(chart.x) == list(range(2025, 2034)) and len(chart.series[0].values) == 9
    assert chart.y_format == briefing.tables(done)[0].formats["2025"] == "0.00"


def test_andalusia_is_found_among_its_provinces_and_its_country():
    files = {
        "population": "population/andalusian_provinces_population",
        "rates": "labour/spanish_regions",
        "provinces": "labour/andalusian_provinces_2016",
    }
    tables = {
        name: pd.read_csv(shared(f"data/{file}.csv")).query("year > 2013") for name, file in files.items()
    }
    done, _ = outlook(**tables, settings={"region": None, "to_year": None})
    geography = done.chain.people.geography
    assert (geography.region, len(geography.provinces)) == ("Andalusia", 8)


@pytest.mark.parametrize(("names", "migrates"), [(PEOPLE, True), (PEOPLE[:3], False)])
def test_the_briefing_says_whether_there_is_migration(names, migrates):
    text = briefing.findings(outlook(*names, settings={"paths": 10, "to_year": 2027})[0])[1]
    assert ("fertility and migration" in text, "no net migration" in text) == (migrates, not migrates)
