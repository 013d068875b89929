"""The common reasons why an xlwings add-in fails, each with its remedy.

Any library may be broken, so only the checks themselves import one.
"""

from __future__ import annotations

import json
import re
import tempfile
import zipfile
from collections.abc import Iterator
from functools import partial
from importlib import metadata
from pathlib import Path

from xlhh.messages import language, msg, sentences

from .. import health
from ..findings import Finding, guarded
from ..interpreter import failure_of, outcome_of, reinstall
from ..wording import OTHER_LANGUAGE, built_language
from .machine import ADDIN, ELSEWHERE, Machine, dll_folders

_INSTALL = msg("Close Excel and type: xlhh-addin install")
_OFFICE = (r"HKCU\Software\Policies\Microsoft\Office\16.0", r"HKCU\Software\Microsoft\Office\16.0")
_GUARD = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": msg("Microsoft Defender keeps Office from starting programs."),
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": msg("Microsoft Defender keeps macros from calling Windows."),
}
_POLICIES = (
    (r"Common", "vbaoff", msg("VBA is switched off.")),
    (r"Excel\Security", "disablealladdins", msg("All add-ins are switched off.")),
    (r"Excel\Security", "requireaddinsig", msg("Only signed add-ins may run, and xlhh.xlam is not signed.")),
    (
        r"Excel\Security\Trusted Locations",
        "alllocationsdisabled",
        msg("Excel's startup folder is not trusted."),
    ),
)
_CALLER = (
    "on run argv",
    "set helperScript to load script (POSIX file (item 1 of argv))",
    "return helperScript's askPython(item 2 of argv)",
    "end run",
)
"""AppleScript that calls ours as Excel's AppleScriptTask does."""


def examine(machine: Machine) -> Iterator[Finding]:
    """Every check that applies to this computer."""
    python = list(guarded([partial(health.examine, machine.python, with_com=not machine.is_mac)]))
    yield from python
    checks = [_script] if machine.is_mac else [_dll, _folder, _defender, _office, _fallback]
    if python[0].level == "ok":
        checks.insert(0, _addin)
    else:
        yield Finding("note", msg("The add-in itself can be checked only once Python works."))
        checks = [check for check in checks if check not in (_script, _fallback)]
    yield from guarded(partial(check, machine) for check in checks)


def _addin(machine: Machine) -> Iterator[Finding]:
    from pyopenvba import ExcelFile

    from . import build, vba

    if not machine.addin.exists():
        again = msg("If it vanishes again, an antivirus quarantines it: see its protection history.")
        yield Finding("problem", sentences(msg("{file} is missing.", file=machine.addin), again), _INSTALL)
        return
    try:
        with ExcelFile(machine.addin) as file:
            modules = file.vba_modules()
        with zipfile.ZipFile(machine.addin) as archive:
            ribbon = archive.read(build.RIBBON).decode()
        built = json.loads(modules["XlhhPython"].split("' built: ")[1].splitlines()[0])
    except Exception:
        yield Finding("problem", msg("{file} is damaged.", file=machine.addin), _INSTALL)
        return
    differences = [
        msg("The add-in was built for {name} {then}, not {now}.", name=name, then=built.get(name), now=now)
        for name, now in vba.stamp(machine.python).items()
        if built.get(name) != now
    ]
    spoken = built_language(partial(_is_current, ribbon, modules, machine.python))
    if not differences and not spoken:
        differences = [msg("The add-in's code is not that of this xlhh.")]
    yield from (Finding("problem", text, _INSTALL) for text in differences)
    if not differences:
        yield Finding("ok", msg("{file} matches this Python, xlhh and xlwings.", file=machine.addin))
        if spoken != language():
            yield Finding("note", OTHER_LANGUAGE, _INSTALL)


def _is_current(ribbon: str, modules: dict[str, str], python: str) -> bool:
    from . import build, vba

    return ribbon == build.ribbon() and all(
        modules.get(name, "").replace("\r\n", "\n").endswith(text)
        for name, text in vba.modules(python).items()
    )


def _script(machine: Machine) -> Iterator[Finding]:
    from . import build

    script = machine.script
    if not script.exists() or script.read_bytes() != build.applescript(machine.python):
        yield Finding("problem", msg("{file} is missing or points to another Python.", file=script), _INSTALL)
        return
    report = msg("Please report it, with your version of macOS. Meanwhile, `xlhh run` needs no add-in.")
    with tempfile.TemporaryDirectory() as folder:
        compiled = str(Path(folder, "xlhh.scpt"))
        if failure := failure_of(["osacompile", "-o", compiled, str(script)], 60):
            yield Finding(
                "problem", msg("{file} does not compile: {error}", file=script, error=failure), report
            )
            return
        lines = [part for line in _CALLER for part in ("-e", line)]
        answer = outcome_of(["osascript", *lines, compiled, "none\tping"], 60)
    if answer.output == ["ok"]:
        yield Finding("ok", msg("{file} compiles, and Python answers through it.", file=script))
    else:
        text = msg(
            "Python does not answer through {file}: {error}",
            file=script,
            error=answer.failure() or " ".join(answer.output),
        )
        yield Finding("problem", text, report)


def _dll(machine: Machine) -> Iterator[Finding]:
    version = metadata.version("xlwings")
    folders = [Path(folder.replace("\\", "/")) for folder in dll_folders(machine.python)]
    for name in (f"xlwings64-{version}.dll", f"xlwings32-{version}.dll"):
        if not any((folder / name).exists() for folder in folders):
            text = msg("{file} is not in {folder} or near it.", file=name, folder=folders[0])
            yield Finding("problem", text, reinstall(f"xlwings=={version}"))
            return
    yield Finding("ok", msg("xlwings' DLLs are in place."))


def _folder(machine: Machine) -> Iterator[Finding]:
    if not machine.can_name(machine.python):
        yield Finding("problem", msg("Python's path has letters outside Windows' code page."), ELSEWHERE)
    if re.search(r"[\\/]OneDrive", machine.python, re.IGNORECASE):
        yield Finding(
            "note", msg("Python is inside OneDrive, which may lock its files or remove them."), ELSEWHERE
        )


def _defender(machine: Machine) -> Iterator[Finding]:
    rules = machine.registry(rf"HKLM\SOFTWARE\{_GUARD}") | machine.registry(
        rf"HKLM\SOFTWARE\Policies\{_GUARD}"
    )
    managed = machine.registry(r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager")
    rules |= dict(re.findall(r"([0-9a-f-]{36})=(\d)", str(managed.get("asrrules", "")).lower()))
    blocked = [
        Finding(
            "problem",
            text,
            msg(
                "Ask your administrator for an exception to rule {rule}. "
                "Meanwhile, `xlhh run` needs no add-in.",
                rule=rule,
            ),
        )
        for rule, text in _DEFENDER_RULES.items()
        if str(rules.get(rule)) in ("1", "6")  # block, and block with a warning
    ]
    yield from blocked or [Finding("ok", msg("No Defender rule that this user can read blocks the add-in."))]


def _office(machine: Machine) -> Iterator[Finding]:
    remedy = msg("Change it in Excel's Trust Center, or if it is locked there, ask your administrator.")
    found = [
        Finding("problem", text, remedy)
        for key, name, text in _POLICIES
        if any(machine.registry(rf"{office}\{key}").get(name) == 1 for office in _OFFICE)
    ]
    disabled = machine.registry(rf"{_OFFICE[1]}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item, bytes) and ADDIN.encode("utf-16-le") in item.lower() for item in disabled):
        remedy = msg("Enable it in File, Options, Add-ins, Manage: Disabled Items.")
        found.append(Finding("problem", msg("Excel disabled the add-in after a crash."), remedy))
    yield from found or [Finding("ok", msg("Excel's security settings allow the add-in."))]


def _fallback(machine: Machine) -> Iterator[Finding]:
    """xlwings' own add-in and settings, which only its Import Functions route uses."""
    for text, remedy in _fallback_faults(machine):
        yield Finding("note", sentences(text, msg("This matters only to xlwings' Import Functions.")), remedy)


def _fallback_faults(machine: Machine) -> Iterator[tuple[str, str]]:
    config, theirs = machine.home / ".xlwings/xlwings.conf", machine.startup / "xlwings.xlam"
    if theirs.exists() and (found := _xlwings_version(theirs)) != (now := metadata.version("xlwings")):
        yield (
            msg("xlwings' own add-in is version {found}, and its package {now}.", found=found, now=now),
            msg("Close Excel and type: xlwings addin install"),
        )
    if not config.exists():
        return
    content = config.read_bytes()
    text = content.decode(machine.code_page, "replace")
    if not content.isascii() and machine.code_page != "utf-8" and _is_unicode(content):
        yield msg("{file} is not in Windows' code page.", file=config), msg("Save it from Notepad as ANSI.")
    if words := re.findall(r'"(verdadero|falso|vrai|faux|wahr|falsch|vero|verdadeiro)"', text, re.IGNORECASE):
        yield msg("{file} says {word}.", file=config, word=words[0]), msg("Write True or False in its place.")
    if not re.search(r'"add_workbook_to_pythonpath"\s*,\s*"false"', text, re.IGNORECASE):
        yield (
            msg("xlwings will fail on workbooks in OneDrive."),
            msg("Untick 'Add workbook to PYTHONPATH' on the xlwings tab."),
        )


def _is_unicode(content: bytes) -> bool:
    return content.startswith((b"\xff\xfe", b"\xfe\xff")) or "\ufffd" not in content.decode(
        "utf-8", "replace"
    )


def _xlwings_version(path: Path) -> str:
    from pyopenvba import ExcelFile

    try:
        with ExcelFile(path) as file:
            return re.findall(r'XLWINGS_VERSION As String = "(.*?)"', "".join(file.vba_modules().values()))[0]
    except Exception:
        return "?"
