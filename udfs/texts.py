"""The add-ins' text sources, which lie beside the code that builds from them."""

from __future__ import annotations

import io
import re
import zipfile
from collections.abc import Mapping
from pathlib import Path

from xlhh.atomic import atomic_path
from xlhh.errors import InputError
from xlhh.messages import msg


def source(name: str, **values: str) -> str:
    """A file under this package, with each {{name}} filled in."""
    text = (Path(__file__).parent / name).read_text(encoding="utf-8")
    return re.sub(r"\{\{(\w+)\}\}", lambda found: values[found[1]], text)


def zipped(members: Mapping[str, bytes]) -> bytes:
    """An archive that is the same whenever it is built."""
    stream = io.BytesIO()
    with zipfile.ZipFile(stream, "w") as archive:
        for name, content in members.items():
            member = zipfile.ZipInfo(name, (2026, 1, 1, 0, 0, 0))
            member.external_attr = 0o644 << 16
            archive.writestr(member, content, zipfile.ZIP_DEFLATED)
    return stream.getvalue()


def save(path: Path, content: bytes) -> Path:
    """Write a file whole or not at all, and its folder if need be."""
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            msg("Cannot create {folder}: {reason}.", folder=path.parent, reason=error.strerror),
            msg("Check its name."),
        ) from None
    with atomic_path(path) as scratch:
        scratch.write_bytes(content)
    return path
