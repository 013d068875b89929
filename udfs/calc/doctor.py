"""Why Calc's add-in may fail, with the remedy.

Any library may be broken, so only the checks themselves import one.
"""

from __future__ import annotations

import json
import re
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from xml.etree import ElementTree

from xlhh.messages import language, msg

from .. import health
from ..findings import Finding, guarded
from ..wording import OTHER_LANGUAGE, OTHER_PYTHON, built_language
from .office import NEEDS, Office

_INSTALL = msg("Close LibreOffice and type: xlhh-addin install --libreoffice")
_PARTS = {"*pythonloader*": msg("Python support"), "*vbaobj*": msg("Calc with its VBA objects")}


def examine(office: Office) -> Iterator[Finding]:
    """Every check."""
    python = list(guarded([partial(health.examine, sys.executable)]))
    yield from python
    checks = [_parts, path_note, _macros]
    if python[0].level == "ok":
        checks += [_extension, _module]
    else:
        yield Finding("note", msg("The add-in itself can be checked only once Python works."))
    yield from guarded(partial(check, office) for check in checks)


def path_note(office: Office) -> Iterator[Finding]:
    """What the user must know before starting Calc from this terminal."""
    if python := office.misleading_python():
        yield Finding(
            "note", msg("{python} comes first on this terminal's PATH.", python=python), OTHER_PYTHON
        )


def _parts(office: Office) -> Iterator[Finding]:
    folders = (office.program, office.program.parent / "Frameworks")
    for pattern, part in _PARTS.items():
        if any(any(folder.glob(pattern)) for folder in folders):
            yield Finding("ok", msg("LibreOffice in {folder} has: {part}.", folder=office.program, part=part))
        else:
            text = msg("LibreOffice in {folder} lacks: {part}.", folder=office.program, part=part)
            yield Finding("problem", text, NEEDS)


def _macros(office: Office) -> Iterator[Finding]:
    settings = office.profile / "user/registrymodifications.xcu"
    text = settings.read_text(encoding="utf-8", errors="replace") if settings.exists() else ""
    if re.search(r'"DisableMacrosExecution"[^>]*><value>true', text):
        remedy = msg("Set DisableMacrosExecution to false in Tools, Options, Advanced, Expert Configuration.")
        yield Finding("problem", msg("LibreOffice runs no macros, so the formulas cannot work."), remedy)


def _extension(office: Office) -> Iterator[Finding]:
    if fault := _extension_fault(office):
        yield Finding("problem", fault, _INSTALL)
    else:
        yield Finding("ok", msg("The xlhh extension is installed."))


def _extension_fault(office: Office) -> str:
    from . import build, install

    if not install.has_extension(office):
        return msg("The xlhh extension is not installed.")
    # A shared extension lies outside the profile, and is not compared.
    copies = (office.profile / "user/uno_packages").rglob(f"{build.EXTENSION}/{build.PACKAGE}/built.json")
    if (built := max(copies, key=lambda path: path.stat().st_mtime, default=None)) is not None:
        python = json.loads(built.read_bytes())["command"][0]
        if python != sys.executable:
            return msg("The extension starts {python}, not {own}.", python=python, own=sys.executable)
        if not built_language(partial(_is_current, built.parents[2], python)):
            return msg("The extension is not that of this xlhh.")
    return ""


def _is_current(folder: Path, python: str) -> bool:
    from . import build

    files = {folder / name: content for name, content in build.extension_files(python).items()}
    return all(path.exists() and path.read_bytes() == content for path, content in files.items())


def _module(office: Office) -> Iterator[Finding]:
    from . import build, install

    try:
        text = ElementTree.parse(office.module).getroot().text or ""
    except (OSError, ElementTree.ParseError):
        text = ""
    if not text or not install.is_listed(office):
        yield Finding(
            "problem", msg("The functions are missing from {folder}.", folder=office.library), _INSTALL
        )
    elif not (spoken := built_language(lambda: text.split() == build.basic().split())):
        yield Finding("problem", msg("Calc's functions are not those of this xlhh."), _INSTALL)
    else:
        yield Finding("ok", msg("Calc's functions are those of this xlhh."))
        if spoken != language():
            yield Finding("note", OTHER_LANGUAGE, _INSTALL)
