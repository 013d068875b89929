import pytest

import xlhh
from tests.outlook.runs import PEOPLE, SHEETS, given, outlook
from xlhh.outlook.report import charts
from xlhh.outlook.report.assumptions import assumptions, method
from xlhh.outlook.report.findings import findings
from xlhh.outlook.report.headlines import headlines


def test_an_outlook_may_end_before_the_activity_rates_and_start_before_them():
    first = SHEETS["rates"].year.min()
    done, _ = outlook("rates", population=given(first - 1, 2022, 2023), settings={"to_year": None})
    assert " in 2022 to " in findings(done)[1] and "nan" not in " ".join(findings(done) + assumptions(done))
    with pytest.raises(xlhh.InputError, match="no complete activity rates"):
        outlook("rates", population=given(first - 2, first - 1), settings={"to_year": None})


def test_uneven_years_are_drawn_to_scale_and_millions_keep_their_decimals():
    done, _ = outlook(population=given(2025, 2026, 2033).eval("population = population / 1e6"))
    chart = charts.briefing_charts(done)[0]
    assert list(chart.x) == list(range(2025, 2034)) and len(chart.series[0].values) == 9
    assert chart.y_format == headlines(done)[0].formats["2025"] == "0.00"


@pytest.mark.parametrize(("names", "migrates"), [(PEOPLE, True), (PEOPLE[:3], False)])
def test_the_briefing_says_whether_there_is_migration(names, migrates):
    done, _ = outlook(*names, settings={"paths": 10, "to_year": 2027})
    assert ("Net migration averages +" if migrates else "no net migration") in assumptions(done)[0]
    assert ("leave out the uncertainty of migration" in method(done)[0]) != migrates
