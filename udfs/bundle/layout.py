"""What `build` and `setup` must agree on."""

from __future__ import annotations

import hashlib
from pathlib import Path

PYTHON, WHEELS, SETUP = "python", "wheels", "setup"
CONTENTS = "contents.json"
"""The checksum of each file that an installation needs, by its path."""


def checksum(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


def set_search_path(python: Path, *lines: str) -> None:
    """Have this folder's Python import only from its standard library and these folders."""
    name = next(python.glob("python3??.dll")).stem
    text = "\n".join([f"{name}.zip", ".", "DLLs", "Lib", *lines, ""])
    (python / f"{name}._pth").write_text(text, encoding="ascii", newline="\r\n")
