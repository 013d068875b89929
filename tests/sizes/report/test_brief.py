"""The results that a new template gives, as a director meets them."""

import numpy as np
import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.support import ROOT, result_table, shared, sheet_text

TEMPLATE = ROOT / "workbooks" / "sizes.xlsx"
SIZES = ["1", "2", "3", "4", "5", "6+"]


@pytest.fixture(scope="module")
def cantons():
    return pd.read_csv(shared("data/sizes/swiss_cantons.csv"))


@pytest.fixture(scope="module")
def results(cantons, tmp_path_factory):
    latest = cantons.query("year == 2018").set_index("territory")[SIZES].sum(axis=1)
    totals = pd.concat(
        pd.DataFrame({"territory": latest.index, "year": year, "households": latest.values * growth})
        for year, growth in [(2018, 1), (2025, 1.0713), (2033, 1.1471)]
    )
    hierarchy = pd.DataFrame({"territory": latest.index, "parent": "Switzerland"})
    tables = {"households": cantons, "totals": totals, "hierarchy": hierarchy}
    return xlhh.run(TEMPLATE, tmp_path_factory.mktemp("brief") / "out.xlsx", tables=tables)


def first_finding(tmp_path, households, **settings):
    settings["convergence_year"] = None
    path = xlhh.run(TEMPLATE, tmp_path / "out.xlsx", tables={"households": households}, settings=settings)
    return sheet_text(path).splitlines()[1]


def test_the_findings_lead_with_the_whole_and_the_largest_and_give_the_limit(results, cantons):
    _, whole, largest, *rest = sheet_text(results).splitlines()
    counts = cantons.query("year == 2018")[SIZES].sum()
    assert whole.startswith("All 26 territories.") and f"from {counts['1'] / counts.sum():.1%}" in whole
    zurich = xlhh.hh_forecast(cantons, 2033).query("territory == 'K Zürich' and year == 2033").iloc[0]
    assert largest.startswith("K Zürich.") and f"to {zurich.share:.1%} in 2033" in largest
    assert f"{zurich.lower:.1%} to {zurich.upper:.1%}" in largest
    limit = result_table(results, "Common limit").iloc[0]
    assert any(f"{limit['mean size (persons)']:.2f} persons" in text and "I-HOR-C" in text for text in rest)
    assert rest.index("What these figures assume") < rest.index("Method")


def test_a_new_template_gives_at_most_twelve_sheets(results):
    book = openpyxl.load_workbook(results, read_only=True)
    visible = [sheet.title for sheet in book if sheet.sheet_state == "visible"]
    assert len(visible) <= 12 and {"Explore", "Table of households", "Forecast"} <= set(visible)
    assert "Input households" in book.sheetnames


def test_printed_tables_add_up_across_and_down(results):
    shares = result_table(results, "Table of shares").dropna().set_index(["size", "territory"])
    np.testing.assert_allclose(shares.drop("Total", level=0).groupby("territory").sum(), 100)
    table = result_table(results, "Table of households").dropna().set_index(["territory", "size"])
    assert list(table) == [2018, 2025, 2033] and (table % 1 == 0).all(axis=None)
    parts = table.drop("Switzerland", level=0).groupby("size", sort=False).sum()
    assert parts.equals(table.loc["Switzerland"])
    by_size = table.drop("Total", level=1).groupby("territory", sort=False).sum()
    assert by_size.equals(table.xs("Total", level=1))


def test_a_whole_among_the_territories_leads_and_is_not_added_to_its_parts(tmp_path, cantons):
    country = cantons.groupby("year", as_index=False)[SIZES].sum().assign(territory="Schweiz")
    assert first_finding(tmp_path, pd.concat([cantons, country])).startswith("Schweiz.")


def test_percentages_are_not_added_up_and_named_territories_lead(tmp_path, cantons):
    percent = cantons.assign(**(100 * cantons[SIZES].div(cantons[SIZES].sum(axis=1), axis=0)).round(1))
    assert first_finding(tmp_path, percent).startswith("K Aargau.")
    assert first_finding(tmp_path, cantons, chart_territories="k zug").startswith("K Zug.")


def test_one_unnamed_territory_with_nothing_to_project(tmp_path):
    rows = [["year", 1, 2, "3+"], *([2010 + t, 20 + t, 30, 50 - t] for t in range(6))]
    assert first_finding(tmp_path, rows, to_year=2015).startswith("One-person households stay at 25.0%")


def test_the_method_names_models_only_in_full_results(results, tmp_path):
    brief = sheet_text(results).partition("\nMethod\n")[2].partition("In this workbook")[0]
    assert "a mix of past trends" in brief and "Assuming no change missed them by" in brief
    assert "HOR" not in brief and "blend" not in brief
    full = sheet_text(xlhh.run(TEMPLATE, tmp_path / "full.xlsx", settings={"results": "full"}))
    assert "as noise" in full and "for I-HOR" in full
