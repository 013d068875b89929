"""A Click command's help and usage errors in the user's language."""

from __future__ import annotations

import inspect
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import Any

import click

from xlhh.locale import ENGLISH
from xlhh.messages import language, translated

CLICK_TEXTS = (
    "Usage:",
    "Options",
    "Commands",
    "Show this message and exit.",
    "Show the version and exit.",
    "Try '{command} {option}' for help.",
    "Missing argument",
    "Missing command.",
    "No such command {name!r}.",
    "No such option: {name}",
    "No such option {name!r}.",
    "Invalid value for {param_hint}: {message}",
    "Got unexpected extra argument ({args})",
    "Option {name!r} requires an argument.",
    "Aborted!",
)
"""Click's own texts that users meet. The gettext that it asks knows nothing of our catalogues."""


@contextmanager
def translated_help(group: click.Group) -> Iterator[None]:
    """Within the block, the commands' docstrings, the options' help and Click's own texts are translated."""
    with ExitStack() as undo:

        def put(owner: Any, name: str, value: object) -> None:
            if hasattr(owner, name):
                undo.callback(setattr, owner, name, getattr(owner, name))
                setattr(owner, name, value)

        if language() != ENGLISH:
            for command in (group, *group.commands.values()):
                context = click.Context(command, **group.context_settings)
                for one in (command, *command.get_params(context)):
                    if text := getattr(one, "help", None):
                        put(one, "help", translated(inspect.cleandoc(text)))
            for module in (click.core, click.exceptions, click.formatting, click.parser):
                put(module, "_", translated)
                put(module, "ngettext", lambda one, several, n: translated(one if n == 1 else several))
        yield
