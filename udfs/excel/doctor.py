"""The common reasons why an xlwings add-in fails, each with its remedy."""

from __future__ import annotations

import json
import re
import tempfile
import zipfile
from collections.abc import Iterator
from pathlib import Path

from ..findings import Finding
from ..interpreter import FLAGS, REINSTALL, command, failure_of
from . import build, server, vba
from .machine import Machine

_INSTALL = "Close Excel and type: xlhh-addin install"
_ASK_IT = "Ask your administrator for an exception. Meanwhile, `xlhh run` needs no add-in."
_OFFICE = (r"HKCU\Software\Policies\Microsoft\Office\16.0", r"HKCU\Software\Microsoft\Office\16.0")
_GUARD = r"Microsoft\Windows Defender\Windows Defender Exploit Guard\ASR\Rules"
_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Office from starting programs",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "macros from calling Windows",
}
_POLICIES = (
    (r"Common", "vbaoff", "VBA is switched off."),
    (r"Excel\Security", "disablealladdins", "All add-ins are switched off."),
    (r"Excel\Security", "requireaddinsig", "Only signed add-ins may run, and xlhh.xlam is not signed."),
    (r"Excel\Security\Trusted Locations", "alllocationsdisabled", "Excel's startup folder is not trusted."),
)


def examine(machine: Machine) -> Iterator[Finding]:
    """Every check that applies to this computer."""
    yield from _addin(machine)
    yield _python(machine)
    if machine.is_mac:
        yield _script(machine)
        return
    for check in (_dll, _folder, _defender, _office, _fallback):
        yield from check(machine)


def _addin(machine: Machine) -> Iterator[Finding]:
    if not machine.addin.exists():
        remedy = f"{_INSTALL}. If it vanishes again, an antivirus quarantines it: see its protection history."
        yield Finding("problem", f"{machine.addin} is missing.", remedy)
        return
    from pyopenvba import ExcelFile

    try:
        with ExcelFile(machine.addin) as file:
            modules = file.vba_modules()
        with zipfile.ZipFile(machine.addin) as archive:
            ribbon = archive.read(build.RIBBON).decode()
        built = json.loads(modules["XlhhPython"].split("' built: ")[1].splitlines()[0])
    except Exception:
        yield Finding("problem", f"{machine.addin} is damaged.", _INSTALL)
        return
    differences = [
        Finding("problem", f"The add-in was built for {name} {built.get(name)}, not {now}.", _INSTALL)
        for name, now in vba.stamp(machine.python).items()
        if built.get(name) != now
    ]
    current = ribbon == build.ribbon() and all(
        modules.get(name, "").replace("\r\n", "\n").endswith(text)
        for name, text in vba.modules(machine.python).items()
    )
    if not differences and not current:
        differences = [Finding("problem", "The add-in's code is not that of this xlhh.", _INSTALL)]
    yield from differences or [Finding("ok", f"{machine.addin} matches this Python, xlhh and xlwings.")]


def _python(machine: Machine) -> Finding:
    """Start Python as Excel does and, on Windows, connect to it."""
    if machine.is_mac:
        failure = failure_of([machine.python, *FLAGS, "-c", "import xlhh_udfs.buttons"])
    else:
        failure = failure_of(command(machine.python, server.MODULE))
    if not failure:
        return Finding("ok", f"{machine.python} starts and answers.")
    return Finding("problem", f"{machine.python} does not answer: {failure}", _remedy(failure))


def _remedy(failure: str) -> str:
    """The remedy for the last line of a failed start."""
    if re.search("gen_py|CLSIDTo|MinorVersion", failure):
        return f"Delete the folder {Path(tempfile.gettempdir(), 'gen_py')}: pywin32's cache there is stale."
    if "-2147221164" in failure:
        return (
            "Windows did not register Python's COM server. Run neither Excel nor Python as administrator, "
            "use the Python of python.org rather than the Microsoft Store's, and check the antivirus."
        )
    if re.search("win32|pywintypes|pythoncom", failure):
        return "pywin32 is broken. Type: python -m pip install --force-reinstall pywin32"
    return REINSTALL


def _script(machine: Machine) -> Finding:
    if machine.script.exists() and machine.script.read_bytes() == build.applescript(machine.python):
        return Finding("ok", f"{machine.script} points to this Python.")
    return Finding("problem", f"{machine.script} is missing or points to another Python.", _INSTALL)


def _dll(machine: Machine) -> Iterator[Finding]:
    version = vba.stamp(machine.python)["xlwings"]
    folders = [Path(folder.replace("\\", "/")) for folder in vba.dll_folders(machine.python)]
    for name in (f"xlwings64-{version}.dll", f"xlwings32-{version}.dll"):
        if not any((folder / name).exists() for folder in folders):
            remedy = f"Close Excel and type: python -m pip install --force-reinstall xlwings=={version}"
            yield Finding("problem", f"{name} is not in {folders[0]} or near it.", remedy)
            return
    yield Finding("ok", "xlwings' DLLs are in place.")


def _folder(machine: Machine) -> Iterator[Finding]:
    elsewhere = r"Install xlhh in a virtual environment in another folder, such as C:\Users\Public\xlhh."
    if not machine.can_name(machine.python):
        yield Finding("problem", "Python's path has letters outside Windows' code page.", elsewhere)
    if re.search(r"[\\/]OneDrive", machine.python, re.IGNORECASE):
        yield Finding(
            "note", "Python is inside OneDrive, which may lock its files or remove them.", elsewhere
        )


def _defender(machine: Machine) -> Iterator[Finding]:
    rules = machine.registry(rf"HKLM\SOFTWARE\{_GUARD}") | machine.registry(
        rf"HKLM\SOFTWARE\Policies\{_GUARD}"
    )
    managed = machine.registry(r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender\Policy Manager")
    rules |= dict(re.findall(r"([0-9a-f-]{36})=(\d)", str(managed.get("asrrules", "")).lower()))
    blocked = [
        Finding("problem", f"Microsoft Defender keeps {what} (rule {rule}).", _ASK_IT)
        for rule, what in _DEFENDER_RULES.items()
        if str(rules.get(rule)) in ("1", "6")  # block, and block with a warning
    ]
    yield from blocked or [Finding("ok", "No Defender rule that this user can read blocks the add-in.")]


def _office(machine: Machine) -> Iterator[Finding]:
    remedy = "Change it in Excel's Trust Center, or if it is locked there, ask your administrator."
    found = [
        Finding("problem", text, remedy)
        for key, name, text in _POLICIES
        if any(machine.registry(rf"{office}\{key}").get(name) == 1 for office in _OFFICE)
    ]
    disabled = machine.registry(rf"{_OFFICE[1]}\Excel\Resiliency\DisabledItems").values()
    if any(isinstance(item, bytes) and build.ADDIN.encode("utf-16-le") in item.lower() for item in disabled):
        remedy = "Enable it in File, Options, Add-ins, Manage: Disabled Items."
        found.append(Finding("problem", "Excel disabled the add-in after a crash.", remedy))
    yield from found or [Finding("ok", "Excel's security settings allow the add-in.")]


def _fallback(machine: Machine) -> Iterator[Finding]:
    """xlwings' own add-in and settings, which only its Import Functions route uses."""
    config, theirs = machine.home / ".xlwings/xlwings.conf", machine.startup / "xlwings.xlam"
    only = "This matters only to xlwings' Import Functions."
    if theirs.exists() and (found := _xlwings_version(theirs)) != (now := vba.stamp("")["xlwings"]):
        text = f"xlwings' own add-in is version {found}, and its package {now}. {only}"
        yield Finding("note", text, "Close Excel and type: xlwings addin install")
    if not config.exists():
        return
    content = config.read_bytes()
    text = content.decode(machine.code_page, "replace")
    if not content.isascii() and machine.code_page != "utf-8" and _is_unicode(content):
        yield Finding(
            "note", f"{config} is not in Windows' code page. {only}", "Save it from Notepad as ANSI."
        )
    if words := re.findall(r'"(verdadero|falso|vrai|faux|wahr|falsch|vero|verdadeiro)"', text, re.IGNORECASE):
        yield Finding("note", f"{config} says {words[0]}. {only}", "Write True or False in its place.")
    if not re.search(r'"add_workbook_to_pythonpath"\s*,\s*"false"', text, re.IGNORECASE):
        remedy = "Untick 'Add workbook to PYTHONPATH' on the xlwings tab."
        yield Finding("note", f"xlwings will fail on workbooks in OneDrive. {only}", remedy)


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
        return "unknown"
