"""The built add-in's VBA: checked statically, and run in an interpreter against xlwings' real server."""

import re
import subprocess
import sys
import zipfile
from unittest import mock
from xml.etree import ElementTree

import pytest
import xlwings
from pyopenvba.interpreter import MISSING, VBAObject, parse_module
from xlhh_udfs.excel import build
from xlhh_udfs.formulas import parameters

from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells, watch_calls
from tests.udfs.excel import stand_ins
from tests.udfs.excel.model import PYTHON, Excel, built, to_com
from xlhh import catalog

ERROR = stand_ins.error(2015)


def test_the_vba_passes_static_analysis_and_parses_for_both_systems(tmp_path):
    (tmp_path / build.ADDIN).write_bytes(build.addin(PYTHON))
    analysis = [sys.executable, "-m", "pyvbaanalysis", tmp_path / build.ADDIN]
    done = subprocess.run(analysis, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout + done.stderr
    for text in built()[0].values():
        assert (
            text.isascii()
            and max(map(len, text.splitlines())) < 1000
            and "\n" not in text.replace("\r\n", "")
        )
        for is_mac in (False, True):
            # The parser does not know WithEvents.
            parse_module(
                re.sub("(?m)^Attribute .*|WithEvents ", "", text).replace("#If Mac ", f"#If {is_mac} ")
            )


def test_the_build_is_a_sound_archive_and_always_the_same(tmp_path):
    (tmp_path / build.ADDIN).write_bytes(build.addin(PYTHON))
    assert (tmp_path / build.ADDIN).read_bytes() == build.addin(PYTHON)
    with zipfile.ZipFile(tmp_path / build.ADDIN) as archive:
        assert archive.testzip() is None
        link = ElementTree.fromstring(archive.read("_rels/.rels")).find(f"*[@Target='{build.RIBBON}']")
    # [MS-CUSTOMUI] pairs this relationship with this namespace.
    assert link.get("Type") == "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
    assert built()[1].tag == "{http://schemas.microsoft.com/office/2006/01/customui}customUI"


def test_each_ribbon_callback_exists_and_the_ribbon_is_well_formed():
    modules, ribbon = built()
    allowed = {"id", "label", "screentip", "supertip", "size", "imageMso", "onAction", "tag", "visible"}
    assert all(set(element.attrib) <= allowed for element in ribbon.iter())
    ids = [element.get("id") for element in ribbon.iter() if "id" in element.attrib]
    assert len(ids) == len(set(ids)) and all(re.fullmatch(r"[A-Za-z]\w*", name) for name in ids)
    for button in ribbon.iterfind(".//{*}button"):
        assert f"Public Sub {button.get('onAction')}(control As IRibbonControl)" in modules["XlhhRibbon"]
    listed = ribbon.findall(".//{*}menu[@id='xlhhNew']/{*}button")
    assert [button.get("tag") for button in listed] == [f"new:{kind}" for kind in catalog.kinds()]
    assert not any("size" in button.attrib for button in ribbon.iterfind(".//{*}menu/{*}button"))


def test_no_workbook_can_choose_what_runs(excel):
    code = "\n".join(re.sub(r"(?m)^\s*'.*", "", text) for text in built()[0].values())
    assert not re.search(r"RunPython|GetConfig|\.conf|Shell|\.Exec|\.Eval|Volatile|Application\.Run", code)
    excel.workbook.name = "x'); print('y.xlsx"
    for name, rows in (("xlhh.conf", [["INTERPRETER_WIN", "other.exe"]]), ("module.py", [["print(1)"]])):
        excel.workbook.vba_get("Worksheets").vba_get("Add").vba_set("Name", name)
        excel.put(name, "A1", rows)
    assert excel.formula("HOR_FIT", excel.range("Año 1", "C3:F11"))[0][0] == "territory"
    excel.press("Run")
    assert set(excel.outside.commands) == {f'"{PYTHON}" -E -P -m xlhh_udfs.excel.server $(CLSID)'}
    assert re.fullmatch(
        r"C:\\Users\\Begoña Łącka\\R&D 100%\\xlhh\\xlwings64-.*\.dll", excel.outside.libraries[-1]
    )


def test_every_wrapper_passes_each_argument_in_its_place(excel, monkeypatch):
    seen = watch_calls(monkeypatch)
    excel.put("Año 1", "A20", [[float(number) for number in range(12)]])
    for function in catalog.functions().values():
        names = list(parameters(function))
        cells = [excel.range("Año 1", f"{chr(65 + place)}20") for place in range(len(names))]
        assert excel.formula(function.name, *cells)[0][0] == "territory"
        name, given = seen.pop()
        values = {
            key: value.cells[0, 0] if hasattr(value, "cells") else value for key, value in given.items()
        }
        assert (name, values) == (function.name, {key: place for place, key in enumerate(names)})
        excel.formula(function.name, *[MISSING] * (len(names) - 1), cells[0])
        assert list(seen.pop()[1]) == ["settings"]


@pytest.mark.parametrize("address", ["C3:F11", "A:H", "1:2000", "A1:M1000"])
def test_a_wrapper_gives_pythons_numbers_and_sends_only_the_cells_in_use(excel, address):
    cells = excel.formula("IHOR_FORECAST", excel.range("Año 1", address), 2010.0)
    assert_same_cells(cells, python_cells("IHOR_FORECAST", [HOUSEHOLDS, 2010]))
    sent = excel.outside.requests[-1][2][0][5]
    assert len(sent) <= 11 and len(sent[0]) <= 6


def test_a_failure_is_a_real_error_with_the_cell_at_fault_beside_it(excel):
    excel.range("Año 1", "E6").vba_set("Formula", "=1/0")
    [[error, message]] = excel.formula("IHOR_FIT", excel.range("Año 1", "B:G"))
    assert error == ERROR and message.startswith("Año 1!E6: ") and "#DIV/0!" in message
    [[error, message]] = excel.formula("IHOR_FIT", excel.range("Año 1", "C3:F5,C7:F11"))
    assert error == ERROR and "several parts" in message


def test_currency_is_not_rounded_and_dates_are_dates(excel, monkeypatch):
    seen = watch_calls(monkeypatch)
    excel.put("Año 1", "A20", [[0.123456789, 44079.0]])
    excel.range("Año 1", "A20").vba_set("NumberFormat", "$#,##0.00")
    excel.range("Año 1", "B20").vba_set("NumberFormat", "d-mmm")
    excel.formula("XLHH_READ", excel.range("Año 1", "A20:B20"))
    assert [str(cell) for cell in seen[0][1]["data"].cells[0]] == ["0.123456789", "2020-09-05 00:00:00"]


def test_a_python_that_does_not_start_is_an_error_with_a_remedy_and_is_not_tried_for_every_cell(excel):
    excel.outside.refusal = "Could not create Python process." * 20
    for _ in range(3):
        [[error, message]] = excel.formula("HOR_FIT", excel.range("Año 1", "C3:F11"))
        assert error == ERROR and "xlhh-addin doctor" in message and len(message) <= 255
    assert len(excel.outside.commands) == 2
    assert "xlhh-addin doctor" in excel.press("Run")[0]


def test_a_missing_dll_and_a_mac_each_say_so(excel, monkeypatch):
    excel.outside.has_dll = False
    assert ".dll is missing" in excel.formula("HOR_FIT")[0][1]
    [[error, message]] = Excel(monkeypatch, is_mac=True).formula("HOR_FIT")
    assert error == ERROR and "Excel for Mac" in message


def test_the_function_wizard_gets_help_for_every_function_and_argument(excel):
    excel.run("XlhhDescribeFunctions")
    for function in catalog.functions().values():
        description, category, helps = excel.described[f"'xlhh.xlam'!{function.name}"]
        assert description.startswith(function.summary[:40]) and function.category in category
        assert len(helps) == len(parameters(function)) and all(
            0 < len(h) <= 255 for h in (description, *helps)
        )


@pytest.mark.parametrize("refusal", [0, 438, 1004])
def test_an_array_too_small_for_its_result_fails_in_an_excel_that_cannot_spill(excel, refusal):
    excel.built_in.refusal = refusal
    excel.application.vba_set("Calculation", -4135)  # manual: the model cannot calculate our functions

    def first_row(address, formula="=HOR_FIT(C3:F11)"):
        excel.caller = excel.range("Año 1", address)
        excel.caller.vba_set("FormulaArray", formula)
        return excel.formula("HOR_FIT", excel.range("Año 1", "C3:F11"))[0]

    header = first_row("H41:Z49")
    for address in ("H1:I2", "H11:I12"):
        first, second, *_ = first_row(address)
        if refusal:
            assert first == ERROR and f"Select 4 rows and {len(header)} columns" in second
        else:
            assert first == header[0] == "territory"
    assert excel.built_in.calls == 1
    assert first_row("H21:Z29") == first_row("H31:H32", "=INDEX(HOR_FIT(C3:F11),0,3)") == header


RANGE = "{00020846-0000-0000-C000-000000000046}"


class Dispatch:
    """An object of the model as pywin32 shows it to Python."""

    def __init__(self, target):
        self._target = target

    def __getattr__(self, name):
        if name == "_oleobj_":
            inner = mock.Mock()
            inner.GetTypeInfo().GetTypeAttr().iid = xlwings.com_server.pywintypes.IID(RANGE)
            return inner
        if name in ("Cells", "Range"):
            return lambda *given: Dispatch(
                self._target.vba_get(name, [getattr(g, "_target", g) for g in given])
            )
        value = self._target.vba_get(name)
        return Dispatch(value) if isinstance(value, VBAObject) else to_com(value)


def test_import_functions_passes_the_range_itself_and_still_gets_numbers_and_addresses(excel, monkeypatch):
    stand_ins.com_server()
    # xlwings finds its engine through the running Excel.
    monkeypatch.setattr(xlwings.Range, "sheet", mock.Mock())
    for address in ("C3:F11", "A:H"):
        cells = stand_ins.call_udf("HOR_FIT", Dispatch(excel.range("Año 1", address)), stand_ins.MISSING)
        assert_same_cells(cells, python_cells("HOR_FIT", [HOUSEHOLDS]))
    excel.range("Año 1", "E6").vba_set("Formula", "=NA()")
    failed, message = stand_ins.call_udf("HOR_FIT", Dispatch(excel.range("Año 1", "A:H")))
    assert failed == "#VALUE!" and message.startswith("Año 1!E6: ")
