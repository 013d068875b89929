import pandas as pd
import pytest

import xlhh
from tests.outlook.runs import PEOPLE, PROVINCES, REGION, SHEETS, given, outlook
from tests.support import shared
from xlhh.outlook.model import indicators as blocks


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
