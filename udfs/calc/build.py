"""Calc's add-in: an extension with the menu and the line to the worker, and a Basic module of functions."""

from __future__ import annotations

import json
import sys
from collections.abc import Sequence
from pathlib import Path
from xml.sax.saxutils import escape

from xlhh import catalog
from xlhh.messages import msg, render
from xlhh.sheets.registry import Function
from xlhh.version import VERSION

from .. import wording
from ..formulas import parameters
from ..interpreter import command
from ..press import BUTTONS, ENCODINGS, empty_label
from ..texts import source, zipped
from . import worker

EXTENSION, IDENTIFIER = "xlhh.oxt", "org.xlhh.calc"
PACKAGE = "pythonpath/xlhh_calc"
_SEPARATOR = "private:separator"
_ADDRESS = 'macro:///Xlhh.Entries.XlhhMenu("{}")' if sys.platform == "linux" else "service:org.xlhh.Calc?{}"
_LABELS = {"import": msg("Import..."), "repair": wording.REPAIR}


def extension_files(python: str) -> dict[str, bytes]:
    """The members of the extension that starts this Python."""
    functions = {name: _kinds(function) for name, function in catalog.functions().items()}
    built = {
        "command": command(python, worker.MODULE),
        "functions": functions,
        "texts": {name: render(text) for name, text in wording.EXTENSION.items()},
    }
    texts = {
        "META-INF/manifest.xml": source("calc/manifest.xml"),
        "description.xml": source(
            "calc/description.xml",
            identifier=IDENTIFIER,
            version=VERSION,
            title=escape(render(msg("xlhh: demographic projections"))),
        ),
        "components.xml": source("calc/components.xml"),
        "Addons.xcu": source("calc/Addons.xcu", menu=_menu()),
        "Xlhh/script.xlb": source("calc/script.xml"),
        "Xlhh/dialog.xlb": source("calc/dialog.xml"),
        "Xlhh/Entries.xba": module_xml("Entries", _basic("calc/menu.bas")),
        "xlhh_service.py": "from xlhh_calc.component import g_ImplementationHelper\n",
        f"{PACKAGE}/built.json": json.dumps(built),
    }
    for path in sorted(Path(__file__).with_name("extension").glob("*.py")):
        texts[f"{PACKAGE}/{path.name}"] = path.read_text(encoding="utf-8")
    return {name: text.encode() for name, text in texts.items()}


def extension(python: str) -> bytes:
    """xlhh.oxt."""
    return zipped(extension_files(python))


def basic() -> str:
    """The Basic module, with a function for each of xlhh's."""
    functions = "\n".join(map(_wrapper, catalog.functions().values()))
    return _basic("calc/functions.bas", functions=functions)


def module_xml(name: str, code: str) -> str:
    """A Basic module as LibreOffice stores it."""
    return (
        '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<script:module xmlns:script="http://openoffice.org/2000/script" '
        f'script:name="{name}" script:language="StarBasic">{escape(code)}</script:module>'
    )


def _basic(file: str, **values: str) -> str:
    return source(file, guard=source("calc/guard.bas"), **wording.expressions(wording.BASIC), **values)


def _kinds(function: Function) -> list[str]:
    """What skipped.py needs to know of each argument."""
    own = ["table" if a.is_table else "value" if a.optional else "required" for a in function.arguments]
    return [*own, "table"]


def _wrapper(function: Function) -> str:
    # Basic drops surplus arguments in silence, so one more is passed on, for the worker to refuse.
    # Without rescheduling, no event (such as cutoff.py's) is handled in the middle of a formula.
    names = [f"the_{name}" for name in [*parameters(function), "surplus"]]
    declared = ", ".join(f"Optional {name} As Variant" for name in names)
    given = ", ".join(f"XlhhGiven({name})" for name in names)
    return (
        f"Function {function.name}({declared}) As Variant\n"
        "    EnableReschedule False\n"
        f'    {function.name} = XlhhCall(Array("{function.name}", {given}))\n'
        "End Function\n"
    )


def _menu() -> str:
    kinds = catalog.kinds().values()
    census = ["census"] if any(kind.writes_census for kind in kinds) else []
    entries = [_entry(BUTTONS["new"][0], "", [_entry(kind.title, f"new:{kind.name}") for kind in kinds])]
    empty = [_entry(empty_label(kind.title), f"empty:{kind.name}") for kind in kinds]
    entries.append(_entry(BUTTONS["empty"][0], "", empty))
    for name in ("run", *census, "stop", "-", "import", "check", "fit", "-", "repair", "help"):
        entries.append(
            _property("URL", _SEPARATOR) if name == "-" else _entry(_LABELS.get(name, BUTTONS[name][0]), name)
        )
        if name == "import":
            encodings = [
                _entry(f"{render(label)}...", f"import:{codec}") for codec, label in ENCODINGS.items()
            ]
            entries.append(_entry(BUTTONS["encoding"][0], "", encodings))
    return f'<node oor:name="{IDENTIFIER}" oor:op="replace">{_entry("xlhh", "", entries)}</node>'


def _entry(title: str, action: str, entries: Sequence[str] = ()) -> str:
    text = _property("Title", render(title)) + _property("Context", "com.sun.star.sheet.SpreadsheetDocument")
    if action:
        return text + _property("URL", _ADDRESS.format(action)) + _property("Target", "_self")
    # Calc orders a menu by the names of its nodes.
    nodes = (f'<node oor:name="m{n:02}" oor:op="replace">{entry}</node>\n' for n, entry in enumerate(entries))
    return f'{text}<node oor:name="Submenu">\n{"".join(nodes)}</node>'


def _property(name: str, value: str) -> str:
    return f'<prop oor:name="{name}"><value>{escape(value)}</value></prop>'
