"""Makes the bundle, on any system."""

from __future__ import annotations

import json
import re
import secrets
import shutil
import struct
import unicodedata
import zipfile
import zlib
from contextlib import suppress
from importlib import metadata
from pathlib import Path, PurePosixPath

from xlhh import catalog, jobs
from xlhh.errors import InputError
from xlhh.locale import languages
from xlhh.messages import in_language, msg, render, sentences
from xlhh.progress import progress
from xlhh.version import VERSION

from ..texts import source
from .layout import CONTENTS, PYTHON, SETUP, WHEELS, checksum, set_search_path
from .wheels import PythonVersion, download, own_wheel

_INSTALLER = "installer>=0.7,<2"
"""The library that setup.py installs wheels with: an embeddable Python has no pip."""
_OLDEST, _AMD64 = (3, 11), 0x8664
_TEMPLATES = msg("templates")
"""The name of their folder. Each language has one, as the bundle cannot know who will use it."""
_WHICH = msg('Give python.org\'s "Windows embeddable package (64-bit)", of Python 3.11 or later.')


def write_bundle(folder: Path, archive: Path) -> None:
    """Fill a new or empty folder, whole or not at all. `archive` is a zip file with a Windows Python."""
    # Not a folder of tempfile's: on Windows, what is moved out of one stays private to its maker.
    is_new, scratch = not folder.exists(), folder / f".{secrets.token_hex(4)}.part"
    try:
        if not is_new and any(folder.iterdir()):
            raise InputError(msg("{folder} is not empty.", folder=folder), msg("Name a new folder."))
        scratch.mkdir(parents=True)
        _fill(scratch, archive)
        for path in sorted(scratch.iterdir(), key=lambda path: path.suffix == ".cmd"):
            path.rename(folder / path.name)
    except OSError as error:
        raise InputError(
            msg("Cannot write {file}: {reason}.", file=folder, reason=error.strerror or str(error)),
            msg("Choose a folder where you may write, with 200 MB free."),
        ) from None
    finally:
        shutil.rmtree(scratch, ignore_errors=True)
        if is_new:
            with suppress(OSError):
                folder.rmdir()


def _fill(folder: Path, archive: Path) -> None:
    task = msg("Making the bundle")
    progress(task, 0, 3)
    version = _unpack_python(archive, folder / PYTHON)
    set_search_path(folder / PYTHON, rf"..\{SETUP}")
    progress(task, 1, 3)
    download([*(metadata.requires("xlhh") or ()), _INSTALLER], version, folder / WHEELS)
    for wheel in (own_wheel(folder / WHEELS), next((folder / WHEELS).glob("installer-*.whl"))):
        shutil.unpack_archive(wheel, folder / SETUP, "zip")
    progress(task, 2, 3)
    files = sorted(path for path in folder.rglob("*") if path.is_file())
    sums = {path.relative_to(folder).as_posix(): checksum(path) for path in files}
    (folder / CONTENTS).write_text(json.dumps(sums, indent=1), encoding="ascii")
    for language in languages():
        with in_language(language):
            (templates := folder / render(_TEMPLATES)).mkdir()
            for kind in catalog.kinds():
                jobs.new_workbook(kind, templates / f"{kind}.xlsx")
    (folder / "README.txt").write_text(_instructions(), encoding="utf-8-sig", newline="\r\n")
    for verb in ("install", "uninstall"):
        (folder / f"{verb}.cmd").write_text(_script(verb), encoding="ascii", newline="\r\n")
    progress(task, 3, 3)


def _unpack_python(archive: Path, target: Path) -> PythonVersion:
    """Python may lie in a folder of the archive. Packages that come with it are left out."""
    try:
        with zipfile.ZipFile(archive) as opened:
            library = _find_library(opened, archive)
            for member in opened.infolist():
                path = PurePosixPath(member.filename)
                if (
                    library.parent in path.parents
                    and "site-packages" not in path.parts
                    and not member.is_dir()
                ):
                    member.filename = str(path.relative_to(library.parent))
                    opened.extract(member, target)
    except (FileNotFoundError, zipfile.BadZipFile, zlib.error, EOFError, struct.error):
        raise InputError(msg("{file} is missing, damaged or not a zip file.", file=archive), _WHICH) from None
    return 3, int(library.stem.removeprefix("python3"))


def _find_library(opened: zipfile.ZipFile, archive: Path) -> PurePosixPath:
    """The python3NN.dll beside python.exe, which tells the version."""
    paths = [PurePosixPath(name) for name in opened.namelist()]
    homes = {path.parent for path in paths if path.name == "python.exe"}
    found = [path for path in paths if path.parent in homes and re.fullmatch(r"python3\d+\.dll", path.name)]
    if not found:
        raise InputError(msg("{file} holds no Python for Windows.", file=archive), _WHICH)
    library = min(found, key=lambda path: len(path.parts))
    if (3, int(library.stem.removeprefix("python3"))) < _OLDEST:
        raise InputError(msg("The Python in {file} is too old.", file=archive), _WHICH)
    program = opened.read(str(library.with_name("python.exe")))
    [header] = struct.unpack_from("<I", program, 0x3C)
    if struct.unpack_from("<H", program, header + 4) != (_AMD64,):
        raise InputError(msg("The Python in {file} is not for 64-bit Intel or AMD.", file=archive), _WHICH)
    return library


def _script(verb: str) -> str:
    # The console's code page is not known here, so what the script says itself is ASCII.
    incomplete = msg("This folder is incomplete. If it came as a zip file, extract all of it first.")
    lines = "\n".join(f"echo {text}" for text in _in_every_language(incomplete))
    plain = unicodedata.normalize("NFKD", lines).encode("ascii", "ignore").decode()
    return source("bundle/setup.cmd", verb=verb, python=PYTHON, incomplete=plain)


def _in_every_language(text: str) -> list[str]:
    said = []
    for language in languages():
        with in_language(language):
            said.append(render(text))
    return said


def _instructions() -> str:
    paragraphs = sentences(
        msg("xlhh {version}: demographic projections inside the spreadsheet", version=VERSION),
        msg(
            "To install or upgrade, close Excel and double-click install.cmd. It needs no Python, network or "
            "administrator, and installs for you alone. Then start Excel, and look for the xlhh tab."
        ),
        msg("To remove it, close Excel and double-click uninstall.cmd. Your workbooks stay."),
        msg("The folder {name} has workbooks to copy and fill in.", name=_TEMPLATES),
        separator="\n\n",
    )
    return "\n\n\n".join(_in_every_language(paragraphs)) + "\n"
