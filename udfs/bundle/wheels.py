"""Wheels for Windows, gathered on any system."""

from __future__ import annotations

import base64
import csv
import hashlib
import io
import sys
import zipfile
from collections.abc import Iterable, Iterator
from email.parser import BytesHeaderParser
from importlib import metadata
from pathlib import Path

from packaging.requirements import Requirement
from packaging.utils import canonicalize_name, parse_wheel_filename

import xlhh
from xlhh.errors import InputError
from xlhh.messages import listing, msg
from xlhh.version import VERSION

from ..interpreter import failure_of
from ..texts import save, zipped

PythonVersion = tuple[int, int]
_ROUNDS, _PATIENCE = 20, 3600


def download(requirements: Iterable[str], python: PythonVersion, folder: Path) -> None:
    """Put in `folder` the wheels that meet these requirements, and theirs, on 64-bit Windows.

    pip judges a condition such as `sys_platform == "win32"` by the system that it runs on, so it is asked for
    one layer of packages at a time, and the conditions are judged here.
    """
    roots = list(_applying(requirements, python, ()))
    folder.mkdir(parents=True, exist_ok=True)
    for _ in range(_ROUNDS):
        wheels = {str(parse_wheel_filename(path.name)[0]): path for path in folder.glob("*.whl")}
        needed = _needed(roots, wheels, python)
        lacking = {name: wanted for name, wanted in needed.items() if not _meets(wheels.get(name), wanted)}
        for name in wheels.keys() & lacking.keys() if lacking else wheels.keys() - needed.keys():
            wheels[name].unlink()
        if not lacking:
            return
        _fetch([f"{r.name}{r.specifier}" for wanted in lacking.values() for r in wanted], python, folder)
    raise InputError(
        msg("No versions of {packages} fit together.", packages=listing(lacking)), msg("Try another Python.")
    )


def _needed(
    roots: list[Requirement], wheels: dict[str, Path], python: PythonVersion
) -> dict[str, list[Requirement]]:
    """What is asked of each package, as far as the wheels at hand tell."""
    needed: dict[str, list[Requirement]] = {}
    waiting = list(roots)
    while waiting:
        requirement = waiting.pop()
        name = canonicalize_name(requirement.name)
        if requirement not in needed.setdefault(name, []):
            needed[name].append(requirement)
            if name in wheels:
                waiting += _applying(_requirements(wheels[name]), python, requirement.extras)
    return needed


def _applying(texts: Iterable[str], python: PythonVersion, extras: Iterable[str]) -> Iterator[Requirement]:
    version = "{}.{}".format(*python)
    windows = {
        "os_name": "nt",
        "sys_platform": "win32",
        "platform_system": "Windows",
        "platform_machine": "AMD64",
        "platform_release": "10",
        "implementation_name": "cpython",
        "platform_python_implementation": "CPython",
        "python_version": version,
        "python_full_version": f"{version}.0",
        "implementation_version": f"{version}.0",
    }
    for requirement in map(Requirement, texts):
        marker = requirement.marker
        if not marker or any(marker.evaluate(windows | {"extra": extra}) for extra in ("", *extras)):
            yield requirement


def _requirements(wheel: Path) -> list[str]:
    with zipfile.ZipFile(wheel) as archive:
        name = next(n for n in archive.namelist() if n.count("/") == 1 and n.endswith(".dist-info/METADATA"))
        return BytesHeaderParser().parsebytes(archive.read(name)).get_all("Requires-Dist", [])


def _meets(wheel: Path | None, wanted: list[Requirement]) -> bool:
    return wheel is not None and all(
        requirement.specifier.contains(parse_wheel_filename(wheel.name)[1], True) for requirement in wanted
    )


def _fetch(requirements: list[str], python: PythonVersion, folder: Path) -> None:
    version = "{}.{}".format(*python)
    pip = [sys.executable, "-m", "pip", "--disable-pip-version-check", "download", "-q", "--no-deps"]
    target = [
        "--only-binary=:all:",
        "--platform=win_amd64",
        "--implementation=cp",
        "--python-version",
        version,
    ]
    if failure := failure_of([*pip, *target, "--dest", str(folder), *requirements], _PATIENCE):
        raise InputError(
            msg(
                "pip found no wheels for Python {version} on Windows: {failure}",
                version=version,
                failure=failure,
            ),
            msg("Check that pip can install packages here. If that Python is very new, use the one before."),
        )


def own_wheel(folder: Path) -> Path:
    """This very xlhh as a wheel. No index has it, and its sources may be gone since it was installed."""
    members = {
        f"{name}/{path.relative_to(root).as_posix()}": path.read_bytes()
        for name, root in (("xlhh", Path(xlhh.__file__).parent), ("xlhh_udfs", Path(__file__).parents[1]))
        for path in sorted(root.rglob("*"))
        if path.is_file() and "__pycache__" not in path.parts
    }
    own, about = metadata.distribution("xlhh"), f"xlhh-{VERSION}.dist-info"
    headers = ["Metadata-Version: 2.1", "Name: xlhh", f"Version: {VERSION}"]
    texts = {
        "METADATA": [*headers, *(f"Requires-Dist: {r}" for r in own.requires or () if "extra ==" not in r)],
        "WHEEL": ["Wheel-Version: 1.0", "Generator: xlhh", "Root-Is-Purelib: true", "Tag: py3-none-any"],
        "entry_points.txt": (own.read_text("entry_points.txt") or "").splitlines(),
    }
    members |= {f"{about}/{name}": "\n".join([*lines, ""]).encode() for name, lines in texts.items()}
    record = io.StringIO()
    rows = [(name, _digest(content), str(len(content))) for name, content in members.items()]
    csv.writer(record, lineterminator="\n").writerows([*rows, (f"{about}/RECORD", "", "")])
    members[f"{about}/RECORD"] = record.getvalue().encode()
    return save(folder / f"xlhh-{VERSION}-py3-none-any.whl", zipped(members))


def _digest(content: bytes) -> str:
    return "sha256=" + base64.urlsafe_b64encode(hashlib.sha256(content).digest()).decode().rstrip("=")
