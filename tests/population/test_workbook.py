import openpyxl
import pandas as pd
import pytest

import xlhh
from tests.population.cases import PLACES, histories, spain
from tests.support import ROOT, cli, fill_in, result_table, shared, summary_text
from xlhh.errors import InputError
from xlhh.jobs import run_workbook
from xlhh.population import example

TEMPLATE = ROOT / "workbooks" / "population.xlsx"
QUICK = {"paths": 30, "to_year": 2030, "results": "full"}


def run(tmp_path, tables=None, **settings):
    outcome = run_workbook(TEMPLATE, tmp_path / "results.xlsx", tables, QUICK | settings)
    assert set(result_table(outcome.path, "Checks")["result"]) == {"OK"}
    return outcome.path, "\n".join(map(str, outcome.warnings))


def test_the_example_runs_and_agrees_with_the_functions(tmp_path):
    path, warnings = run(tmp_path)
    assert "Illustrative" in warnings
    assert "\n" not in warnings
    by_age = xlhh.pop_forecast(*histories(), 2030, example.tables()["migration"], paths=30)
    assert result_table(path, "By age")["upper"].tolist() == pytest.approx(by_age["upper"].tolist())
    assert result_table(path, "Overview")["scenario"].unique().tolist() == [
        "baseline",
        "low",
        "medium",
        "high",
    ]
    bounds = result_table(path, "Bounds").groupby(["series", "scenario"], dropna=False)["probability"].sum()
    assert bounds.tolist() == pytest.approx([1] * 6)
    assert "80% interval" in summary_text(path)


def test_brief_results_lead_with_the_whole_and_its_findings(tmp_path):
    path, _ = run(tmp_path, example.tables(*PLACES), results="brief", total_name="Both")
    sheets = [sheet.title for sheet in openpyxl.load_workbook(path) if sheet.sheet_state == "visible"]
    assert len(sheets) <= 12
    assert {"Explore", "Table of population", "Table of growth", "Overview"} <= set(sheets)
    text = summary_text(path)
    assert 0 < text.index("Both goes from") < text.index("South goes from") < text.index("North goes from")


def test_the_provinces_run_on_spains_rates_without_the_examples_migrants(tmp_path):
    own = {name: spain(name).query("year > 2006") for name in ("mortality", "fertility")}
    provinces = pd.read_csv(shared("data/population/andalusian_provinces_population.csv"))
    own["population"] = provinces.query("year == 2017")
    path, warnings = run(tmp_path, own, to_year=2019, chart_territories="Sevilla")
    assert "of Spain in the table mortality are used for Almería" in warnings
    assert "Left out" in warnings
    balance = result_table(path, "Balance")
    assert (balance["territory"].nunique(), balance["net_migration"].abs().max()) == (10, 0)
    repairs = result_table(path, "Repairs")
    assert (repairs["used"] > 0).all()
    assert (repairs["given"].fillna(0) == 0).all()


@pytest.mark.parametrize("sheet", ["mortality", "fertility"])
def test_the_examples_rates_do_not_serve_a_users_population(tmp_path, sheet):
    own = {name: table.drop(columns="territory") for name, table in example.tables().items() if name != sheet}
    with pytest.raises(InputError, match=f"{sheet}!A2: .* still the made-up example's"):
        run(tmp_path, own)


def test_a_projection_takes_scenarios_emigration_and_moves(tmp_path):
    sheets = example.tables(*PLACES) | {
        "migration": pd.DataFrame(
            [
                [scenario, place.name, count]
                for scenario, count in (("few", 1000), ("many", 4000))
                for place in PLACES
            ],
            columns=["scenario", "territory", "immigration"],
        ),
        "emigration": [["year", "rate"], [2025, 0.002]],
        "moves": [["origin", "destination", "rate"], ["North", "South", 0.01]],
    }
    del sheets["immigrants"]
    path, warnings = run(
        tmp_path, sheets, method="projection", total_name="Both", scenario="Many", coherent="no"
    )
    assert "A projection does not use coherent" in warnings
    balance = result_table(path, "Balance").query("year == 2025").set_index(["scenario", "territory"])
    assert (balance["net_migration"] + balance["emigration"]).tolist() == pytest.approx(
        [1000, 1000, 2000, 4000, 4000, 8000]
    )
    assert balance.loc["few", "net_moves"].tolist() == pytest.approx([-6000, 6000, 0], abs=60)
    assert result_table(path, "By age").columns[-1] == "population"
    assert summary_text(path).count("Both goes from") == 1


def test_a_mistake_in_a_sheet_or_a_setting_names_its_cell(tmp_path):
    ranges = [["scenario", "lowest", "highest"], ["mine", 0.3, 0.2]]
    status, _, message = cli("run", fill_in("population", tmp_path / "a.xlsx", QUICK, limits=ranges))
    assert (status, "limits!C2" in message) == (2, True)
    status, _, message = cli("run", fill_in("population", tmp_path / "b.xlsx", QUICK | {"scenario": "hihg"}))
    assert (status, "Settings!B" in message, "Did you mean 'high'" in message) == (2, True, True)
