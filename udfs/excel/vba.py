"""The add-in's VBA: the .bas files filled in, and a wrapper for each function."""

from __future__ import annotations

import json
import re
from importlib import metadata, resources

from xlhh import catalog, limits
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.sheets.manual import summary
from xlhh.sheets.registry import Function
from xlhh.version import VERSION

from ..formulas import parameters
from ..interpreter import command
from ..texts import source
from ..wording import VBA, expressions, literal
from . import server
from .com import RANGE_MARK
from .machine import dll_folders
from .names import category, help_text, vba_name

_ACTIVATE = re.compile(r'Declare PtrSafe Function XLPyDLLActivateAuto Lib "(xlwings(32|64)[^"]*)".*')


def modules(python: str) -> dict[str, str]:
    """The source of each module by name, in ASCII, so that no code page can garble it."""
    functions, said = list(catalog.functions().values()), expressions(VBA)
    return {
        "XlhhPython": _link(python, said),
        "XlhhCells": source("excel/cells.bas", range_mark=RANGE_MARK, most_cells=str(limits.CELLS), **said),
        "XlhhRibbon": source("excel/ribbon.bas", **said),
        "XlhhLinks": source("excel/repair.bas", **said),
        "XlhhFunctions": "\n".join(["Option Explicit\n", *map(_wrapper, functions)]),
        "XlhhHelp": _help(functions),
        "ThisWorkbook": source("excel/workbook.bas"),
    }


def stamp(python: str) -> dict[str, str]:
    """What an add-in is built from."""
    return {"python": python, "xlhh": VERSION, "xlwings": metadata.version("xlwings")}


def _link(python: str, said: dict[str, str]) -> str:
    """The DLL's name holds xlwings' version, so its declarations come from the installed xlwings."""
    theirs = (resources.files("xlwings") / "xlwings.bas").read_text(encoding="latin-1")
    declared = {found[2]: found for found in _ACTIVATE.finditer(theirs)}
    licence = re.search(r"^'xlwings is distributed.*?(?=\n[^'])", theirs, re.MULTILINE | re.DOTALL)
    if set(declared) != {"32", "64"} or not licence:
        raise InputError(
            msg("xlhh does not know the VBA of xlwings {version}.", version=metadata.version("xlwings")),
            msg("Upgrade xlhh, or install xlwings 0.37.8."),
        )
    if any(mark in python for mark in ('"', "|", "$(")):
        raise InputError(
            msg("xlwings cannot start {python}.", python=python),
            msg('Install Python in a folder without ", | or $(.'),
        )
    arguments = " ".join(command(f'"{python}"', server.MODULE))
    return source(
        "excel/python.bas",
        stamp=json.dumps(stamp(python)),
        licence=licence[0],
        **said,
        command=_assignment("text", f"{arguments} $(CLSID)"),
        folders=_assignment("text", "|".join(dll_folders(python))),
        **{f"dll{bits}": found[1] for bits, found in declared.items()},
        **{f"declare{bits}": found[0] for bits, found in declared.items()},
    )


def _wrapper(function: Function) -> str:
    names = [vba_name(name) for name in parameters(function)]
    declared = ", ".join(f"Optional {name} As Variant" for name in names)
    return (
        f"Public Function {function.name}({declared}) As Variant\n"
        f'    {function.name} = XlhhCall("{function.name}", Array({", ".join(names)}))\n'
        "End Function\n"
    )


def _help(functions: list[Function]) -> str:
    """Excel for Mac has no formulas to describe, and need not compile what does."""
    lines = ["Option Explicit", "Option Private Module", "", "Public Function XlhhFunctionNames() As Variant"]
    lines += ["    Dim text As String", _assignment("text", " ".join(f.name for f in functions))]
    lines += ['    XlhhFunctionNames = Split(text, " ")', "End Function", ""]
    lines += ["#If Mac Then", "Public Sub XlhhDescribeFunctions()", "End Sub", "#Else"]
    lines += ["Public Sub XlhhDescribeFunctions()", *(f"    Describe{f.name}" for f in functions), "End Sub"]
    for function in functions:
        helps = list(parameters(function).values())
        lines += ["", f"Private Sub Describe{function.name}()", "    Dim text As String"]
        lines += [f"    Dim helps(0 To {len(helps) - 1}) As String"]
        lines += [_assignment(f"helps({index})", help_text(text)) for index, text in enumerate(helps)]
        lines += [
            _assignment("text", help_text(summary(function))),
            f'    Application.MacroOptions Macro:="\'" & ThisWorkbook.Name & "\'!{function.name}", _',
            f"        Description:=text, Category:={literal(category(function.category))}, _",
            "        ArgumentDescriptions:=helps",
            "End Sub",
        ]
    return "\n".join([*lines, "#End If", ""])


def _assignment(variable: str, text: str) -> str:
    """Statements that set a variable, each far shorter than the 1,023 characters that a line may have."""
    pieces = [literal(text[start : start + 60]) for start in range(0, len(text), 60)] or ['""']
    return "\n".join(
        f"    {variable} = {f'{variable} & ' if index else ''}{piece}" for index, piece in enumerate(pieces)
    )
