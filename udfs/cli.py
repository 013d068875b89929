"""The `xlhh-addin` command."""

from __future__ import annotations

import sys
from collections.abc import Sequence
from pathlib import Path

import click

from xlhh.cli import reporting
from xlhh.errors import InputError
from xlhh.version import VERSION

from .texts import save

_FOLDER = click.Path(file_okay=False, path_type=Path)
_libreoffice = click.option("--libreoffice", is_flag=True, help="The add-in for Calc, not that for Excel.")
_profile = click.option(
    "--profile", type=_FOLDER, metavar="FOLDER", help="A LibreOffice user profile other than the usual one."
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
        from .calc.office import find_office

        office = find_office(profile)
        calc.install(office)
        click.echo(f"Installed in {office.profile}. Start Calc, and look for the xlhh menu.")
        if office.shared:
            click.echo(
                "LibreOffice lets root install only shared extensions, so other users see the menu too."
            )
    else:
        from .excel import install as excel
        from .excel.machine import this_machine

        for path in excel.install(this_machine()):
            click.echo(f"Installed {path}")
        click.echo("Start Excel, and look for the xlhh tab. If anything fails, type: xlhh-addin doctor")


@commands.command()
@_libreoffice
@_profile
def remove(libreoffice: bool, profile: Path | None) -> None:
    """Take the add-in out of the spreadsheet. Workbooks and xlhh itself stay."""
    if _is_calc(libreoffice, profile):
        from .calc import install as calc
        from .calc.office import find_office

        removed = calc.remove(find_office(profile))
    else:
        from .excel import install as excel
        from .excel.machine import this_machine

        removed = bool(excel.remove(this_machine()))
    click.echo("Removed the add-in." if removed else "The add-in was not installed.")


@commands.command()
@click.argument("folder", type=_FOLDER)
@_libreoffice
@click.option("--python", metavar="PATH", help="The Python that it will start, if not this one.")
def build(folder: Path, libreoffice: bool, python: str | None) -> None:
    """Write the add-in's files in FOLDER, without installing them. It needs no spreadsheet."""
    python = python or sys.executable
    if libreoffice:
        from .calc import build as calc

        files = {calc.EXTENSION: calc.extension(python), f"{calc.MODULE}.bas": calc.basic().encode()}
    else:
        from .excel import build as excel

        files = {excel.ADDIN: excel.addin(python), excel.SCRIPT: excel.applescript(python)}
    for name, content in files.items():
        click.echo(save(folder / name, content))


@commands.command()
@_libreoffice
@_profile
def doctor(libreoffice: bool, profile: Path | None) -> None:
    """Look for what keeps the add-in from working, and give the remedy. Exits with 1 on a problem."""
    if _is_calc(libreoffice, profile):
        from .calc import doctor as calc
        from .calc.office import find_office

        findings = calc.examine(find_office(profile))
    else:
        from .excel import doctor as excel
        from .excel.machine import this_machine

        findings = excel.examine(this_machine())
    levels = set()
    for finding in findings:
        click.echo(str(finding))
        levels.add(finding.level)
    if "problem" in levels:
        raise SystemExit(1)


def _is_calc(libreoffice: bool, profile: Path | None) -> bool:
    if profile and not libreoffice:
        raise InputError("Only LibreOffice has a profile.", "Add --libreoffice, or leave out --profile.")
    return libreoffice


def main(arguments: Sequence[str] | None = None) -> None:
    """The entry point."""
    with reporting():
        commands.main(arguments, "xlhh-addin", windows_expand_args=False)
