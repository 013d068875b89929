"""Why Calc's add-in may fail, with the remedy."""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from xml.etree import ElementTree

from ..findings import Finding
from ..interpreter import FLAGS, REINSTALL, failure_of
from . import build, install
from .office import Office

_INSTALL = "Close LibreOffice and type: xlhh-addin install --libreoffice"


def examine(office: Office) -> Iterator[Finding]:
    """Every check."""
    folders = (office.program, office.program.parent / "Frameworks")
    for what, pattern in (("Python support", "*pythonloader*"), ("Calc with its VBA objects", "*vbaobj*")):
        if any(any(folder.glob(pattern)) for folder in folders):
            yield Finding("ok", f"LibreOffice in {office.program} has {what}.")
        else:
            yield Finding("problem", f"LibreOffice in {office.program} lacks {what}.", install.NEEDS)
    yield _extension(office)
    yield _module(office)
    if failure := failure_of([sys.executable, *FLAGS, "-c", "import xlhh_udfs.buttons"]):
        yield Finding("problem", f"{sys.executable} does not start xlhh: {failure}", REINSTALL)
    else:
        yield Finding("ok", f"{sys.executable} starts xlhh.")
    settings = office.profile / "user/registrymodifications.xcu"
    text = settings.read_text(encoding="utf-8", errors="replace") if settings.exists() else ""
    if re.search(r'"DisableMacrosExecution"[^>]*><value>true', text):
        remedy = "Set DisableMacrosExecution to false in Tools, Options, Advanced, Expert Configuration."
        yield Finding("problem", "LibreOffice runs no macros, so the formulas cannot work.", remedy)


def _extension(office: Office) -> Finding:
    if not install.has_extension(office):
        return Finding("problem", "The xlhh extension is not installed.", _INSTALL)
    # A shared extension lies outside the profile, and is not compared.
    copies = (office.profile / "user/uno_packages").rglob(f"{build.EXTENSION}/{build.PACKAGE}/built.json")
    if (built := max(copies, key=lambda path: path.stat().st_mtime, default=None)) is not None:
        python = json.loads(built.read_bytes())["command"][0]
        if python != sys.executable:
            return Finding("problem", f"The extension starts {python}, not {sys.executable}.", _INSTALL)
        files = {built.parents[2] / name: content for name, content in build.extension_files(python).items()}
        if not all(path.exists() and path.read_bytes() == content for path, content in files.items()):
            return Finding("problem", "The extension is not that of this xlhh.", _INSTALL)
    return Finding("ok", "The xlhh extension is installed.")


def _module(office: Office) -> Finding:
    try:
        text = ElementTree.parse(install.module_path(office)).getroot().text or ""
    except (OSError, ElementTree.ParseError):
        text = ""
    if not text or not install.is_listed(office):
        return Finding("problem", f"The functions are missing from {office.library}.", _INSTALL)
    if text.split() != build.basic().split():
        return Finding("problem", "Calc's functions are not those of this xlhh.", _INSTALL)
    return Finding("ok", "Calc's functions are those of this xlhh.")
