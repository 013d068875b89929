"""xlhh.xlam, built without Excel: xlwings' own empty add-in with our modules and ribbon in place of its."""

from __future__ import annotations

import tempfile
import zipfile
from importlib import resources
from pathlib import Path
from xml.sax.saxutils import quoteattr

from xlhh import catalog
from xlhh.messages import msg, render

from ..interpreter import command
from ..press import BUTTONS, ENCODINGS, empty_label
from ..texts import source, zipped
from . import mac, vba
from .machine import ADDIN, SCRIPT

RIBBON = "customUI/customUI.xml"
_LINKS = "_rels/.rels"
_GROUPS = {"of_templates": msg("Templates"), "of_data": msg("Data"), "of_support": msg("Support")}


def addin(python: str) -> bytes:
    """The add-in that starts this Python."""
    from pyopenvba import ExcelFile

    with tempfile.TemporaryDirectory() as folder:
        empty, built = Path(folder, "empty.xlam"), Path(folder, ADDIN)
        empty.write_bytes((resources.files("xlwings") / "quickstart_addin_ribbon.xlam").read_bytes())
        with ExcelFile(empty) as file:
            project = file.vba_project()
            for name in file.module_names():
                if name != "ThisWorkbook" and not name.startswith("Sheet"):
                    project.delete_module(name)
            for name, text in vba.modules(python).items():
                write = file.set_module if name == "ThisWorkbook" else project.add_module
                write(name, text.replace("\n", "\r\n"))
            file.save(built)
        with zipfile.ZipFile(built) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
    # xlwings' file announces the ribbon as the later kind of part, whose schema is not that of ribbon.xml.
    links = members[_LINKS].replace(b"/2007/relationships/ui/", b"/2006/relationships/ui/")
    return zipped(members | {RIBBON: ribbon().encode(), _LINKS: links})


def ribbon() -> str:
    """The ribbon's XML, with an entry for each template."""
    kinds = catalog.kinds().values()
    labels = {name: _labelled(label, tip) for name, (label, tip) in BUTTONS.items()}
    labels |= {name: quoteattr(render(label)) for name, label in _GROUPS.items()}
    if not any(kind.writes_census for kind in kinds):
        labels["census"] += ' visible="false"'
    templates = [
        f'<button id="xlhhNew_{kind.name}" {_labelled(kind.title, kind.purpose)} '
        f'tag="new:{kind.name}" onAction="XlhhPress"/>'
        for kind in kinds
    ]
    empty = [
        f'<button id="xlhhEmpty_{kind.name}" {_labelled(empty_label(kind.title), kind.purpose)} '
        f'tag="empty:{kind.name}" onAction="XlhhPress"/>'
        for kind in kinds
    ]
    encodings = [
        f'<button id="xlhhEncoding_{number}" label={quoteattr(render(label))} '
        f'tag="import:{codec}" onAction="XlhhPress"/>'
        for number, (codec, label) in enumerate(ENCODINGS.items())
    ]
    lines = "\n            ".join
    return source(
        "excel/ribbon.xml",
        templates=lines(templates),
        empty_templates=lines(empty),
        encodings=lines(encodings),
        **labels,
    )


def applescript(python: str) -> bytes:
    """The script through which Excel for Mac starts this Python. It is ASCII, whatever the path."""
    path = "".join(
        letter if " " <= letter <= "~" and letter not in '"\\' else f'" & (character id {ord(letter)}) & "'
        for letter in python
    )
    arguments = " ".join(command(python, mac.MODULE)[1:])
    return source(f"excel/{SCRIPT}", python=f'"{path}"', arguments=arguments).encode("ascii")


def _labelled(label: str, tip: str) -> str:
    # A single & would mark a shortcut key.
    shown = quoteattr(render(label).replace("&", "&&"))
    return f"label={shown} screentip={shown} supertip={quoteattr(render(tip)[:1000])}"
