import numpy as np
import pytest

from tests.microsim import runs
from xlhh.microsim import example
from xlhh.microsim.workbook import KIND
from xlhh.sheets.importing import import_table

QUICK = {"years": 3, "replicates": 2, "simulated_persons": 2000, "results": "brief"}


def test_the_first_assumption_says_which_tables_are_made_up():
    assert "Every event's" in KIND.run(runs.inputs(**QUICK)).assumptions[0]
    own = {"death": example.table("death")}
    said = KIND.run(runs.inputs(own, only_events="death; birth", **QUICK)).assumptions
    assert "no data: birth." in said[0] and "There is no migration." in said


def test_findings_tables_to_print_and_charts_agree_and_show_what_was_observed():
    sizes = runs.rows("year 1 2+", (2024, 120, 280), (2025, 120, 280), (2027, 126, 282))
    report = KIND.run(runs.inputs({"observed_sizes": sizes}, only_events="death; birth", **QUICK))
    by_size, by_type, _ = (np.sum(table.values, axis=0) for table in report.publications)
    assert by_size == pytest.approx(by_type) and f"{by_size[-1]:,.0f} in 2028" in report.findings[0]
    for chart, years in ((report.charts[0], slice(1, None)), (report.explore.charts[0], slice(None))):
        seen = np.reshape(chart.series[-1].values, (-1, len(chart.x)))[0, years]
        assert seen == pytest.approx([by_size[0], np.nan, by_size[0] * 408 / 400, np.nan], nan_ok=True)
    assert [one.style for one in report.charts[1].series].count("markers") == 1


def test_import_understands_every_sheet_of_the_example():
    for sheet in KIND.inputs:
        if len(table := sheet.example()):
            assert "not understood" not in import_table(sheet, table).understood
