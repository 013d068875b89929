"""What the installer and the doctor need to know of this computer."""

from __future__ import annotations

import ctypes
import os
import site
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from xlhh.errors import InputError
from xlhh.messages import msg

from . import registry

ADDIN, SCRIPT = "xlhh.xlam", "xlhh.applescript"
ELSEWHERE = msg(r"Install xlhh in a virtual environment in another folder, such as C:\Users\Public\xlhh.")


@dataclass(frozen=True)
class Machine:
    """A Windows PC or a Mac."""

    is_mac: bool
    home: Path
    app_data: Path
    python: str
    code_page: str
    """The encoding in which xlwings' DLL and VBA read text."""
    registry: Callable[[str], dict[str, object]]
    """A key's values by lower-case name; none if it cannot be read."""
    base_python: str = sys.base_prefix
    """The folder of the Python from which a virtual environment was made."""

    @property
    def startup(self) -> Path:
        """The user's folder from which Excel loads everything, and which it trusts."""
        if self.is_mac:
            office = self.home / "Library/Group Containers/UBF8T346G9.Office"
            return office / "User Content.localized/Startup.localized/Excel"
        return self.app_data / "Microsoft/Excel/XLSTART"

    @property
    def addin(self) -> Path:
        """Where the add-in is installed."""
        return self.startup / ADDIN

    @property
    def script(self) -> Path:
        """The only place where Excel for Mac looks for a script."""
        return self.home / "Library/Application Scripts/com.microsoft.Excel" / SCRIPT

    def can_name(self, path: str) -> bool:
        """Whether xlwings can start a program with this path."""
        return self.is_mac or path.encode(self.code_page, "replace").decode(self.code_page) == path


def this_machine() -> Machine:
    """This computer, if Excel runs on its kind."""
    home = Path.home()
    if sys.platform == "darwin":
        return Machine(True, home, home, sys.executable, "utf-8", lambda key: {})
    if sys.platform != "win32":
        raise InputError(
            msg("Excel runs only on Windows and macOS."),
            msg("Add --libreoffice for Calc, or make the add-in for another computer with xlhh-addin build."),
        )
    app_data = Path(os.environ.get("APPDATA") or home / "AppData/Roaming")
    machine = Machine(False, home, app_data, sys.executable, "mbcs", registry.values)
    if machine.can_name(sys.executable):
        return machine
    # The old 8.3 form of a path is ASCII, where the disk keeps one.
    short = ctypes.create_unicode_buffer(1024)
    ctypes.windll.kernel32.GetShortPathNameW(sys.executable, short, len(short))
    return Machine(False, home, app_data, short.value or sys.executable, "mbcs", registry.values)


def dll_folders(python: str) -> list[str]:
    """Where pip puts xlwings' DLL: beside Python, above it in a virtual environment, or the user's own."""
    folder = PureWindowsPath(python).parent
    own = [sys.prefix, site.getuserbase()] if python == sys.executable else []
    return list(dict.fromkeys([str(folder), str(folder.parent), *own]))
