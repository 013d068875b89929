"""This computer's LibreOffice, and the user's profile in it."""

from __future__ import annotations

import os
import re
import shutil
import sys
from dataclasses import dataclass
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg

from ..interpreter import failure_of

MODULE = "XlhhFunctions"
NEEDS = msg(
    "On Debian and Ubuntu, install libreoffice-calc, python3-uno and libreoffice-script-provider-python."
)


@dataclass(frozen=True)
class Office:
    """`shared` says that the user is root, whom LibreOffice allows only shared extensions."""

    program: Path
    profile: Path
    shared: bool

    @property
    def library(self) -> Path:
        """The folder of the user's Standard library of Basic."""
        return self.profile / "user/basic/Standard"

    @property
    def module(self) -> Path:
        """The file of xlhh's Basic module."""
        return self.library / f"{MODULE}.xba"

    def language(self) -> str:
        """The language chosen for its menus, or else that of its last start; '' if neither is known."""
        settings = self.profile / "user/registrymodifications.xcu"
        text = settings.read_text(encoding="utf-8", errors="replace") if settings.exists() else ""
        found = (re.search(rf'"{name}"[^>]*><value>([\w-]+)<', text) for name in ("UILocale", "ooLocale"))
        return next((one[1] for one in found if one), "")

    def misleading_python(self) -> Path | None:
        """A virtual environment's Python, if LibreOffice would take it for its own.

        A LibreOffice that borrows the system's Python looks for its packages around the first python3 on the
        PATH. It then misses `uno`, and aborts. guard.bas tells the same from inside.
        """
        if sys.platform != "linux" or (self.program / "python.bin").exists():
            return None
        python = Path(shutil.which("python3") or "/usr/bin/python3")
        settings = python.parent.parent / "pyvenv.cfg"
        text = settings.read_text(encoding="utf-8", errors="replace") if settings.is_file() else ""
        return python if re.search(r"include-system-site-packages *= *false", text) else None

    def run(self, tool: str, *arguments: str) -> str:
        """Run one of LibreOffice's programs on this profile. Gives its last words if it fails, else ''."""
        # On Windows only the .com form waits, and writes to the console.
        path = self.program / (f"{tool}.com" if sys.platform == "win32" else tool)
        return failure_of([str(path), *arguments, f"-env:UserInstallation={self.profile.as_uri()}"])

    def unopkg(self, verb: str, *arguments: str) -> str:
        """Run LibreOffice's manager of extensions."""
        return self.run("unopkg", verb, *(["--shared"] if self.shared else []), *arguments)

    def require_closed(self) -> None:
        """A running LibreOffice would not see the change, and could write over it when it closes."""
        if (self.profile / ".lock").exists():
            raise InputError(
                msg("LibreOffice is running."),
                msg(
                    "Close it, its Quickstarter too, and try again. "
                    "If it crashed, open it and close it first."
                ),
            )


def has_functions() -> bool:
    """Whether the user's usual profile has xlhh's add-in."""
    try:
        return find_office().module.exists()
    except InputError:
        return False


def find_office(profile: Path | None = None) -> Office:
    """The LibreOffice on the PATH, or else in its usual place."""
    home = Path.home()
    if sys.platform == "win32":
        roots = [os.environ.get(name, "") for name in ("ProgramW6432", "ProgramFiles", "ProgramFiles(x86)")]
        usual = [Path(root, "LibreOffice/program") for root in roots if root]
        own = Path(os.environ.get("APPDATA") or home / "AppData/Roaming", "LibreOffice/4")
    elif sys.platform == "darwin":
        usual = [root / "Applications/LibreOffice.app/Contents/MacOS" for root in (Path("/"), home)]
        own = home / "Library/Application Support/LibreOffice/4"
    else:
        usual = sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
        own = Path(os.environ.get("XDG_CONFIG_HOME") or home / ".config", "libreoffice/4")
    named = [Path(found).resolve().parent for found in map(shutil.which, ("soffice", "libreoffice")) if found]
    program = next((folder for folder in [*named, *usual] if any(folder.glob("unopkg*"))), None)
    if program is None:
        raise InputError(
            msg("LibreOffice was not found."),
            msg("Install it (not as a Snap or Flatpak), or put the folder that holds soffice on the PATH."),
        )
    return Office(program, (profile or own).absolute(), sys.platform != "win32" and os.geteuid() == 0)
