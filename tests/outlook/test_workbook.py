import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.outlook.runs import QUICK, REGION
from tests.support import ROOT, fill_in, result_table, shared, sheet_text, summary_text


def means(path, sheet, *keys):
    table = result_table(path, sheet).rename(columns=lambda name: name.split(" (")[0])
    return table.pivot_table("mean", ["scenario", "territory", "year"], list(keys))


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    return xlhh.run(fill_in("outlook", tmp_path_factory.mktemp("outlook") / "book.xlsx", QUICK))


def test_the_published_tables_agree_with_one_another(results):
    sizes, types = means(results, "Households by size", "size"), means(results, "Households by type", "type")
    households = means(results, "Households", "indicator")
    np.testing.assert_allclose(sizes.sum(axis=1), types.sum(axis=1))
    np.testing.assert_allclose(sizes.sum(axis=1), households.households)
    np.testing.assert_allclose(sizes[[1, 2, 3, 4, "5+"]] @ [1, 2, 3, 4, 5.5], households.private_population)
    np.testing.assert_allclose(sizes[1], types.men_alone + types.women_alone)
    assert (households.private_population < means(results, "Population", "age").total).all()
    for table in (sizes, types, means(results, "Labour force", "sex"), means(results, "Population", "age")):
        parts = table.drop(REGION, level="territory").groupby(["scenario", "year"]).sum()
        np.testing.assert_allclose(parts, table.xs(REGION, level="territory"))


def test_it_opens_on_a_one_page_briefing_and_its_checks_close(results):
    briefing = openpyxl.load_workbook(results).worksheets[0]
    assert (briefing.title, len(briefing._charts), briefing.page_setup.fitToHeight or 1) == ("Briefing", 4, 1)
    checks = result_table(results, "Checks")
    assert set(checks.result) == {"OK"}
    for subject in ("Life expectancy", "age group's rate", "type of household", "household size collapses"):
        assert checks.check.str.contains(subject).any()


def test_scenarios_differ_in_population_and_in_activity(results):
    for sheet, key in (("Population", "age"), ("Labour force", "sex")):
        total = means(results, sheet, key).total.xs((REGION, 2033), level=["territory", "year"])
        assert total["Low"] < total["Central"] < total["High"]


SPAIN = {
    "mortality": "data/population/spain_mortality.csv",
    "fertility": "data/population/spain_fertility.csv",
    "rates": "data/labour/spanish_regions.csv",
    "households": "figures/spain_households_by_size.csv",
}


def run_on(tmp_path, **files):
    tables = {name: shared(file) for name, file in (SPAIN | files).items()}
    path = xlhh.run(
        ROOT / "workbooks" / "outlook.xlsx",
        tmp_path / "out.xlsx",
        tables=tables,
        settings=QUICK | {"results": "full"},
    )
    assert set(result_table(path, "Checks").result) == {"OK"}
    return path


def test_spain_starts_near_its_published_totals(tmp_path):
    path = run_on(
        tmp_path,
        population="data/population/spain_population.csv",
        migration="data/population/spain_net_migration.csv",
    )
    start = ("baseline", "Spain", 2019)
    # The labour force survey counted 23.0 million actives and 18.7 million households in 2019.
    assert means(path, "Labour force", "sex").total[start] == pytest.approx(23.0e6, rel=0.02)
    assert means(path, "Households", "indicator").households[start] == pytest.approx(18.7e6, rel=0.02)
    assert "illustrative" not in summary_text(path)


def test_the_example_raises_no_false_alarm(results):
    said = result_table(results, "Warnings").message
    assert said[~said.str.contains("still in use|For lack of their own|take the ages")].tolist() == []


def test_the_example_shows_observed_years_before_projected_ones(results):
    rows = pd.read_excel(results, "Chart data", header=None, engine="openpyxl")
    for figure in ("Population", "Labour force"):
        top = rows.index[rows[0] == f"{REGION}: {figure}"][0]
        first = dict(zip(rows.loc[top + 1], rows.loc[top + 2], strict=True))
        assert first["Year"] == 2010 and first["Observed"] > 0


def test_the_causes_of_household_growth_add_up_to_it(results):
    growth = result_table(results, "Household growth")
    np.testing.assert_allclose(growth.filter(like="From ").sum(axis=1), growth.Change, atol=1e-6)
    last = growth.query("scenario == 'Central' and year == 2033").set_index("territory").loc[REGION]
    people = means(results, "Population", "age").total["Central", REGION]
    start = last.Households - last.Change
    assert last["From population size"] == pytest.approx(start * (people[2033] / people[2025] - 1), rel=0.05)
    assert last["From age structure"] > 0


def test_brief_results_put_a_plan_and_its_warning_before_the_reader(tmp_path):
    plans = [
        ["scenario", "territory", "year", "new_dwellings"],
        ["New town", "Example coast", "2026-2030", 9000],
    ]
    own = {"plans": plans, "housing": [["vacancy"], ["8%"]], "unemployment": [["year", "rate"], [2025, "9%"]]}
    path = xlhh.run(fill_in("outlook", tmp_path / "book.xlsx", QUICK | {"results": "brief"}, **own))
    book = openpyxl.load_workbook(path, read_only=True)
    visible = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    book.close()
    assert len(visible) <= 12 and {"Explore", "Table of dwellings", "Charts plans", "Plans"} <= set(visible)
    text = sheet_text(path)
    order = [
        "inhabitants in 2025",
        "New town: Example coast has",
        "Net migration averages",
        "beyond all experience",
    ]
    assert sorted(order, key=text.index) == order
    assert set(result_table(path, "Checks").result) == {"OK"}
