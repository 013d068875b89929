"""The `xlhh-addin` command."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from xlhh.cli import reporting
from xlhh.errors import InputError
from xlhh.helptext import translated_help
from xlhh.messages import msg, render, set_host_language
from xlhh.version import VERSION

from .calc.office import Office, find_office
from .excel import machine
from .excel.language import follow_excel
from .faults import explain
from .texts import save

_FOLDER = click.Path(file_okay=False, path_type=Path)
_libreoffice = click.option(
    "--libreoffice", is_flag=True, help=msg("The add-in for Calc, not that for Excel.")
)
_profile = click.option(
    "--profile",
    type=_FOLDER,
    metavar="FOLDER",
    help=msg("A LibreOffice user profile other than the usual one."),
)


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="xlhh-addin")
def commands() -> None:
    """xlhh's formulas and buttons in Excel or LibreOffice Calc. Start with: xlhh-addin install"""


@commands.command()
@_libreoffice
@_profile
def install(libreoffice: bool, profile: Path | None) -> None:
    """Build the add-in for this Python and put it where the spreadsheet loads it."""
    if _is_calc(libreoffice, profile):
        from .calc import install as calc
        from .calc.doctor import path_note

        office = _office(profile)
        calc.install(office)
        _say(msg("Installed in {folder}. Start Calc, and look for the xlhh menu.", folder=office.profile))
        if office.shared:
            _say(
                msg("LibreOffice lets root install only shared extensions, so other users see the menu too.")
            )
        for finding in path_note(office):
            _say(finding)
    else:
        from .excel import install as excel

        for path in excel.install(_machine()):
            _say(msg("Installed {file}", file=path))
        _say(msg("Start Excel, and look for the xlhh tab. If anything fails, type: xlhh-addin doctor"))


@commands.command()
@_libreoffice
@_profile
def remove(libreoffice: bool, profile: Path | None) -> None:
    """Take the add-in out of the spreadsheet. Workbooks and xlhh itself stay."""
    if _is_calc(libreoffice, profile):
        from .calc import install as calc

        removed = calc.remove(_office(profile))
    else:
        from .excel import install as excel

        removed = bool(excel.remove(_machine()))
    _say(msg("Removed the add-in.") if removed else msg("The add-in was not installed."))


@commands.command()
@click.argument("folder", type=_FOLDER)
@_libreoffice
@click.option("--python", metavar="PATH", help=msg("The Python that it will start, if not this one."))
def build(folder: Path, libreoffice: bool, python: str | None) -> None:
    """Write the add-in's files in FOLDER, without installing them. It needs no spreadsheet."""
    python = python or sys.executable
    if libreoffice:
        from .calc import build as calc
        from .calc.office import MODULE

        files = {calc.EXTENSION: calc.extension(python), f"{MODULE}.bas": calc.basic().encode()}
    else:
        from .excel import build as excel

        files = {excel.ADDIN: excel.addin(python), excel.SCRIPT: excel.applescript(python)}
    for name, content in files.items():
        _say(save(folder / name, content))


@commands.command()
@click.argument("folder", type=_FOLDER)
@click.option(
    "--python",
    type=click.Path(dir_okay=False, path_type=Path),
    metavar="ARCHIVE",
    help=msg("A zip file with Python for Windows, such as python.org's embeddable package (64-bit)."),
)
def bundle(folder: Path, python: Path | None) -> None:
    """Make a FOLDER that installs xlhh on a Windows PC with no Python, network or administrator."""
    if python is None:
        raise InputError(
            msg("The bundle needs a Python for Windows."),
            msg(
                'Download python.org\'s "Windows embeddable package (64-bit)", and add: --python ARCHIVE.zip'
            ),
        )
    from .bundle.build import write_bundle

    write_bundle(folder, python)
    _say(msg("Put {folder} on a shared drive. Each user then double-clicks its install.cmd.", folder=folder))


@commands.command()
@_libreoffice
@_profile
def doctor(libreoffice: bool, profile: Path | None) -> None:
    """Look for what keeps the add-in from working, and give the remedy. Exits with 1 on a problem."""
    if _is_calc(libreoffice, profile):
        from .calc import doctor as calc

        findings = calc.examine(_office(profile))
    else:
        from .excel import doctor as excel

        findings = excel.examine(_machine())
    levels = set()
    for finding in findings:
        _say(finding)
        levels.add(finding.level)
    if "problem" in levels:
        raise SystemExit(1)


def _office(profile: Path | None) -> Office:
    """LibreOffice, whose language is spoken from here on."""
    office = find_office(profile)
    set_host_language(office.language())
    return office


def _machine() -> machine.Machine:
    """This computer, whose Excel's language is spoken from here on."""
    computer = machine.this_machine()
    follow_excel(computer.registry)
    return computer


def _say(text: object) -> None:
    click.echo(render(text))


def _is_calc(libreoffice: bool, profile: Path | None) -> bool:
    if profile and not libreoffice:
        raise InputError(
            msg("Only LibreOffice has a profile."), msg("Add --libreoffice, or leave out --profile.")
        )
    return libreoffice


def main(arguments: Sequence[str] | None = None) -> None:
    """The entry point."""
    with reporting(), translated_help(commands):
        try:
            commands.main(arguments, "xlhh-addin", windows_expand_args=False)
        except ImportError as error:
            raise InputError(explain(error)) from None
