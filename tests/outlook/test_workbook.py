import numpy as np
import openpyxl
import pytest

import xlhh
from tests.outlook.runs import QUICK, REGION
from tests.support import ROOT, fill_in, result_table, shared, summary_text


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
    assert result_table(results, "Checks").result.tolist() == ["OK"] * 16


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
    path = xlhh.run(ROOT / "workbooks" / "outlook.xlsx", tmp_path / "out.xlsx", tables=tables, settings=QUICK)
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
    assert "Left out for lack of data: households by type" in summary_text(path)
    assert "illustrative" not in summary_text(path)


def test_the_example_raises_no_false_alarm(results):
    said = result_table(results, "Warnings").message
    assert [text for text in said if "still in use" not in text and "For lack of their own" not in text] == []
