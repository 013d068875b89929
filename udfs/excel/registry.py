"""Reading Windows' registry. A key that cannot be read, as on any other system, is empty."""

from __future__ import annotations

import sys
from typing import Any


def values(key: str) -> dict[str, object]:
    """A key's values by lower-case name."""
    return {name.lower(): value for name, value, _ in _entries(key, of_values=True)}


def subkeys(key: str) -> list[str]:
    """The names of the keys under this one."""
    return _entries(key, of_values=False)


def _entries(key: str, of_values: bool) -> list[Any]:
    if sys.platform != "win32":
        return []
    import winreg

    hive, _, path = key.partition("\\")
    root = winreg.HKEY_CURRENT_USER if hive == "HKCU" else winreg.HKEY_LOCAL_MACHINE
    entry = winreg.EnumValue if of_values else winreg.EnumKey
    try:
        with winreg.OpenKey(root, path, 0, winreg.KEY_READ | winreg.KEY_WOW64_64KEY) as opened:
            return [entry(opened, index) for index in range(winreg.QueryInfoKey(opened)[of_values])]
    except OSError:
        return []
