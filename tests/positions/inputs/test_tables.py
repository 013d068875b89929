import pandas as pd
import pytest

import xlhh
from tests.positions.persons import future, generated, regrouped
from xlhh.positions import example


def failure(persons=None, population=None, to_year=2030, **settings):
    persons, population = (
        generated() if persons is None else persons,
        future() if population is None else population,
    )
    with pytest.raises(xlhh.InputError) as raised:
        xlhh.hp_households(persons, population, to_year, paths=2, **settings)
    return raised.value


def test_an_unknown_position_is_named_with_its_cell_and_a_suggestion():
    persons = generated()
    persons.loc[600, "position"] = "alnoe"
    error = failure(persons)
    assert error.cell == "persons!D602"
    assert "'alnoe'" in error.cause and "Did you mean 'alone'?" in error.remedy
    assert "alnoe" in xlhh.xlhh_check(persons).query("severity == 'warning'").message.iloc[0]


def test_one_position_under_two_names_is_one_position_unless_it_repeats_a_figure():
    persons = generated()
    persons.loc[(persons.position == "alone") & (persons.year < 2015), "position"] = "SIN0"
    assert xlhh.hp_errors(persons).equals(xlhh.hp_errors(generated()))
    twice = pd.concat([generated(), persons.query("position == 'SIN0'").head(1)])
    assert "given twice" in failure(twice).cause


@pytest.mark.parametrize(
    ("table", "kept", "cell", "cause"),
    [
        ("persons", "sex == 'male'", "persons!B2", "no figures for the sex female"),
        ("persons", "sex == 'male' or year != 2010", "persons!E2:E4428", "sex female in 2010"),
        ("persons", "age != '20-24'", "persons!C6", "has no age 20-24"),
        ("persons", "index != 578", "persons!E10:E4569", "no figure for alone, female, age 40-44, 2010"),
        ("persons", "sex == 'male' or age != '20-24'", "persons!E2:E4459", "child, female, age 20-24"),
        ("persons", "position == 'alone'", "persons!E2:E571", "only the position alone"),
        ("population", "sex == 'female'", "population!B2", "no figures for the sex male"),
        ("population", "age <= 60", "population!C62", "has no age 61+"),
        ("population", "age >= 3", "population!C2", "has no age 0-2"),
        ("population", "age != 40", "population!C42", "has no age 40"),
        ("population", "index != 250", "population!D214:D318", "no figure for 2030, female, age 38"),
        ("population", "year == 2025", "population!D2:D213", "has no figures for 2030"),
    ],
)
def test_a_table_with_a_part_missing_is_refused_with_its_cells(table, kept, cell, cause):
    error = failure(**{table: (generated() if table == "persons" else future()).query(kept)})
    assert cause in error.cause
    assert error.cell == cell


def test_population_groups_that_straddle_the_persons_are_split_with_a_warning():
    ages = ["0-9", "10-15", "16-64", "65+"]
    population = [["year", "sex", "age", "population"], *([2030, s, a, 250_000] for s in "FM" for a in ages)]
    found = xlhh.hp_persons(generated(), population, 2030, paths=2)
    assert found.query("year == 2030").persons.sum() == pytest.approx(2_000_000)
    assert any("16-64 and 65+ is split" in said for said in found.attrs["warnings"])


def test_ages_in_fives_are_the_first_ages_of_groups():
    persons, population = generated(), example.population()
    expected = xlhh.hp_households(persons, population, 2026, paths=10)
    for table in (persons, population):
        table["age"] = [int(str(age).rstrip("+").split("-")[0]) for age in table.age]
    assert xlhh.hp_households(persons, population, 2026, paths=10).equals(expected)


def test_older_people_than_the_persons_have_are_not_dropped():
    error = failure(generated().query("age != '90+'"))
    assert "the persons' age groups end at 85-89" in error.cause


def test_shares_need_no_weights():
    persons = regrouped(lambda name: "boss" if name == "alone" else "rest")
    assert len(xlhh.hp_shares(persons, 2025, tree="boss | rest", paths=2)) == 2 * 2 * 19 * 2


def test_a_blank_figure_is_not_a_zero():
    persons = generated().astype({"persons": float})
    persons.loc[578, "persons"] = None
    assert failure(persons).cell == "persons!E580"


def test_rows_left_out_because_there_is_nobody_are_zeros():
    persons = generated().assign(persons=lambda frame: frame.persons // 20)
    found = xlhh.hp_errors(persons.query("persons > 0"))
    assert found.equals(xlhh.hp_errors(persons))
    assert "are taken as 0" in found.attrs["warnings"][0]


def test_totals_are_not_counted_as_positions_or_sexes():
    persons = generated()
    positions = persons.groupby(["year", "sex", "age"], as_index=False).persons.sum().assign(position="Total")
    sexes = persons.groupby(["year", "age", "position"], as_index=False).persons.sum().assign(sex="Total")
    assert xlhh.hp_errors(pd.concat([persons, positions, sexes])).equals(xlhh.hp_errors(persons))


def test_a_population_in_another_unit_is_warned_of():
    assert xlhh.hp_households(generated(), future(), 2030, paths=2).attrs["warnings"] == []
    thousands = future().eval("population = population / 1000")
    assert "same place and unit" in xlhh.hp_households(generated(), thousands, 2030).attrs["warnings"][0]


def test_one_territorys_shares_serve_another_with_a_warning():
    persons, population = generated().assign(territory="Andalucía"), future().assign(territory="Sevilla")
    found = xlhh.hp_households(persons, population, 2030, paths=2)
    assert set(found.territory) == {"Sevilla"} and "are used for Sevilla" in found.attrs["warnings"][0]


def test_a_territory_without_a_population_is_left_out_with_a_warning():
    persons = pd.concat(generated().assign(territory=name) for name in ("Cádiz", "Sevilla"))
    found = xlhh.hp_households(persons, future().assign(territory="sevilla"), 2030, paths=2)
    assert set(found.territory) == {"Sevilla"} and "Cádiz" in found.attrs["warnings"][0]


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"to_year": 2020}, "to_year is 2020, but the data run to 2024"),
        ({"base_year": 2005}, "base_year is 2005"),
        ({"from_year": 2031}, "from_year is 2031"),
        ({"trend_years": "9=3"}, "trend_years names '9'"),
        ({"trend_years": "soon"}, "trend_years cannot be 'soon'"),
        ({"trend_years": "1="}, "trend_years gives no years"),
        ({"weights": "other = 2.5"}, "weights cannot give 'other' the weight '2.5'"),
        ({"weights": "other"}, "weights cannot give 'other' the weight ''"),
        ({"weights": "othre = 0.5"}, "Did you mean 'other'?"),
        ({"weights": "other = 0.5; OTHR = 0.3"}, "weights names other twice"),
        ({"weights": "other = 1 as all"}, "cannot have the type 'all'"),
        ({"cohort_weight": 1, "base_year": 2013}, "over at least 5 years"),
    ],
)
def test_a_faulty_setting_is_explained(settings, message):
    assert message in failure(**settings).message


def test_beside_a_users_own_position_other_has_no_assumed_weight():
    persons = regrouped(lambda name: "boss" if name == "alone" else "other")
    assert "does not say how other should count" in failure(persons, weights="boss = 1").cause


@pytest.mark.parametrize(
    ("kept", "year", "message"),
    [
        ("position != 'other'", 2030, "lacks the position other"),
        ("age != '90+'", 2030, "lacks the age 90"),
        ("persons >= 0", 2028, "the table shares ends in 2028"),
        ("persons >= 0", 2024, "no year after 2024"),
    ],
)
def test_own_shares_must_cover_the_forecast(kept, year, message):
    shares = generated().query("year == 2024").query(kept).assign(year=year)
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.hp_shares_around(generated(), shares, 2030)


@pytest.mark.parametrize("year", [2009, 2024])
def test_a_back_test_needs_years_on_both_sides(year):
    with pytest.raises(xlhh.InputError, match="Give a year from 2010 to 2023"):
        xlhh.hp_backtest(generated(), year)
