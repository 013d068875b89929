"""Makes `xlhh` and `xlhh-addin` commands of the user's terminal, from a folder that outlasts upgrades."""

from __future__ import annotations

import ctypes
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from xlhh.messages import msg

from ..interpreter import ISOLATED
from ..texts import save

_COMMANDS = {"xlhh": '-c "from xlhh.cli import main; main()"', "xlhh-addin": "-m xlhh_udfs"}


def add(root: Path, home: Path) -> str:
    """Point the commands at this installation, and say how to reach them.

    Their paths are relative, so they are ASCII for any user.
    """
    for name, arguments in _COMMANDS.items():
        line = rf'@"%~dp0..\{home.name}\python.exe" {" ".join(ISOLATED)} {arguments} %*'
        save(root / "bin" / f"{name}.cmd", f"{line}\r\n".encode("ascii"))
    try:
        _list_on_path(root / "bin", True)
    except OSError:
        return msg(
            "Your PATH is locked. The commands xlhh and xlhh-addin are in {folder}.", folder=root / "bin"
        )
    return msg("A new Command Prompt knows the commands xlhh and xlhh-addin.")


def remove(root: Path) -> None:
    """Take the commands away."""
    with suppress(OSError):
        _list_on_path(root / "bin", False)
    shutil.rmtree(root / "bin", ignore_errors=True)


def _list_on_path(folder: Path, wanted: bool) -> None:
    """The other entries of the user's PATH stay as they are written, with their %variables%."""
    if sys.platform != "win32":
        return
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        try:
            text, kind = winreg.QueryValueEx(key, "Path")
        except FileNotFoundError:
            text, kind = "", winreg.REG_EXPAND_SZ
        entries = text.split(";") if text else []
        if any(Path(entry) == folder for entry in entries) == wanted:
            return
        others = [entry for entry in entries if Path(entry) != folder]
        winreg.SetValueEx(key, "Path", 0, kind, ";".join([*others, str(folder)] if wanted else others))
    # Explorer starts new terminals with the new PATH only once it is told.
    every_window, setting_change, unless_hung = 0xFFFF, 0x1A, 2
    ctypes.windll.user32.SendMessageTimeoutW(
        every_window, setting_change, 0, "Environment", unless_hung, 2000, None
    )
