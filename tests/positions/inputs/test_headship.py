import numpy as np
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import future, generated, heads_of, in_year, population_of
from tests.support import ROOT, fill_in, result_table, summary_text

AGES = ["15-34", "35-64", "65+"]
POPULATION = [["year", "0-14", *AGES], [2021, 900, 1000, 2000, 1000], [2031, 800, 1000, 2000, 2000]]
RATES = pd.DataFrame({"year": 2021, "age": AGES, "rate": [0.2, 0.5, 0.6]})
COUNTS = pd.DataFrame({"year": 2021, "age": AGES, "heads": [200, 1000, 540]})
PEOPLE, OUTSIDE = [1000, 2000, 1000], [0, 0, 100]
WIDE = RATES[["year", "age"]].assign(alone=[0.1, 0.1, 0.3], family=[0.1, 0.4, 0.3])


def total(rates, population=POPULATION, **settings):
    found = xlhh.hh_headship(rates, population, 2031, paths=20, **settings)
    return in_year(found, 2031, column="households")["all"]


def said(rates, **settings):
    return " ".join(xlhh.hh_headship(rates, POPULATION, 2031, paths=20, **settings).attrs["warnings"])


@pytest.mark.parametrize(
    "rates",
    [
        RATES,
        RATES.drop(columns="year"),
        RATES.assign(rate=[20, 50, 60]),
        RATES.assign(rate=["20%", "50%", "60%"]),
        RATES.assign(sex=None, type=None),
        RATES.assign(type="all"),
        RATES.assign(sex="total"),
        RATES.assign(population=PEOPLE),
        RATES.rename(columns={"year": "Año", "age": "Edad", "rate": "Tasa de jefatura"}),
        RATES.rename(columns={"rate": "headship_rate"}),
        RATES.pivot(index="age", columns="year", values="rate").reset_index(),
        COUNTS.assign(heads=[200, 1000, 600]),
        COUNTS.assign(heads=[200, 1000, 600]).rename(columns={"heads": "households"}),
        COUNTS.assign(year=2011, heads=[20, 100, 60], population=[100, 200, 100]),
        COUNTS.assign(year=2011, heads=[20, 100, 60], not_head=[80, 100, 40]),
        WIDE,
        WIDE.assign(Total=RATES.rate),
        WIDE.melt(["year", "age"], var_name="type", value_name="rate"),
        WIDE.assign(alone=[100, 200, 300], family=[100, 800, 300], population=PEOPLE),
    ],
)
def test_one_census_gives_rates_times_population_however_it_is_written(rates):
    assert total(rates) == pytest.approx(200 + 1000 + 1200)


@pytest.mark.parametrize(
    "rates",
    [
        RATES.assign(institutional=[0, 0, 0.1]),
        RATES.assign(population=PEOPLE, institutional=OUTSIDE),
        RATES.assign(population=PEOPLE, private_population=[1000, 2000, 900]),
        pd.concat([RATES.assign(type="head"), RATES.tail(1).assign(type="Institutional", rate=0.1)]),
        COUNTS.assign(institutional=OUTSIDE),
        COUNTS.assign(private_population=[1000, 2000, 900], institutional=OUTSIDE),
        WIDE.assign(institutional=[0, 0, 0.1]),
    ],
)
def test_those_outside_private_households_are_set_aside_first(rates):
    assert total(rates) == pytest.approx(200 + 1000 + 0.6 * 1800)
    assert "Nobody is set aside" not in said(rates)


def test_private_share_serves_where_the_table_is_silent():
    assert total(RATES, private_share=0.98) == pytest.approx(0.98 * 2400)
    assert total(COUNTS, private_share=0.98) == pytest.approx(total(COUNTS))
    assert "Nobody is set aside" in said(RATES)


def test_the_result_has_the_types_and_an_interval_after_the_census():
    found = xlhh.hh_headship(WIDE, POPULATION, 2031)
    assert found.columns.tolist() == ["territory", "year", "type", "households", "lower", "upper"]
    assert in_year(found, 2031, column="households").to_dict() == pytest.approx(
        {"alone": 900, "family": 1500, "all": 2400}
    )
    assert found.query("year == 2021").eval("lower == households == upper").all()
    assert found.query("year == 2031").eval("lower < households < upper").all()
    assert xlhh.hh_headship(RATES, POPULATION, 2031).type.unique().tolist() == ["all"]


def test_counts_and_their_rates_agree_and_each_sex_meets_its_own_population():
    persons = generated().query("year in [2014, 2024]")
    heads = heads_of(persons)
    outside = heads.query("type == 'institutional'").drop(columns="type").rename(columns={"heads": "outside"})
    rates = heads.merge(outside).eval("rate = heads / (population - outside * (type != 'institutional'))")
    population = pd.concat(
        [population_of(persons), population_of(persons).query("year == 2014").assign(year=2030)]
    )
    one, two, three = (
        xlhh.hh_headship(table, population, 2030, paths=20)
        for table in (heads, heads.drop(columns="population"), rates[["year", "sex", "age", "type", "rate"]])
    )
    pd.testing.assert_frame_equal(one, two)
    pd.testing.assert_frame_equal(one, three)
    assert in_year(one, 2024, column="households")["alone"] == pytest.approx(
        persons.query("year == 2024 and position == 'alone'").persons.sum()
    )


def test_two_censuses_carry_on_less_than_their_whole_trend():
    rates = pd.concat([RATES.assign(year=2011, rate=RATES.rate - 0.05), RATES])
    assert 2400 < total(rates) < total(rates, household_trend="straight") == pytest.approx(2650, rel=0.01)
    assert total(rates, trend_years=0) == pytest.approx(2400)
    assert total(rates, base_year=2011) == pytest.approx(2150)


def test_territories_may_stand_across_and_rates_may_be_lent():
    people = pd.DataFrame(POPULATION[1:], columns=POPULATION[0])
    population = pd.concat([people.assign(territory=name) for name in ("Norte", "Sur")])
    across = RATES[["year", "age"]].assign(Norte=RATES.rate, Sur=RATES.rate / 2)
    for rates, expected in ((across, [2400, 1200]), (RATES, [2400, 2400])):
        found = xlhh.hh_headship(rates, population, 2031, paths=20).query("year == 2031")
        assert found.territory.tolist() == ["Norte", "Sur"] and found.households.tolist() == pytest.approx(
            expected
        )
    with pytest.raises(xlhh.InputError, match="no population for 2021"):
        xlhh.hh_headship(COUNTS, population, 2031)


@pytest.mark.parametrize(
    ("rates", "message"),
    [
        (RATES.assign(rate=[0.2, None, 0.6]), "C3: .*lacks a figure for 2021, 35-64"),
        (RATES.assign(rate=[200, 500, 600]), "over 100%"),
        (RATES.drop(index=1), "no age 35-64"),
        (COUNTS.assign(year=2011), "no population for 2011"),
        (COUNTS.assign(heads=[200, 2500, 500]), "C3: There are more heads than persons"),
        (COUNTS.assign(heads=[20, 50, 60]), "only 3.25% of the persons"),
        (COUNTS.assign(institutional=[0, 0, 1500]), "exceed the population"),
        (WIDE.assign(family=0.8), "more heads than persons"),
        (RATES.assign(sex="male"), "no figures for the sex female"),
        (pd.concat([RATES.assign(sex="male"), RATES.assign(sex="female")]), "the population is not"),
        (RATES.assign(rate=0), "no heads"),
    ],
)
def test_a_fault_is_named(rates, message):
    with pytest.raises(xlhh.InputError, match=message):
        total(rates)


def test_what_may_be_misread_is_warned_of():
    assert "applied to children too" in said(RATES.assign(age=["under 35", *AGES[1:]]))
    assert "do not sum to their total" in said(WIDE.assign(Total=RATES.rate + 0.1))
    assert "not used" in said(RATES.assign(owners=0.1))


def test_the_template_takes_headship_in_place_of_its_examples_persons(tmp_path):
    housing = [["vacancy", "losses"], [0.04, 0.002]]
    book = fill_in(
        "positions", tmp_path / "book.xlsx", {"paths": 20, "results": "full"}, headship=WIDE, housing=housing
    )
    results = xlhh.run(book, tables={"population": POPULATION})
    expected = xlhh.hh_headship(WIDE, POPULATION, 2031, paths=20)
    assert result_table(results, "Households")["mean"].to_numpy() == pytest.approx(expected.households)
    for sheet, frame in (
        ("Growth", xlhh.hh_growth(WIDE, POPULATION, 2031)),
        ("Dwellings", xlhh.hh_dwellings(expected, housing)),
    ):
        pd.testing.assert_frame_equal(result_table(results, sheet), frame, check_dtype=False, atol=1e-6)
    assert not any(words in summary_text(results) for words in ("llustrative", "Do not publish"))
    own = generated().assign(persons=generated().persons * 2)
    with pytest.raises(xlhh.InputError, match="both filled in"):
        xlhh.run(book, tmp_path / "both.xlsx", tables={"persons": own, "population": future()})


@pytest.mark.parametrize("form", ["rates", "region's counts", "provinces' counts"])
def test_the_outlook_takes_headship(tmp_path, form):
    people = pd.concat(future([2024, 2025]).assign(territory=name) for name in ("Norte", "Sur"))
    people["population"] *= np.where(people.territory == "Sur", 0.5, 1)
    adults = people.query("age >= 15").assign(age=lambda f: np.where(f.age < 65, "15-64", "65+"))
    heads = adults.groupby(["territory", "year", "age"], as_index=False).population.sum()
    heads["heads"] = heads.pop("population") * np.where(heads.age == "65+", 0.6, 0.4)
    tables = {
        "rates": [["year", "age", "rate"], [2021, "15-64", 0.4], [2021, "65+", 0.6]],
        "region's counts": heads.query("year == 2024").groupby(["year", "age"], as_index=False).heads.sum(),
        "provinces' counts": heads.query("year == 2024"),
    }
    given = {"population": people, "headship": tables[form]}
    settings = {"paths": 100, "results": "full"}
    results = xlhh.run(
        ROOT / "workbooks" / "outlook.xlsx", tmp_path / "out.xlsx", tables=given, settings=settings
    )
    found = result_table(results, "Households").query("indicator == 'households' and year == 2025")
    expected = heads.query("year == 2025").groupby("territory").heads.sum()
    assert found["mean"].tolist()[:3] == pytest.approx([expected.sum(), *expected], rel=2e-4)
