"""Bad input names the cells, the cause and the remedy."""

import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from xlhh.labour import example


def fault(function, *arguments, **settings):
    with pytest.raises(xlhh.InputError) as raised:
        function(*arguments, **settings)
    assert raised.value.remedy
    return str(raised.value)


def changed(frame, row, column, value):
    frame = frame.astype({column: object})
    frame.loc[row, column] = value
    return frame


def said(function, *arguments, **settings):
    return " ".join(function(*arguments, **settings).attrs["warnings"])


def test_a_missing_sex():
    assert "A2" not in (message := fault(xlhh.lf_project, cases.base().query("sex == 'male'"), 2020))
    assert "E2:E12: The table rates has no rates for women" in message


def test_a_sex_missing_in_the_base_year_only():
    rates = example.rates()[:-1]
    assert "D50:N50: The table rates has no rates for men in Andalusia (example) in 2009" in fault(
        xlhh.lf_project, rates, 2020
    )


def test_overlapping_age_groups():
    message = fault(xlhh.lf_curve, cases.base().replace({"age": {"20-24": "18-24"}}))
    assert "D4" in message and "overlaps 16-19" in message


def test_a_rate_over_100():
    rates = changed(cases.base(), 7, "rate", 938)
    assert "E9: The rate 938 is over 100%" in fault(xlhh.lf_project, rates, 2020)
    assert xlhh.xlhh_check(rates).severity[0] == "error"


@pytest.mark.parametrize(
    ("keep", "expected"),
    [
        ("year != 2011", "has no figures for Andalusia (example) in 2011. Add those years"),
        ("age != '30-34'", "has no age 30-34"),
        ("age != '75+'", "has no age 75+"),
        ("sex == 'male'", "has no figures for the sex female"),
        ("not (age == '30-34' and year == 2010)", "2010, female, age 30-34"),
        ("territory != territory", "no numbers"),
    ],
)
def test_a_population_that_lacks_something(keep, expected):
    message = fault(
        xlhh.lf_active, xlhh.lf_project(cases.base(), 2012), cases.population(to_year=2012).query(keep)
    )
    assert message.startswith("population") and expected in message


def test_a_blank_population_cell_is_named():
    people = changed(cases.population(to_year=2009), 9, "population", None)
    assert fault(xlhh.lf_active, cases.base(), people).startswith("population!E11: ")


def test_a_population_of_another_territory():
    people = cases.population(to_year=2009).assign(territory="Andalucía (example)")
    assert "are used for Andalucía (example)" in said(xlhh.lf_active, cases.base(), people)
    two = pd.concat([cases.base(), cases.base().assign(territory="Other")])
    assert "Did you mean 'Andalucía (example)'?" in fault(xlhh.lf_active, two, people)


@pytest.mark.parametrize(
    ("reference", "settings", "expected"),
    [
        (None, {"exit_convergence": 2030}, "no reference to converge to"),
        (None, {"base_year": 2000}, "no rates for that year"),
        (None, {"entry_delay": "return", "return_year": 2011}, "Give a year after 2012"),
        ("territory == 'Sweden'", {"exit_convergence": 2009}, "Give a year after 2009"),
        ("territory == 'Sweden' and age < '50'", {}, "no rates for men aged 50, 51"),
        ("sex == 'male'", {}, "name it in the setting exit_territory"),
        ("sex == 'male'", {"exit_territory": "Sueden"}, "Did you mean 'Sweden'?"),
    ],
)
def test_assumptions_that_cannot_hold(reference, settings, expected):
    table = example.references().query(reference) if reference else None
    assert expected in fault(xlhh.lf_project, cases.base(), 2035, None, table, **settings)


def test_age_bands_outside_the_rates():
    for ages in ("15-64", "16-80", "young"):
        assert fault(
            xlhh.lf_active, cases.base(), cases.population(to_year=2009), age_groups=ages
        ).startswith("age_groups ")


def test_a_gap_in_the_base_year_is_filled_from_the_year_before_with_a_warning():
    rates = cases.history().query("not (year == 2009 and sex == 'male' and age == '60-64')")
    projection = xlhh.lf_project(rates, 2010)
    assert cases.grouped(projection, ["60-64"])[example.REGION, 2009, "male", "60-64"] == pytest.approx(47.0)
    assert "men 60-64" in projection.attrs["warnings"][0]


def test_a_reference_with_many_years_is_averaged_over_the_last_four_and_says_so():
    sweden = cases.real("countries_five_year", "Sweden")
    own, rounded = (
        xlhh.lf_project(cases.base(), 2035, None, table) for table in (sweden, cases.reference("Sweden"))
    )
    assert (own.rate - rounded.rate).abs().max() < 0.003
    assert "2006, 2007, 2008 and 2009" in " ".join(own.attrs["warnings"])


def test_a_back_test_leaves_out_territories_that_start_later_and_says_so():
    tested = xlhh.lf_backtest(cases.real("countries_five_year").query("year <= 1990"), 1980)
    assert set(tested.territory) == {"Spain", "Sweden"}
    assert "Netherlands" in tested.attrs["warnings"][0]


def test_one_age_is_no_curve():
    assert "too few ages" in fault(
        xlhh.lf_curve, [["sex", "age", "rate"], ["male", 30, 80], ["female", 30, 60]]
    )


@pytest.mark.parametrize(
    ("rows", "cells"), [("year == 2009", "D50:N50"), ("year == 1985 and sex == 'male'", "D3:N3")]
)
def test_fractions_amid_percent_are_refused(rows, cells):
    rates = example.rates()
    rates.loc[rates.eval(rows), rates.columns[3:]] /= 100
    assert f"{cells}: The table rates has a set of rates that are all 1% or less" in fault(
        xlhh.lf_curve, rates
    )


def test_implausible_rates_are_questioned():
    rates = cases.base()
    assert "rates!E13: The rate of men aged 40-44 is under a quarter" in said(
        xlhh.lf_curve, changed(rates, 11, "rate", 9.2)
    )
    assert "under 50% at every age" in said(xlhh.lf_curve, rates.assign(rate=rates.rate / 4))
    assert not said(xlhh.lf_curve, rates)


def test_ages_that_a_table_skips_altogether_are_named():
    projection = xlhh.lf_project(cases.base().query("age != '40-44'"), 2010)
    assert "no rates for ages 40, 41, 42, 43 and 44" in projection.attrs["warnings"][0]
    provinces = example.provinces().drop(columns="65+")
    assert "cover ages 16-64 and the region's 16+" in said(xlhh.lf_provinces, projection, provinces, 2030)


@pytest.mark.parametrize(
    ("reference", "settings", "expected"),
    [
        (False, {"delay_years": 1}, "delay_years is not used"),
        (False, {"entry_delay": "keep", "return_year": 2030}, "return_year is not used"),
        (False, {"reference_years": 2005}, "reference_years is not used"),
        (False, {"first_age": 15}, "first_age is 15, but the table rates starts at 16"),
        (True, {"reference_years": 2005}, "reference_years is not used"),
        (True, {"exit_territory": "Norway"}, "its rates are taken for Norway"),
    ],
)
def test_a_setting_that_has_no_effect_says_so(reference, settings, expected):
    table = cases.reference("Sweden")[["age", "rate"]] if reference else None
    assert expected in said(xlhh.lf_project, cases.base(), 2010, None, table, **settings)


def test_a_population_of_nobody():
    people = cases.population(to_year=2009).assign(population=0)
    assert "has no women at any age in 2009" in fault(xlhh.lf_active, cases.base(), people)


def test_years_that_are_asked_for_and_cannot_be_given():
    rates, people = xlhh.lf_project(cases.base(), 2012), cases.population(to_year=2020)
    later = people.query("year > 2012")
    assert "no figures for 2009-2012, the years of the rates. It covers 2013-2020" in fault(
        xlhh.lf_active, rates, later
    )
    people = people.query("year > 2009")
    assert "in 2009. Add those years" in fault(xlhh.lf_active, rates, people, result_years=2009)
    assert "result_years has 2013" in fault(xlhh.lf_active, rates, people, result_years=2013)
    assert "no figures for 2009, the base year" in fault(xlhh.lf_decompose, rates, people, 2009)
