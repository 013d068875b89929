from dataclasses import replace

import pytest

from xlhh import catalog, jobs
from xlhh.tables import Grid, Origin

SHEETS = {
    "Start": [["Template", "sizes"], ["Format version", 1]],
    "Settings": [["setting", "value"], ["to_year", 2030]],
    "households": [["year", 1, "2+"], [2020, 30, 70], [2021, 31, 69]],
}


@pytest.fixture
def write(tmp_path, monkeypatch):
    """Writes the results of a report, or of a function that makes one, with these settings."""

    def write(report, declared=None, **settings):
        kind = catalog.kinds()["sizes"]
        run = report if callable(report) else lambda _: report
        monkeypatch.setitem(
            catalog.kinds(), "sizes", replace(kind, run=run, settings=declared or kind.settings)
        )
        sheets = {name: Grid.from_rows(rows, Origin(name)) for name, rows in SHEETS.items()}
        return jobs.run_sheets(sheets, "mine.xlsx", tmp_path / "out.xlsx", settings=settings).path

    return write
