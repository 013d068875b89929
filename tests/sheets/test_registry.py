import subprocess
import sys

import pandas as pd
import pytest

from tests.support import ROOT, require
from xlhh import InputError, catalog
from xlhh.notices import note, warn
from xlhh.settings import Entry, Setting, Settings
from xlhh.sheets import registry
from xlhh.sheets.frames import result_cells
from xlhh.sheets.python import as_python
from xlhh.sheets.registry import table, value, worksheet_function
from xlhh.sheets.stub import stub
from xlhh.tables import Grid, Origin, Records, Table

ARGUMENTS = [table("data", "", None), value("to_year", "year", ""), table("extra", "", None, optional=True)]
START = Setting("start", "year", None, "", formerly=("first",))


def renamed(table: Table, to_year: int, extra: Table | None, settings: Settings): ...
def reordered(to_year: int, data: Table, extra: Table | None, settings: Settings): ...
def wrong_table(data: Records, to_year: int, extra: Table | None, settings: Settings): ...
def wrong_value(data: Table, to_year: float, extra: Table | None, settings: Settings): ...
def never_none(data: Table, to_year: int, extra: Table, settings: Settings): ...
def needless_none(data: Table | None, to_year: int, extra: Table | None, settings: Settings): ...
def untyped(data, to_year: int, extra: Table | None, settings: Settings): ...
def no_settings(data: Table, to_year: int, extra: Table | None): ...


@pytest.mark.parametrize(
    "compute", [renamed, reordered, wrong_table, wrong_value, never_none, needless_none, untyped, no_settings]
)
def test_a_declaration_that_does_not_match_its_function_is_rejected(compute):
    with pytest.raises(TypeError, match="does not match its declaration"):
        worksheet_function("Tests", ARGUMENTS, [])(compute)
    assert compute.__name__.upper() not in registry.FUNCTIONS


@pytest.fixture
def function(monkeypatch):
    monkeypatch.setattr(registry, "FUNCTIONS", {})

    @worksheet_function("Tests", ARGUMENTS[1:2], ["start"], [START])
    def try_out(to_year: int, settings: Settings):
        note("Slight.")
        warn("Grave.")
        if to_year < 2000 or settings["start"] == 1:
            raise InputError("Too early.", setting="to_year" if to_year < 2000 else "start")
        return pd.DataFrame({"start": [settings["start"]] * 2})

    return registry.FUNCTIONS["TRY_OUT"]


def test_an_error_gets_the_cell_of_its_setting_or_argument(function):
    with pytest.raises(InputError, match=r"^C7: Too early"):
        function.call({"to_year": 1990}, cells={"to_year": "C7"})
    with pytest.raises(InputError, match=r"^Mine!B1: Too early"):
        function.call({"to_year": 2030, "settings": Grid.from_rows([["first", 1]], Origin("Mine"))})


def test_a_setting_has_one_value_under_both_its_names(function):
    given = {"to_year": 2030, "settings": [["first", 2001], ["start", None]]}
    assert function.call(given).frame.start[0] == 2001
    assert function.call(given, [Entry("start", 2002)]).frame.start[0] == 2002
    with pytest.raises(InputError, match="set twice"):
        function.call({"to_year": 2030, "settings": [["first", 2001], ["start", 2002]]})


def test_warnings_come_before_notes_in_cells_and_in_python(function):
    result = function.call({"to_year": 2030})
    assert [row[-1] for row in result_cells(result.frame, result.warnings)[1:]] == ["Grave.", "Note: Slight."]
    assert as_python(function)(2030).attrs["warnings"] == ["Grave.", "Note: Slight."]


def test_the_stub_is_up_to_date():
    """After a change: python -m tests.generate"""
    source, shipped = (
        (ROOT / "xlhh" / n).read_text(encoding="utf-8") for n in ("__init__.py", "__init__.pyi")
    )
    assert shipped == stub(catalog.functions().values(), source) + "\n"


def test_mypy_checks_a_users_script(tmp_path):
    mypy = (sys.executable, "-m", "mypy")
    require(not subprocess.run([*mypy, "-V"], capture_output=True, check=False).returncode, "no mypy")
    lines = [
        "import xlhh",
        "xlhh.ihor_fit('a.csv', year_discount=0.9, method='likelihood', decimal='comma')",
        "xlhh.run(xlhh.new('sizes'), settings={'to_year': 2040})",
        "xlhh.no_such_function()",
        "xlhh.ihor_fit('a.csv', year_discont=0.9)",
        "xlhh.ihor_forecast('a.csv', 'soon')",
    ]
    (tmp_path / "script.py").write_text("\n".join(lines), encoding="utf-8")
    # The stub alone, and no pandas, so that this takes a second.
    (tmp_path / "xlhh").mkdir()
    (tmp_path / "xlhh" / "__init__.pyi").write_bytes((ROOT / "xlhh" / "__init__.pyi").read_bytes())
    command = [*mypy, "--no-site-packages", "--ignore-missing-imports", "script.py"]
    said = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=False).stdout
    faults = {tuple(line.split(":")[:2]) for line in said.splitlines() if ": error" in line}
    assert faults == {("script.py", "4"), ("script.py", "5"), ("script.py", "6")}
