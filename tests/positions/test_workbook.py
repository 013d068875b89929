import zipfile

import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.positions.persons import dutch, future, generated, in_year, model_of, population_of, regrouped
from tests.support import ROOT, cli, fill_in, result_table, shared, summary_text
from xlhh.positions import example
from xlhh.positions.inputs.persons import PERSONS
from xlhh.positions.inputs.population import POPULATION
from xlhh.positions.study import study
from xlhh.positions.workbook import KIND
from xlhh.settings import resolve
from xlhh.tables import read_table

TEMPLATE = ROOT / "workbooks" / "positions.xlsx"


def run(tmp_path, tables, settings=None, **sheets):
    book = fill_in("positions", tmp_path / "book.xlsx", {"paths": 100} | (settings or {}), **sheets)
    results = xlhh.run(book, tables=tables)
    assert "Do not publish" not in summary_text(results)
    return results


def test_the_example_runs_as_it_stands_and_equals_the_functions(tmp_path):
    status, _, warnings = cli("run", TEMPLATE, "-o", tmp_path / "results.xlsx", "--set", "results=full")
    assert status == 0 and warnings.count("Warning") == 1 and "Illustrative" in warnings
    expected = xlhh.hp_households(example.persons(), example.population(), 2045)
    pd.testing.assert_frame_equal(
        result_table(tmp_path / "results.xlsx", "Households"), expected, check_dtype=False
    )
    overview = result_table(tmp_path / "results.xlsx", "Overview").set_index(["year", "figure"])["all"]
    assert overview[2024, "observed"] == pytest.approx(in_year(expected, 2024)["all"])
    assert overview[2040, "upper"] == pytest.approx(in_year(expected, 2040, column="upper")["all"])
    with zipfile.ZipFile(tmp_path / "results.xlsx") as archive:
        assert sum(name.startswith("xl/charts/chart") for name in archive.namelist()) == 4 + 2 + 8 + 9


def test_real_files_run_from_the_command_line(tmp_path):
    population_of(dutch()).to_csv(tmp_path / "population.csv", index=False)
    status, _, warnings = cli(
        *("run", TEMPLATE, "-o", tmp_path / "results.xlsx"),
        *("--set", "results=full"),
        *("--table", f"persons={shared('data/positions/netherlands.csv')}"),
        *("--table", f"population={tmp_path / 'population.csv'}"),
        *(
            "--set",
            "base_year=2010",
            "--set",
            "to_year=2013",
            "--set",
            "paths=100",
            "--set",
            "balance_couples=yes",
        ),
    )
    assert (status, warnings) == (0, "")
    assert in_year(result_table(tmp_path / "results.xlsx", "Households"), 2010)["men_alone"] == 1_247_425
    text = summary_text(tmp_path / "results.xlsx")
    assert (
        "but fade" in text and "Dutch" not in text and "of the totals" in text and "illustrative" not in text
    )
    couples = result_table(tmp_path / "results.xlsx", "Couples")
    assert in_year(couples, 2013, "position").tolist() == pytest.approx([100] * 4)


def test_the_tree_weights_and_shares_sheets_do_what_the_settings_and_functions_do(tmp_path):
    persons = regrouped(lambda name: {"a": "solos", "m": "matrimonios"}.get(name[0], "resto"))
    shares = persons.query("year == 2012").assign(year=2030)
    results = run(
        tmp_path,
        {"persons": persons, "population": future()},
        shares=shares,
        tree=[["split", "first", "second"], ["a", "solos", "b"], ["b", "matrimonios", "resto"]],
        weights=[
            ["position", "weight", "type"],
            ["solos", 1],
            ["matrimonios", "couple", "parejas"],
            ["resto", 0.3],
        ],
    )
    settings = {
        "tree": "a = solos | b; b = matrimonios | resto",
        "weights": "solos = 1; matrimonios = couple as parejas; resto = 0.3",
    }
    expected = xlhh.hp_households_around(persons, shares, future(), 2030, paths=100, **settings)
    pd.testing.assert_frame_equal(result_table(results, "Households"), expected, check_dtype=False)
    assert "those of the sheet shares" in summary_text(results)


def test_several_territories_and_population_paths(tmp_path):
    persons = pd.concat(generated().query("year > 2017").assign(territory=name) for name in ("001", "Norte"))
    population = pd.concat(
        future([2026]).assign(territory=t, path=p) for t in ("001", "Norte") for p in (1, 2)
    )
    results = run(tmp_path, {"persons": persons, "population": population}, {"chart_territories": "norte"})
    assert result_table(results, "Mean size").territory.unique().tolist() == ["001", "Norte"]
    assert "Norte: Private households" in summary_text(results)
    assert "uncertainty of the population, from 2 paths" in summary_text(results)


def test_couples_that_drift_apart_are_warned_of(tmp_path):
    population = future([2025]).eval("population = population * (1 + 0.3 * (sex == 'male'))")
    book = fill_in("positions", tmp_path / "free.xlsx", {"paths": 100, "balance_couples": "no"})
    text = summary_text(xlhh.run(book, tables={"population": population}))
    assert "Clear balance_couples" in text and "Do not publish" in text
    text = summary_text(run(tmp_path, {"population": population}))
    assert "balance_couples" not in text
    assert "illustrative figures, not for publication" in text, "the persons are still the example's"


def test_ones_own_persons_are_not_joined_to_the_examples_population(tmp_path):
    persons = example.persons().set_index(["year", "sex", "age"]).mul(1.05).reset_index()
    with pytest.raises(xlhh.InputError, match=r"population!A1: .* still holds the template's example"):
        xlhh.run(TEMPLATE, tmp_path / "results.xlsx", tables={"persons": persons})


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        (
            {"tree": [["split", "first", "second"], ["a", "alone", "chlid"]]},
            r"tree!A2: The tree names 'chlid'",
        ),
        ({"weights": [["position", "weight"], ["other", "half"]]}, r"weights!B2: weights cannot give"),
        ({"settings": {"trend_years": "z=1"}}, r"Settings!B\d+: trend_years names 'z'"),
        ({"settings": {"tree": "alone | child"}}, r"Settings!B\d+: The tree has no place for"),
        ({"population": future([2020])}, r"population!D2:D213: The table population ends in 2020"),
    ],
)
def test_a_fault_names_its_cell(tmp_path, changes, message):
    with pytest.raises(xlhh.InputError, match=message):
        xlhh.run(fill_in("positions", tmp_path / "book.xlsx", **changes))


def test_headship_rates_of_adults_in_percent_run_without_a_mean_size(tmp_path):
    rates = regrouped(lambda name: "head" if name in ("alone", "lone_parent") else "not head")
    rates["persons"] = 100 * rates.persons / rates.groupby(["year", "sex", "age"]).persons.transform("sum")
    adults = {
        "persons": rates[~rates.age.isin(["0-4", "5-9", "10-14"])],
        "population": future().query("age > 14"),
    }
    results = run(tmp_path, adults)
    assert result_table(results, "Households").type.unique().tolist() == ["male_head", "female_head", "all"]
    assert not {"Mean size", "Couples", "Back-test"} & set(
        pd.ExcelFile(results, engine="openpyxl").sheet_names
    )


def test_a_back_test_too_short_for_cohorts_is_left_out():
    persons = generated().query("year >= 2013")
    persons["age"] = [f"{age[0]}0-{age[0]}9" if len(age) == 5 else age for age in persons.age]
    persons["age"] = persons.age.replace({"0-4": "0-9", "5-9": "0-9"})
    persons = persons.groupby(["year", "sex", "age", "position"], as_index=False).sum()
    settings = resolve(KIND.settings) | {"paths": 20, "cohort_weight": 0.5}
    with pytest.warns(xlhh.XlhhWarning, match="There is no back-test"):
        done = study(
            [model_of(persons, **settings)],
            read_table(persons, PERSONS, "persons"),
            read_table(future([2025]), POPULATION, "p"),
            settings,
        )
    assert not done.backtests


@pytest.mark.parametrize("name", ["backtest_from", "last_fit_year"])
def test_the_back_tests_origin_has_two_names(tmp_path, name):
    settings = {name: 2021, "paths": 20, "to_year": 2025}
    results = xlhh.run(TEMPLATE, tmp_path / "results.xlsx", settings=settings)
    assert result_table(results, "Back-test").year.unique().tolist() == [2022, 2023, 2024]


def test_brief_results_lead_with_the_largest_and_print_tables_that_add_up(tmp_path):
    scales = {"Aldea": 0.1, "Villa": 1}
    census = generated().query("year == 2024")
    persons = pd.concat(census.assign(territory=t, persons=census.persons * n) for t, n in scales.items())
    population = pd.concat(
        future().assign(territory=t, population=future().population * n) for t, n in scales.items()
    )
    tables = {"persons": persons, "population": population, "housing": [["vacancy"], [0.05]]}
    results = xlhh.run(TEMPLATE, tmp_path / "results.xlsx", tables=tables, settings={"paths": 20})
    visible = [
        sheet.title
        for sheet in openpyxl.load_workbook(results, read_only=True)
        if sheet.sheet_state == "visible"
    ]
    assert len(visible) <= 12 and {"Explore", "Table of households", "Table of dwellings", "Growth"} <= set(
        visible
    )
    text = summary_text(results)
    assert "Villa: Private households" in text and "as they did in 2024" in text and "means building" in text
    printed = result_table(results, "Table of households").dropna().query("territory == 'Villa'")[2030]
    assert (
        printed.iloc[0]
        == printed.iloc[1:].sum()
        == round(result_table(results, "Growth").households.iloc[-1])
    )
