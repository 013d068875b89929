"""What install.cmd and uninstall.cmd run, in the bundle's own Python, which has no library but `installer`.

Each installation is a new folder with a Python of its own. It is tried out before the add-in is pointed at
it, which is one atomic step, and only then are the earlier ones removed. So whenever this fails or is cut
short, the add-in starts a Python that works.
"""

from __future__ import annotations

import io
import json
import os
import secrets
import shutil
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from xlhh.errors import InputError
from xlhh.messages import msg, render
from xlhh.version import VERSION

from ..calc.office import has_functions
from ..excel.install import remove
from ..excel.language import follow_excel
from ..excel.machine import this_machine
from ..faults import explain
from ..interpreter import BUNDLE_MARK, ISOLATED
from . import commands
from .layout import CONTENTS, PYTHON, WHEELS, checksum, set_search_path


def install(bundle: Path, root: Path) -> int:
    """Install from the bundle into a new folder of `root`, and give the doctor's exit status."""
    _say(
        msg("Installing xlhh {version} in {folder}. This takes a few minutes.", version=VERSION, folder=root)
    )
    files = _whole_files(bundle)
    home = root / f"{VERSION}-{secrets.token_hex(3)}"
    try:
        _unpack(bundle, files, home)
        _say(msg("Trying it out..."))
        if _run(home, "xlhh_udfs.health"):
            raise InputError(msg("The new installation does not work."))
    except BaseException:
        _delete(home)
        raise
    # If this is interrupted, the add-in may point to either, so both stay until the next installation.
    if status := _run(home, "xlhh_udfs", "install"):
        if status == 2:
            _delete(home)
        raise InputError(msg("The add-in was not installed."))
    _say(commands.add(root, home))
    if has_functions() and _run(home, "xlhh_udfs", "install", "--libreoffice"):
        _say(msg("LibreOffice still uses the earlier xlhh. Close it, and double-click install.cmd again."))
    else:
        for earlier in _homes(root) - {home}:
            _delete(earlier)
    _say(msg("Installed. The doctor says:"))
    return _run(home, "xlhh_udfs", "doctor")


def uninstall(root: Path) -> int:
    """Remove the add-ins, the commands and every installation. No workbook is touched."""
    homes = _homes(root)
    if (
        homes
        and has_functions()
        and all(_run(home, "xlhh_udfs", "remove", "--libreoffice") for home in homes)
    ):
        _say(msg("Remove xlhh from LibreOffice yourself, in Tools, Extension Manager."))
    removed = remove(this_machine())
    commands.remove(root)
    if kept := [home for home in homes if not _delete(home)]:
        raise InputError(msg("{folder} is in use.", folder=kept[0]), msg("Close Excel, and try again."))
    _say(msg("xlhh is removed.") if homes or removed else msg("xlhh was not installed."))
    return 0


def _whole_files(bundle: Path) -> list[Path]:
    """The bundle's files, each as it was built. Any that was added since is passed over."""
    path = bundle / CONTENTS
    with suppress(OSError, ValueError):
        sums = {bundle / name: expected for name, expected in json.loads(path.read_bytes()).items()}
        for path, expected in sums.items():
            if checksum(path) != expected:
                break
        else:
            return list(sums)
    raise InputError(
        msg("{file} is missing or damaged.", file=path), msg("Ask for a new copy of the whole folder.")
    )


def _unpack(bundle: Path, files: list[Path], home: Path) -> None:
    from installer import install as install_wheel
    from installer.destinations import SchemeDictionaryDestination
    from installer.sources import WheelFile

    home.mkdir()
    (home / BUNDLE_MARK).touch()
    for path in files:
        if path.is_relative_to(bundle / PYTHON):
            copy = home / path.relative_to(bundle / PYTHON)
            copy.parent.mkdir(parents=True, exist_ok=True)
            # Not with its attributes: on a shared drive it may be read-only.
            shutil.copyfile(path, copy)
    set_search_path(home, r"Lib\site-packages", "import site")
    site = "Lib/site-packages"
    folders = {"purelib": site, "platlib": site, "headers": "Include", "scripts": "Scripts", "data": "."}
    scheme = {name: str(home / folder) for name, folder in folders.items()}
    for path in files:
        if path.parent == bundle / WHEELS:
            _say(f"  {path.name}")
            destination = SchemeDictionaryDestination(scheme, str(home / "python.exe"), "win-amd64")
            with WheelFile.open(path) as wheel:
                install_wheel(wheel, destination, {})


def _homes(root: Path) -> set[Path]:
    """The installations, finished or not, and what is left of those that could not be deleted whole."""
    return {mark.parent for mark in root.glob(f"*/{BUNDLE_MARK}")} | set(root.glob("*.removed"))


def _delete(home: Path) -> bool:
    """Windows will not rename a folder that a program runs from, and then it is left whole."""
    with suppress(OSError):
        doomed = home if home.suffix == ".removed" else home.rename(f"{home}.removed")
        shutil.rmtree(doomed, ignore_errors=True)
        return not doomed.exists()
    return not home.exists()


def _run(home: Path, module: str, *arguments: str) -> int:
    try:
        return subprocess.run(
            [home / "python.exe", *ISOLATED, "-m", module, *arguments], check=False
        ).returncode
    except OSError as error:
        _say(
            msg(
                "Windows does not start {python}: {reason}.",
                python=home / "python.exe",
                reason=error.strerror,
            )
        )
        _say(msg("Ask your administrator to allow programs in {folder}.", folder=home.parent))
        return 2


def _say(text: str) -> None:
    print(render(text), flush=True)


@contextmanager
def _alone_in(root: Path) -> Iterator[None]:
    """A second double click must not delete what the first is installing. The lock ends with the process."""
    if sys.platform != "win32":
        raise InputError(msg("The bundle is for Windows."))
    import msvcrt

    root.mkdir(parents=True, exist_ok=True)
    try:
        with (root / "lock").open("ab") as lock:
            try:
                msvcrt.locking(lock.fileno(), msvcrt.LK_NBLCK, 1)
            except OSError:
                raise InputError(msg("xlhh's setup is already running in another window.")) from None
            yield
    finally:
        with suppress(OSError):
            (root / "lock").unlink()
            root.rmdir()


def main(verb: str) -> int:
    """Install or uninstall for this user, and give the exit status."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")
    follow_excel()
    root = Path(os.environ.get("LOCALAPPDATA") or Path.home() / "AppData/Local", "Programs/xlhh")
    try:
        with _alone_in(root):
            return install(Path(sys.prefix).parent, root) if verb == "install" else uninstall(root)
    except KeyboardInterrupt:
        _say(msg("Stopped."))
    except OSError as error:
        _say(
            msg(
                "Cannot write {file}: {reason}.",
                file=error.filename or root,
                reason=error.strerror or str(error),
            )
        )
        _say(msg("Check that the disk has 500 MB free, and try again."))
    except Exception as error:
        _say(explain(error))
    if verb == "install":
        _say(msg("If xlhh worked here before, it still does."))
    return 2


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
