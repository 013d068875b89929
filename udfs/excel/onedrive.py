"""The synchronised copy of a workbook that Excel knows only by its OneDrive or SharePoint address.

A file counts only if it lies where that very address is synchronised. xlwings' own search settles for a
file of the same name, which may be another team's.
"""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote

from .registry import subkeys, values

_SYNCED = r"HKCU\Software\SyncEngines\Providers\OneDrive"
_PERSONAL = "https://d.docs.live.net"


def local_copy(address: str) -> Path | None:
    """The file on this computer, if there is one."""
    for written in dict.fromkeys([address, unquote(address)]):
        libraries = list(_registered()) or list(_customary(written))
        for root, folder in sorted(libraries, key=lambda library: -len(library[0])):
            prefix = f"{root.rstrip('/')}/"
            path = folder / written[len(prefix) :]
            if written[: len(prefix)].casefold() == prefix.casefold() and path.is_file():
                return path
    return None


def _registered() -> Iterator[tuple[str, Path]]:
    """Each library's address and folder, as OneDrive records them on Windows."""
    for name in subkeys(_SYNCED):
        entry = values(rf"{_SYNCED}\{name}")
        # If only a folder of the library is synchronised, the first of these names it.
        root = unquote(str(entry.get("fullremotepath") or entry.get("urlnamespace") or ""))
        if root.rstrip("/") == _PERSONAL and entry.get("cid"):
            root = f"{_PERSONAL}/{entry['cid']}"
        if root and entry.get("mountpoint"):
            yield root, Path(str(entry["mountpoint"]))


def _customary(address: str) -> Iterator[tuple[str, Path]]:
    """Without such records, as on a Mac, only the user's own OneDrive can be told from its address."""
    storage = Path.home() / "Library/CloudStorage"
    if found := re.match(rf"{_PERSONAL}/[^/]+", address):
        yield found[0], Path(os.environ.get("ONEDRIVECONSUMER") or storage / "OneDrive-Personal")
    elif (found := re.match(r"https://[^/]+-my\.sharepoint\.\w+/personal/[^/]+/[^/]+", address)) and (
        folder := os.environ.get("ONEDRIVECOMMERCIAL")
    ):
        yield found[0], Path(folder)
