"""What new templates add: the forecast's scenarios, intervals, counts of actives and employment."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import ROOT, shared, summary_text
from xlhh.labour import example
from xlhh.labour.inputs.actives import RATES_OR_ACTIVES, as_it_bears
from xlhh.notices import collect_warnings
from xlhh.tables import read_table

pytestmark = pytest.mark.filterwarnings("ignore::xlhh.errors.XlhhWarning")
BY = ["scenario", "territory", "year", "sex"]


def totals(settings=None, **sheets):
    report, said = cases.run({"to_year": 2020} | (settings or {}), **sheets)
    return cases.tables(report)["Forecast"].set_index(BY).sort_index(), said


def test_a_new_template_is_brief_and_names_its_provinces(tmp_path):
    results = xlhh.run(ROOT / "workbooks" / "labour.xlsx", tmp_path / "results.xlsx")
    book = openpyxl.load_workbook(results, read_only=True)
    assert len([sheet for sheet in book if sheet.sheet_state == "visible"]) <= 12
    assert {"Explore", "Table actives", "Forecast"} <= set(book.sheetnames)
    book.close()
    assert all(name in summary_text(results) for name in (*example.PROVINCES, "80% interval"))


def test_the_first_scenario_is_the_functions_forecast_and_its_charts_show_the_past():
    report, _ = cases.run({"group_weights": "standard", "to_year": 2020}, population=None)
    table = cases.tables(report)["Rate intervals"].query("scenario == 'Medium'")
    forecast = xlhh.lf_forecast(cases.history(), 2020)
    assert table.iloc[:, -3:].to_numpy() == pytest.approx(forecast.iloc[:, -3:].to_numpy())
    for chart in report.charts[:2]:
        assert chart.x[0] == 1985 and chart.intervals and not np.isnan(chart.series[-1].values[:25]).any()


def test_a_sheet_without_the_column_method_keeps_the_papers():
    old, new = (
        cases.tables(cases.run({"to_year": 2010}, Scenarios=[header, ["Medium", None]])[0])["Scenarios"]
        for header in (["scenario", "women"], ["scenario", "method"])
    )
    assert (old.method.item(), new.method.item()) == ("paper", "forecast")


def test_the_total_is_surer_than_its_groups_but_not_as_if_they_were_independent():
    report, _ = cases.run({"to_year": 2020, "paths": 1000})
    last = "scenario == 'Medium' and year == 2020"
    table = cases.tables(report)["Forecast"].query(f"{last} and sex == 'total'")
    groups = cases.tables(report)["Rate intervals"].query(f"{last} and age != '65+'").eval("upper - lower")
    region, *provinces = table["rate upper"] - table["rate lower"]
    assert 1.5 * groups.mean() / np.sqrt(len(groups)) < region < 0.9 * groups.mean()
    assert min(provinces) > region
    assert ((table["active lower"] < table.active) & (table.active < table["active upper"])).all()


@pytest.mark.parametrize("unit", [1, 1000])
def test_actives_and_population_give_the_rates(unit):
    people = cases.long(
        example.population().query("scenario == 'Medium'").drop(columns="scenario"), "population"
    )
    groups = people.age.replace(dict.fromkeys(["65-69", "70-74", "75+"], "65+"))
    counts = cases.history().merge(people.assign(age=groups).groupby(cases.KEYS, as_index=False).sum())
    actives = counts.assign(active=counts.rate * counts.population / 100 / unit)[[*cases.KEYS, "active"]]
    given, expected = (totals(rates=rates, population=people) for rates in (actives, counts.iloc[:, :5]))
    pd.testing.assert_frame_equal(given[0], expected[0], rtol=1e-6)
    assert ("read as thousands" in given[1]) == (unit == 1000)
    with pytest.raises(xlhh.InputError, match="numbers of actives, and there is no population"):
        totals(rates=actives, population=None)
    actives.loc[3, "active"] *= 20
    with pytest.raises(xlhh.InputError, match="E5: There are more actives than people"):
        totals(rates=actives, population=people)


def test_the_outlook_takes_actives_too():
    people, rates = cases.population(to_year=2011), cases.base()
    groups = people.age.replace(dict.fromkeys(["65-69", "70-74", "75+"], "65+"))
    counts = rates.merge(people.assign(age=groups).groupby(cases.KEYS, as_index=False).sum())
    actives = counts.assign(active=counts.rate * counts.population / 100)[[*cases.KEYS, "active"]]
    sheets = {"population": people, "mortality": None, "fertility": None}
    given, expected = (
        cases.run({"paths": 20}, "outlook", rates=one, **sheets)[0] for one in (actives, rates)
    )
    assert given.findings == expected.findings and "labour force" in " ".join(given.findings)


def test_a_formula_tells_actives_from_rates():
    with pytest.raises(xlhh.InputError, match="holds numbers of people, not activity rates"):
        xlhh.lf_curve([["sex", "16-24", "25-54", "55+"], ["male", 300, 2500, 400]])


def test_the_summary_says_what_a_reform_adds():
    law = [["year", "retirement_age"], [2009, 65], [2018, 67]]
    (plain, unsaid), (later, said) = totals(), totals(assumptions=law)
    gain = (later - plain).active["Medium", example.REGION, 2020, "total"]
    assert f"a difference of {gain:+,.0f} actives in 2020" in said and "a difference" not in unsaid


def test_unemployment_that_starts_late_is_pointed_out():
    assert "is for 2018, and is used from 2009 on" in totals(unemployment=[["year", "rate"], [2018, 9]])[1]


def test_ines_actives_give_ines_rates():
    people = cases.real("spanish_regions_population", "Galicia", "Extremadura")
    report, _ = cases.run(
        {"base_year": 2019}, rates=shared("data/downloads/es_ine_activos.csv"), population=people
    )
    rates = cases.long(cases.tables(report)["Rates by age group"].query("scenario == 'Medium'"))
    rates["territory"] = rates.territory.str.lstrip("0123456789 ")
    both = rates.query("year == 2019").merge(cases.real("spanish_regions"), on=cases.KEYS)
    assert len(both) == 20 and (100 * both.rate_x - both.rate_y).abs().max() < 0.5


def test_unemployment_by_scenario_gives_employment():
    header = ["scenario", "territory", "year", "sex", "age", "rate"]
    rows = [
        [name, None, year, None, None, rate]
        for name, year, rate in (("Medium", 2010, 20), ("Medium", 2018, 12), ("High", 2010, 10))
    ]
    table, said = totals(unemployment=[header, *rows])
    share = (table.unemployed / table.active).xs((example.PROVINCES[0], "total"), level=["territory", "sex"])
    assert share["Medium"][[2009, 2014, 2020]].tolist() == pytest.approx([0.2, 0.16, 0.12])
    assert share["High"].to_numpy() == pytest.approx(0.1)
    assert "used for Low and Frozen too" in said and "20.0% at the start and 12.0% at the end" in said


def test_unemployment_by_sex_and_age_is_weighed_by_the_actives():
    rows = [["year", "sex", "16-24", "25+"], [2009, "female", 40, 0], [2009, "male", 0, 0]]
    report, _ = cases.run({"to_year": 2011, "age_groups": "16-24"}, unemployment=rows)
    tables = {name: cases.tables(report)[name].set_index(BY) for name in ("Forecast", "Actives by age")}
    at = ("Medium", example.REGION, 2011)
    young = tables["Actives by age"]["16-24"][*at, "female"]
    assert tables["Forecast"].unemployed[*at, "total"] == pytest.approx(0.4 * young)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        ([["scenario", "year", "rate"], ["Medum", 2010, 9]], "A2: scenario cannot be 'Medum'"),
        ([["year", "rate"], [2010, 88]], "are over 50%"),
        ([["year", "sex", "rate"], [2010, "male", 9]], "one sex only"),
    ],
)
def test_faulty_unemployment_is_refused(rows, expected):
    with pytest.raises(xlhh.InputError, match=expected):
        totals({"to_year": 2010}, unemployment=rows)


def test_a_very_noisy_survey_keeps_its_total_near_the_middle_of_the_interval():
    table, _ = totals(
        {"to_year": 2025, "paths": 400}, rates=cases.real("spain_single_age_noisy", "Andalusia")
    )
    rate, lower, upper = table.loc[("Medium", "Andalusia", 2025, "total")].to_numpy()
    assert 0.35 < (rate - lower) / (upper - lower) < 0.7


@pytest.mark.parametrize(
    ("territory", "year", "severity"),
    [("Galicia", 2019, "warning"), ("Galicia", 2020, "note"), ("Ceuta", 2019, "note")],
)
def test_part_of_a_year_is_a_warning_only_if_it_is_used(territory, year, severity):
    actives = [["territory", "year", "sex", "age", "actives"]] + [
        [name, f"{at}Q{quarter}", "male", "25-54", 5]
        for name in ("Galicia", "Ceuta")
        for at in (2019, 2020)
        for quarter in range(1, 4 if (name, at) == (territory, year) else 5)
    ]
    with collect_warnings() as said:
        table = read_table(actives, RATES_OR_ACTIVES, "rates")
    (partial,) = (notice for notice in said if "Only part of the year" in notice.message)
    assert as_it_bears(partial, table.keep(table.matching(territory="Galicia")), 2019).severity == severity


@pytest.mark.parametrize("header", ["year,retirement_age", "año,edad_jubilación"])
def test_a_file_of_assumptions_needs_no_sex(header, tmp_path):
    (path := tmp_path / "reform.csv").write_text(f"{header}\n2009,65\n2015,67\n", encoding="utf-8")
    assert "age of both sexes goes from 65 to 67" in cases.run({"to_year": 2016}, assumptions=path)[1]
