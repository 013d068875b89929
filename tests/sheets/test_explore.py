import numpy as np
import openpyxl
import pytest

from tests.udfs.calc.session import running_calc
from xlhh.sheets.charts import Interval, LineChart, Series
from xlhh.sheets.report import Explore, Report

NAMES = ["Whole", "001", "W*", "St. Gallen (SG)", *(f"Place {n}" for n in range(2218))]
SCENARIOS, YEARS = ["Low", "High"], np.arange(2020, 2026)
VALUES = np.random.default_rng(1).uniform(10, 20, (len(NAMES), 2, YEARS.size)).round(3)
VALUES[2, :, 0] = np.nan
AHEAD = np.where(YEARS >= 2022, VALUES, np.nan)
PAST = np.where(YEARS < 2022, VALUES, np.nan)[:, :1]


@pytest.fixture
def path(write):
    series = [Series("Persons", AHEAD), Series("Observed", PAST, 0, "markers", legend=False)]
    bands = [Interval("Wide", AHEAD - 2, AHEAD + 3), Interval("Other", AHEAD / 2, AHEAD, 1, legend=False)]
    chart = LineChart("Population", "Year", "Persons", YEARS, series, bands, "0.0")
    explore = Explore("Explore", {"territory": NAMES, "scenario": SCENARIOS}, [chart])
    return write(Report("r", explore=explore), results="brief")


def assert_shows(table, feed, territory, scenario):
    def numbers(rows):
        return np.array([[c if isinstance(c, int | float) else np.nan for c in row] for row in rows], float)

    ahead, past = AHEAD[territory, scenario], PAST[territory, 0]
    expected = np.column_stack([YEARS, np.fmax(ahead, past), ahead - 2, ahead + 3])
    np.testing.assert_allclose(numbers(table), expected)
    drawn = numbers(feed)
    np.testing.assert_allclose(drawn[:, 4:], np.column_stack([ahead, past]))
    edges = np.column_stack([ahead - 2, ahead + 3, ahead / 2, ahead])
    np.testing.assert_allclose(drawn[2:, :4].cumsum(axis=1), edges[2:])
    assert not drawn[:2, [1, 3]].any(), "no band before the forecast"


def places(path):
    top = next(
        cell.row
        for cell in openpyxl.load_workbook(path, read_only=True)["Explore"]["A1:A60"]
        for cell in cell
        if cell.value == "Year"
    )
    return f"A{top + 1}:D{top + 6}", "F2:K7"


def test_the_cached_values_are_those_of_the_first_choices(path):
    book, (table, feed) = openpyxl.load_workbook(path, read_only=True, data_only=True), places(path)
    cells = [
        [[c.value for c in row] for row in area]
        for area in (book["Explore"][table], book["Explore lookup"][feed])
    ]
    assert_shows(*cells, 0, 0)


def test_the_table_and_the_charts_follow_the_choices_in_libreoffice(path, tmp_path):
    table, feed = places(path)
    with running_calc(tmp_path) as calc:
        calc.open(path)
        for territory, scenario in [(1, 1), (2, 0), (3, 1), (2221, 1), (0, 0)]:
            calc.write("Explore!B3", [[NAMES[territory]]])
            calc.write("Explore!B4", [[SCENARIOS[scenario]]])
            assert_shows(
                calc.read(f"Explore!{table}"), calc.read(f"Explore lookup!{feed}"), territory, scenario
            )
        calc.write("Explore!B3", [["Nowhere"]])
        assert calc.read(f"Explore!{table}")[-1][1] == {"error": "#N/A"}
