"""Help for the terminal and the reference page, from the functions' declarations."""

from __future__ import annotations

import textwrap
from collections.abc import Iterable
from itertools import groupby

from xlhh.messages import msg, render, sentences, translated
from xlhh.settings import Setting, display
from xlhh.sheets.registry import Argument, Function
from xlhh.sheets.wording import term
from xlhh.tables import READ_SETTINGS


def setting_help(setting: Setting) -> str:
    """A setting's help, with its choices and its default."""
    choices = default = None
    if setting.choices:
        choices = msg("Choices: {choices}.", choices=sentences(*setting.choices, separator=", "))
    if isinstance(setting.default, float):
        default = msg("Default: {value:g}.", value=setting.default)
    elif display(setting.default) not in (None, ""):
        shown = display(setting.default)
        default = msg(
            "Default: {value}.", value=term(shown) if setting.type in ("choice", "yes/no") else shown
        )
    return sentences(setting.help, choices, default)


def argument_help(argument: Argument) -> str:
    """An argument's help, with its default."""
    return setting_help(argument.rule) if argument.rule else argument.help


def summary(function: Function) -> str:
    """The first paragraph of a function's help, on one line, in the language in use."""
    return " ".join(translated(function.description).split("\n\n")[0].split())


def overview(functions: Iterable[Function]) -> str:
    """Every function's signature and summary, by category."""
    lines: list[str] = []
    for category, members in groupby(functions, lambda function: function.category):
        lines += ["", translated(category)]
        for function in members:
            lines += [f"  {function.signature}", _indented(summary(function))]
    return "\n".join(lines[1:])


def explain(function: Function) -> str:
    """One function's full help as plain text."""
    lines = [function.signature, "", translated(function.description), "", render(msg("Arguments"))]
    for argument in function.arguments:
        lines += [f"  {argument.name}", _indented(argument_help(argument))]
    lines += ["", render(msg("Settings"))]
    for setting in function.settings:
        lines += [f"  {term(setting.name)}", _indented(setting_help(setting))]
    reading = ", ".join(term(setting.name) for setting in READ_SETTINGS)
    lines += [f"  {render(msg('for reading tables'))}", _indented(reading), "", render(msg("Result columns"))]
    return "\n".join([*lines, _indented(", ".join(function.columns))])


def reference_page(functions: Iterable[Function]) -> str:
    """The text of docs/functions.md."""
    lines = [
        "# Function reference",
        "",
        "Written by `xlhh functions --markdown`. In Python each function is `xlhh.<lower-case name>`.",
        "Every function also takes the [settings for reading tables](input.md).",
    ]
    for category, members in groupby(functions, lambda function: function.category):
        lines += ["", f"## {category}"]
        for function in members:
            rows = [(argument.name, "argument", argument_help(argument)) for argument in function.arguments]
            rows += [(setting.name, "setting", setting_help(setting)) for setting in function.settings]
            lines += ["", f"### {function.name}", "", f"`{function.signature}`", "", function.description, ""]
            lines += ["| Name | Is | Meaning |", "|---|---|---|"]
            lines += [f"| `{name}` | {role} | {text.replace('|', '/')} |" for name, role, text in rows]
            lines += ["", "Result: " + ", ".join(f"`{column}`" for column in function.columns) + "."]
    return "\n".join(lines)


def _indented(text: str) -> str:
    return textwrap.fill(render(text), 100, initial_indent=" " * 6, subsequent_indent=" " * 6)
