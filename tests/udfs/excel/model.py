"""The built add-in's VBA, run in pyOpenVBA's model of Excel. It is not Excel.

Only what the model lacks is stood in for: the DLL, COM's conversions, AppleScript and a few members.
"""

import datetime as dt
import re
import subprocess
import sys
import tempfile
import time
import zipfile
from decimal import Decimal
from functools import cache
from pathlib import Path
from xml.etree import ElementTree

from pyopenvba import ExcelFile
from pyopenvba.apps.excel import ExcelApplication, Workbook
from pyopenvba.apps.excel._model import Workbooks
from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter import EMPTY, MISSING, VBAArray, VBADate, VBAErrorValue, VBAObject, member, method
from pyopenvba.interpreter._objects import MemberSpec
from xlhh_udfs.excel import build, mac
from xlhh_udfs.interpreter import command

from tests.udfs.calls import HOUSEHOLDS
from tests.udfs.excel import stand_ins

PYTHON = r"C:\Users\Begoña Łącka\R&D 100%\xlhh\Scripts\python.exe"
_DLL = """
Public standIn As Object
Private Function LoadLibraryW(ByVal fileName As String) As Long
    LoadLibraryW = standIn.LoadLibrary(fileName)
End Function
Private Function StrPtr(ByVal text As String) As String
    StrPtr = text
End Function
Private Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal config As String, ByVal mode As Long)
    result = standIn.Activate(config)
    If result = "" Then Set result = standIn Else XLPyDLLActivateAuto = 1
End Function
Public Function AppleScriptTask(ByVal script As String, ByVal handler As String, ByVal given As String)
    AppleScriptTask = standIn.AppleScript(script, handler, given)
End Function
Public Sub Connect(ByVal outside As Object)
    Set standIn = outside
End Sub
"""


def read_addin(path):
    """An add-in's modules and its ribbon."""
    with ExcelFile(path) as file, zipfile.ZipFile(path) as archive:
        return file.vba_modules(), ElementTree.fromstring(archive.read(build.RIBBON))


@cache
def built():
    """The same, of an add-in that is built now."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, build.ADDIN)
        path.write_bytes(build.addin(PYTHON))
        return read_addin(path)


def to_com(value):
    """A VBA value as pywin32 gives it to Python."""
    if isinstance(value, VBAArray):
        items, height = [to_com(item) for item in value.items], value.bounds[0][1] - value.bounds[0][0] + 1
        return (
            tuple(items) if value.dimensions == 1 else tuple(tuple(items[r::height]) for r in range(height))
        )
    if isinstance(value, VBAErrorValue):
        return stand_ins.error(value.number)
    if isinstance(value, VBADate):
        return (VBADate.EPOCH + dt.timedelta(value.serial)).replace(tzinfo=dt.UTC)
    if value is MISSING or value is EMPTY:
        return stand_ins.MISSING if value is MISSING else None
    assert isinstance(value, str | int | float | Decimal), f"{value!r} would make Python call back into Excel"
    return value if isinstance(value, bool) or not isinstance(value, int) else int(value)


def from_com(value):
    """Python's answer as VBA gets it: nested lists become an array of two dimensions."""
    if not isinstance(value, list):
        assert type(value) in (str, float, bool)
        return value
    if not isinstance(value[0], list):
        return VBAArray([(0, len(value) - 1)], items=list(map(from_com, value)))
    items = [from_com(cell) for column in zip(*value, strict=True) for cell in column]
    return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)


class Outside(VBAObject):
    """What VBA reaches beyond Excel."""

    def __init__(self):
        self.libraries, self.commands, self.requests = [], [], []
        self.has_dll, self.refusal = True, ""

    @method
    def LoadLibrary(self, name):
        self.libraries.append(name)
        return int(self.has_dll and "Scripts" not in name)

    @method
    def Activate(self, command):
        self.commands.append(command)
        return self.refusal

    @method
    def CallUDF(self, module, name, arguments):
        self.requests.append((module, name, to_com(arguments)))
        return from_com(stand_ins.com_server().CallUDF(module, name, to_com(arguments)))

    @method
    def AppleScript(self, script, handler, given):
        assert script == build.SCRIPT and f"on {handler}(" in build.applescript(PYTHON).decode()
        asked = [*command(sys.executable, mac.MODULE), *given.split("\t", 1)]
        return subprocess.run(asked, capture_output=True, encoding="utf-8", check=True).stdout


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self._tag = tag

    @member
    def Tag(self):
        return self._tag


class BuiltIn(VBAObject):
    """UNIQUE, by which the add-in knows an Excel that spills. Other versions refuse it with some error."""

    refusal = calls = 0

    @method
    def Unique(self, values):
        self.calls += 1
        if self.refusal:
            raise VBARuntimeError(self.refusal, "This Excel has no such function")
        return values


class Property(VBAObject):
    def __init__(self, value):
        self._value = value

    @member
    def Value(self):
        return self._value


class Excel(ExcelApplication):
    """The model with the add-in loaded, as on Windows or on a Mac."""

    def __init__(self, monkeypatch, is_mac=False, file=None, outside=None):
        super().__init__()
        modules, self._ribbon = read_addin(file) if file else built()
        self.outside, self.timers, self.statuses, self.described = outside or Outside(), [], [], {}
        self.chosen_file, self.links, self._monkeypatch = False, [], monkeypatch
        self.caller, self.built_in = VBAErrorValue(2023), BuiltIn()
        self.properties = {}
        self._complete_model()
        self.addin = self.add_workbook()
        self.addin.name = build.ADDIN
        for name, text in modules.items():
            text = re.sub(r"^(Attribute|\s*Private Declare) .*", "", text, flags=re.MULTILINE)
            text = text.replace("#If Mac Then", f"#If {is_mac} Then")
            if name == "XlhhPython":
                text = text.replace("Private dllLoaded", "Public standIn As Object\r\nPrivate dllLoaded")
                text += _DLL.replace("Public standIn As Object", "")
            if name.startswith("Xlhh"):
                self.add_module(text, name=name)
        self.run("Connect", self.outside)

    def _complete_model(self):
        application, add = type(self.application), Workbooks.Add
        self._give(application, "ThisWorkbook", lambda _: self.addin)
        self._give(application, "WorksheetFunction", lambda _: self.built_in)
        self._give(application, "Caller", lambda _: self.caller)
        self._give(application, "GetOpenFilename", lambda _: self.chosen_file)
        self._give(application, "OnTime", self._on_time, "EarliestTime", "Procedure")
        self._give(application, "MacroOptions", self._describe, *_MACRO_OPTIONS)
        self._give(
            Workbooks, "Add", lambda books, file: add(books) if file is MISSING else self._copy(file), "T"
        )
        self._give(
            Workbook,
            "BuiltinDocumentProperties",
            lambda _, name: Property(self.properties.get(name, "")),
            "Index",
        )
        self._give(Workbook, "SaveCopyAs", self._save_copy, "Filename")
        self._give(Workbook, "LinkSources", lambda *_: from_com(self.links) if self.links else EMPTY, "Type")
        self._give(Workbook, "ChangeLink", self._change_link, "Name", "NewName", "Type")
        self._give(
            type(self.add_workbook().vba_get("Worksheets")), "Copy", self._copy_sheets, "Before", "After"
        )
        self.application.workbooks_.books.clear()

    def _give(self, owner, name, getter, *parameters):
        spec = MemberSpec(name, "method", getter, parameters=parameters)
        self._monkeypatch.setitem(owner._vba_members, name.lower(), spec)

    def _on_time(self, application, when, procedure):
        self.statuses.append(application.vba_get("StatusBar"))
        self.timers.append(procedure)

    def _describe(self, _, macro, description, category, helps):
        self.described[macro] = (description, category, to_com(helps))

    def _copy(self, file):
        book = self.open_workbook(file)
        book.path, book.name = "", f"{Path(file).stem}1"
        return book

    def _save_copy(self, book, file):
        place = book.path, book.name
        self.save(file, workbook=book)
        book.path, book.name = place

    def _change_link(self, _, old, new, kind):
        self.links[self.links.index(old)] = new

    def _copy_sheets(self, sheets, before, after):
        for sheet in reversed(sheets.vba_items()):
            sheet.Copy(before, after)

    def range(self, sheet, address):
        return self.workbook.vba_get("Worksheets", [sheet]).vba_get("Range", [address])

    def put(self, sheet, address, rows):
        self.range(sheet, address).vba_get("Resize", [len(rows), len(rows[0])]).vba_set(
            "Value", from_com(rows)
        )

    def table(self, sheet, rows):
        """The range of a new sheet that holds these rows, with text as text."""
        self.workbook.vba_get("Worksheets").vba_get("Add").vba_set("Name", sheet)
        cells = [_typed(cell) for column in zip(*rows, strict=True) for cell in column]
        area = self.range(sheet, "A1").vba_get("Resize", [len(rows), len(rows[0])])
        area.vba_set("Value", VBAArray([(1, len(rows)), (1, len(rows[0]))], items=cells))
        return area

    def sheet_names(self):
        return [sheet.name for sheet in self.workbook.sheets_]

    def set_setting(self, name, value):
        names = [row[0] for row in self.sheet("Settings").value("A1:B200")]
        self.put("Settings", f"B{names.index(name) + 1}", [[value]])

    def formula(self, name, *arguments):
        """What a wrapper returns, as rows."""
        cells = to_com(self.interpreter.run(name, list(arguments)))
        return [list(row) for row in cells] if isinstance(cells[0], tuple) else [list(cells)]

    def click(self, label):
        """Call a button's callback, as the ribbon does."""
        button = next(
            button for button in self._ribbon.iterfind(".//{*}button") if button.get("label") == label
        )
        self.run(button.get("onAction"), Control(button.get("tag", "")))

    def wait(self):
        """Let the timers fire until the job is done, and give the messages shown."""
        deadline = time.monotonic() + 600
        while self.timers:
            assert time.monotonic() < deadline
            book, _, procedure = self.timers.pop().partition("!")
            assert book == f"'{build.ADDIN}'"
            time.sleep(0.05)
            self.run(procedure)
        assert self.application.vba_get("StatusBar") is False
        return [prompt for _, prompt, *_ in self.dialogs]

    def press(self, label, *answers):
        """Press a button, and answer its dialogs in turn."""
        self.interpreter.answers[:] = answers
        self.click(label)
        return self.wait()


def excel_with_table(monkeypatch, is_mac=False):
    excel = Excel(monkeypatch, is_mac)
    excel.add_workbook().sheets_[0].vba_set("Name", "Año 1")
    excel.put("Año 1", "C3", HOUSEHOLDS)
    return excel


def _typed(cell):
    if isinstance(cell, str):
        return f"'{cell}"
    return EMPTY if cell is None else cell if isinstance(cell, bool) else float(cell)


_MACRO_OPTIONS = ("Macro", "Description", "Category", "ArgumentDescriptions")
