"""The census folder holds the whole of one run, and nothing that a user put there is ever replaced."""

from __future__ import annotations

import hashlib
import re
import secrets
import shutil
from collections.abc import Collection, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import listing, msg

MANIFEST = ".xlhh-census"
"""The digest and the name of each file of the last run, by which the next one knows what it may replace."""
_OURS = re.compile(r"(?:(?:persons|households)_\d+|events)\.csv", re.IGNORECASE)


@contextmanager
def staging(folder: Path, inputs: Collection[str]) -> Iterator[Path]:
    """Yield a hidden folder whose files replace the earlier run's, all together, if the block succeeds.

    `inputs` are the names of the files that this run reads.
    """
    scratch, created = folder / f".xlhh-{secrets.token_hex(4)}.part", not folder.exists()
    try:
        folder.mkdir(parents=True, exist_ok=True)
        _replaceable(folder, inputs)
        (scratch / "new").mkdir(parents=True)
        yield scratch / "new"
        _swap(scratch, folder, _replaceable(folder, inputs))
    except OSError as error:
        reason = error.strerror or error
        raise InputError(
            msg("Cannot write the census files in {folder}: {reason}.", folder=folder, reason=reason),
            msg("Close any that are open, and check that it is a folder with room, in which you may write."),
        ) from error
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if created:
            with suppress(OSError):
                folder.rmdir()  # only if the run failed is it empty


def _line(path: Path) -> str:
    with path.open("rb") as stream:
        return f"{hashlib.file_digest(stream, 'sha256').hexdigest()}  {path.name}"


def _replaceable(folder: Path, inputs: Collection[str]) -> list[Path]:
    """The files named like census files. Each must be an earlier run's, unchanged, and not an input."""
    manifest = folder / MANIFEST
    written = set(manifest.read_text("utf-8", "replace").splitlines()) if manifest.is_file() else set()
    files = sorted(path for path in folder.iterdir() if _OURS.fullmatch(path.name))
    if read := [path.name for path in files if path.name.casefold() in map(str.casefold, inputs)]:
        raise InputError(
            msg(
                "The census files would replace {files} in {folder}, and this run reads a file of that name.",
                files=listing(read),
                folder=folder,
            ),
            msg("Choose another folder for the census."),
        )
    if foreign := [path.name for path in files if not path.is_file() or _line(path) not in written]:
        raise InputError(
            msg(
                "{folder} holds {files}, which xlhh did not write or which has been changed since.",
                folder=folder,
                files=listing(foreign),
            ),
            msg("Choose another folder for the census, or move that away."),
        )
    return [*files, manifest] if manifest.is_file() else files


def _swap(scratch: Path, folder: Path, old: list[Path]) -> None:
    """All the old files go before any new one comes. If a move fails, those before it are undone."""
    new = sorted((scratch / "new").iterdir())
    manifest = scratch / "new" / MANIFEST
    manifest.write_text("".join(f"{_line(path)}\n" for path in new), "utf-8")
    moves = [(path, scratch / path.name) for path in old] + [
        (path, folder / path.name) for path in (manifest, *new)
    ]
    begun = []
    try:
        for source, target in moves:
            begun.append((source, target))
            source.replace(target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                target.replace(source)
        raise
