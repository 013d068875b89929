"""Adds the extension and the Basic module to a LibreOffice profile, and takes them out."""

from __future__ import annotations

import re
import sys
import tempfile
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg, sentences, set_host_language

from ..texts import save
from . import build
from .office import MODULE, NEEDS, Office

_ELEMENT = f' <library:element library:name="{MODULE}"/>\n'
_LISTED = re.compile(rf'[ \t]*<library:element\s+library:name="{MODULE}"\s*/>\s*?\n?')


def install(office: Office) -> None:
    """Install for this Python, in place of an earlier installation."""
    office.require_closed()
    index = office.library / "script.xlb"
    if not index.exists():
        # LibreOffice fills a new profile when it first starts.
        failure = office.run("soffice", "--headless", "--terminate_after_init")
        if not index.exists():
            raise InputError(
                sentences(msg("LibreOffice did not set up {folder}.", folder=office.profile), failure),
                msg("Start it once yourself."),
            )
        set_host_language(office.language())
    listed = _with_module(index.read_text(encoding="utf-8"))
    with tempfile.TemporaryDirectory() as folder:
        extension = save(Path(folder, build.EXTENSION), build.extension(sys.executable))
        if failure := office.unopkg("add", "--force", str(extension)):
            raise InputError(msg("LibreOffice refused the extension: {error}", error=failure), NEEDS)
    save(office.module, build.module_xml(MODULE, build.basic()).encode())
    save(index, listed.encode())


def remove(office: Office) -> bool:
    """Remove both parts, and say whether there was either. The user's own macros stay as they are."""
    office.require_closed()
    index, module = office.library / "script.xlb", office.module
    had_extension, had_module = has_extension(office), module.exists()
    if had_extension and (failure := office.unopkg("remove", build.IDENTIFIER)):
        raise InputError(
            msg("LibreOffice kept the extension: {error}", error=failure),
            msg("Remove it in Tools, Extension Manager."),
        )
    if is_listed(office):
        save(index, _LISTED.sub("", index.read_text(encoding="utf-8")).encode())
    module.unlink(missing_ok=True)
    return had_extension or had_module


def has_extension(office: Office) -> bool:
    """Whether LibreOffice knows the extension."""
    return office.profile.exists() and not office.unopkg("list", build.IDENTIFIER)


def is_listed(office: Office) -> bool:
    """Whether the Standard library's index names the module."""
    index = office.library / "script.xlb"
    return index.exists() and bool(_LISTED.search(index.read_text(encoding="utf-8")))


def _with_module(index: str) -> str:
    """The index with our module in it once, and all else as it was."""
    index = re.sub(r"(<library:library\s[^>]*)/>", r"\1>\n</library:library>", _LISTED.sub("", index))
    if "</library:library>" not in index:
        raise InputError(
            msg("LibreOffice's Standard library of macros is damaged."), msg("Reset its user profile.")
        )
    return index.replace("</library:library>", f"{_ELEMENT}</library:library>")
