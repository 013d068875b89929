"""The public surface as lines of text. `python -m tests.surface` adds what is new to the record."""

import inspect

from xlhh_udfs.cli import commands as addin_commands

import xlhh
from tests.support import ROOT
from xlhh import catalog
from xlhh.cli import commands
from xlhh.locale import translations
from xlhh.tables import READ_SETTINGS

RECORD = ROOT / "tests" / "released" / "surface.txt"


def _settings(owner, settings):
    for setting in settings:
        for name in (setting.name, *setting.formerly):
            yield f"{owner} setting {name}: {setting.type}"
            yield from (f"{owner} setting {name} = {choice}" for choice in setting.choices)


def _functions():
    for name, function in catalog.functions().items():
        # A formula passes settings by position too, so no argument can be added before them.
        yield function.signature
        yield from (f"{name} column {place}: {column}" for place, column in enumerate(function.columns, 1))
        yield from _settings(name, function.settings)
    yield from _settings("reading", READ_SETTINGS)


def _templates():
    for name, kind in catalog.kinds().items():
        yield from (f"template {name} sheet {sheet.name}" for sheet in kind.inputs)
        yield from _settings(f"template {name}", kind.settings)


def _translated_names():
    """Workbooks and formulas hold the names of sheets, settings and choices in the user's language."""
    kinds = catalog.kinds().values()
    owners = [*catalog.functions().values(), *kinds]
    settings = [*READ_SETTINGS, *(setting for owner in owners for setting in owner.settings)]
    names = {name for setting in settings for name in (setting.name, *setting.choices)}
    names |= {sheet.name for kind in kinds for sheet in kind.inputs}
    yield from (f"name {name} is also {other}" for name in names for other in translations(name))


def _python():
    for name in xlhh.__all__:
        yield f"xlhh.{name}"
        if inspect.isfunction(member := getattr(xlhh, name)):
            parameters = inspect.signature(member).parameters
            yield from (f"xlhh.{name} argument {place}: {own}" for place, own in enumerate(parameters, 1))


def _commands():
    for program, group in (("xlhh", commands), ("xlhh-addin", addin_commands)):
        for name, command in group.commands.items():
            yield f"command {program} {name}"
            yield from (f"command {program} {name} {flag}" for own in command.params for flag in own.opts)


def surface():
    return {*_functions(), *_templates(), *_translated_names(), *_python(), *_commands()}


def recorded():
    return set(RECORD.read_text(encoding="utf-8").splitlines())


if __name__ == "__main__":
    RECORD.write_text("".join(f"{line}\n" for line in sorted(recorded() | surface())), encoding="utf-8")
