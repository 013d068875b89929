import pandas as pd

import xlhh
from tests.microsim import panels, runs
from tests.support import ROOT, result_table, summary_text

BOOK = ROOT / "workbooks/microsim.xlsx"
EVENTS = "death; labour_exit; leaving_home; marriage; birth"


def test_the_results_factors_and_estimated_tables_give_the_same_run_again(tmp_path):
    settings = {"to_year": 2028, "replicates": 2, "simulated_persons": 3000, "only_events": EVENTS}
    observed = runs.rows("year households", (2025, 400), (2026, 403), (2028, 407))
    tables = {"waves": panels.simulated(6000)[1], "observed_sizes": observed}
    first = xlhh.run(
        BOOK, tmp_path / "first.xlsx", tables=tables, settings=settings | {"last_fit_year": 2026}
    )
    assert all(
        words in summary_text(first)
        for words in ("Estimated from the waves", "multiplies leaving_home by", "largest miss")
    )
    assert result_table(first, "Calibration").used.tolist() == ["no", "yes", "no"]
    tables = {event: f"{first}!Estimated {event}" for event in EVENTS.split("; ")[1:]} | {
        "factors": f"{first}!Factors"
    }
    again = xlhh.run(BOOK, tmp_path / "again.xlsx", tables=tables, settings=settings)
    with pd.ExcelFile(first, engine="openpyxl") as book:
        assert sum(sheet.sheet_state == "visible" for sheet in book.book) == 12
        assert book.book["Factors"].sheet_state == "visible"
    assert "Estimated birth" in summary_text(first)
    for sheet in ("Households by size", "Balance"):
        pd.testing.assert_frame_equal(result_table(first, sheet), result_table(again, sheet))


def test_the_factors_of_spanish_results_are_read_again(tmp_path):
    settings = {"years": 1, "replicates": 1, "simulated_persons": 2000, "only_events": "leaving_home"}
    book, factors = xlhh.new("microsim", tmp_path / "es.xlsx", language="es"), [["event", "factor"]]
    tables = {"factors": [*factors, ["leaving_home", 1.5]]}
    first = xlhh.run(book, tmp_path / "first.xlsx", tables=tables, settings=settings)
    again = xlhh.run(
        book, tmp_path / "again.xlsx", tables={"factors": f"{first}!Factores"}, settings=settings
    )
    assert "emancipación por 1,50" in summary_text(again)
