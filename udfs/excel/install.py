"""Puts the add-in where Excel loads it, and takes it away. Both touch only the user's own folders."""

from __future__ import annotations

from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg

from ..texts import save
from .machine import ELSEWHERE, Machine

_CLOSE = msg("Close Excel, and try again.")


def install(machine: Machine) -> list[Path]:
    """Build the add-in for this Python and install it, in place of an earlier one."""
    from . import build  # Not above: uninstall.cmd's Python has no libraries.

    if "\\windowsapps\\" in machine.base_python.lower():
        raise InputError(
            msg("This Python is the Microsoft Store's, and Windows hides what it installs from Excel."),
            msg("Install Python from python.org, which needs no administrator, and install xlhh with that."),
        )
    if not machine.can_name(machine.python):
        raise InputError(
            msg(
                "xlwings cannot start {python}: it has letters outside Windows' code page.",
                python=machine.python,
            ),
            ELSEWHERE,
        )
    files = {machine.addin: build.addin(machine.python)}
    if machine.is_mac:
        files[machine.script] = build.applescript(machine.python)
    for path, content in files.items():
        try:
            save(path, content)
        except InputError as error:
            raise InputError(error.cause, _CLOSE if path.exists() else error.remedy) from None
    return list(files)


def remove(machine: Machine) -> list[Path]:
    """Remove the add-in's files, and say which there were."""
    found = [path for path in (machine.addin, machine.script) if path.exists()]
    for path in found:
        try:
            path.unlink()
        except OSError as error:
            raise InputError(
                msg("Cannot remove {file}: {reason}.", file=path, reason=error.strerror), _CLOSE
            ) from None
    return found
