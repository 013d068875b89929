"""Where the Run button puts its results."""

from __future__ import annotations

import re
import secrets
from collections.abc import Iterable
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg

from .excel.onedrive import local_copy


def results_path(book: str, open_books: Iterable[str]) -> tuple[str, Path, bool]:
    """The workbook's name, a new file for its results, and whether that is beside the workbook.

    Earlier results may be open or edited, so they are never replaced: the newest have the highest number.
    A spreadsheet cannot open two files of one name, so the names of `open_books` are avoided too.
    """
    name = re.split(r"[/\\]", book)[-1]
    stem = re.sub(r"\.(xl[a-z]{1,2}|f?ods)$", "", name, flags=re.IGNORECASE)
    stem = re.sub(r'[<>:"|?*\x00-\x1f]', "_", stem)
    own = _own_folder(book)
    folder = own if own and _is_writable(own) else _documents()
    earlier = re.compile(rf"{re.escape(stem)}-results(?:-(\d+))?(?:\.xlsx|-census)", re.IGNORECASE)
    taken = [*open_books, *(path.name for path in folder.iterdir())]
    last = max((int(found[1] or 1) for found in map(earlier.fullmatch, taken) if found), default=0)
    return (
        name,
        folder / (f"{stem}-results-{last + 1}.xlsx" if last else f"{stem}-results.xlsx"),
        folder == own,
    )


def _own_folder(book: str) -> Path | None:
    if "://" not in book:
        return Path(book).parent if Path(book).is_absolute() else None
    # Excel gives a OneDrive or SharePoint workbook's web address, even when it is synchronised here.
    copy = local_copy(book)
    return copy.parent if copy else None


def _is_writable(folder: Path) -> bool:
    # os.access does not know Windows' permissions.
    probe = folder / f".xlhh-{secrets.token_hex(4)}"
    try:
        probe.touch(exist_ok=False)
        probe.unlink()
    except OSError:
        return False
    return True


def _documents() -> Path:
    from platformdirs import user_documents_path

    folder = user_documents_path() / "xlhh"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            msg("Cannot create {folder} for the results: {reason}.", folder=folder, reason=error.strerror),
            msg("Save the workbook in a folder where you may write, and press Run again."),
        ) from None
    return folder
