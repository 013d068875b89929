"""The `xlhh` command. Results go to standard output; warnings, progress and errors to standard error."""

from __future__ import annotations

import io
import re
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import click

from xlhh.errors import InputError, XlhhError
from xlhh.helptext import translated_help
from xlhh.messages import msg, render
from xlhh.notices import Notice
from xlhh.progress import watch_progress
from xlhh.version import VERSION

_NAMED = re.compile(r"([A-Za-z_][\w.-]*)=(.*)", re.DOTALL)
_FILE = click.Path(path_type=Path)


@contextmanager
def reporting() -> Iterator[None]:
    """Show progress on a terminal, and turn our own errors into a message and exit status 2."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    bars: dict[str, Any] = {}

    def show(task: str, done: int, total: int) -> None:
        from tqdm import tqdm

        if task not in bars:
            bars[task] = tqdm(desc=render(task), total=total, leave=False, delay=1, disable=None)
        bars[task].total = total
        bars[task].update(done - bars[task].n)
        if done >= total:
            bars.pop(task).close()

    try:
        try:
            with watch_progress(show):
                yield
        finally:
            for bar in bars.values():
                bar.close()
    except (XlhhError, MemoryError) as error:
        no_memory = msg("Out of memory. Use fewer paths, years or territories.")
        _say(msg("Error: {text}", text=str(error) if isinstance(error, XlhhError) else no_memory), err=True)
        raise SystemExit(2) from None


@click.group(context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(VERSION, prog_name="xlhh")
def commands() -> None:
    """Demographic projections inside the spreadsheet. Start with: xlhh demo"""


@commands.command()
@click.argument("folder", type=_FILE, default="xlhh-demo")
def demo(folder: Path) -> None:
    """Write the example workbooks in FOLDER, run them and say what to open."""
    from xlhh import catalog, jobs

    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(
            msg("Cannot create {folder}: {strerror}.", folder=folder, strerror=error.strerror),
            msg("Choose another folder."),
        ) from None
    for kind in catalog.kinds().values():
        book = folder / f"{kind.name}.xlsx"
        if book.exists():
            _say(msg("{book} is already there and runs as it stands.", book=book), err=True)
        else:
            jobs.new_workbook(kind.name, book)
        _say(msg("{title}: open {path}", title=kind.title, path=jobs.run_workbook(book).path))
    _say(msg("These are examples. For your own results, fill in a template and type: xlhh run FILE"))


@commands.command()
@click.argument("kind")
@click.argument("file", type=_FILE, required=False)
@click.option("--table", "tables", multiple=True, metavar="NAME=FILE", help="Fill a sheet from a file.")
@click.option("--empty", is_flag=True, help="Leave the example out.")
@click.option("--language", metavar="CODE", help="The template's language, such as en or es.")
def new(kind: str, file: Path | None, tables: Sequence[str], empty: bool, language: str | None) -> None:
    """Write a template: sizes, labour, population, positions, microsim or outlook."""
    from xlhh import jobs

    if not tables:
        click.echo(jobs.new_workbook(kind, file, empty, language))
        return
    outcome = jobs.new_from_tables(kind, file, _pairs(tables), language)
    for text in outcome.understood:
        _say(text, err=True)
    _show(outcome.warnings)
    click.echo(outcome.path)


@commands.command()
@click.argument("book", type=_FILE)
@click.option("-o", "--output", type=_FILE, metavar="FILE", help="Instead of BOOK-results.xlsx.")
@click.option("--table", "tables", multiple=True, metavar="NAME=FILE", help="Read an input from a file.")
@click.option("--set", "settings", multiple=True, metavar="NAME=VALUE", help="Change a setting for this run.")
@click.option("--census", type=_FILE, metavar="FOLDER", help="Microsimulation: write yearly files here.")
def run(
    book: Path, output: Path | None, tables: Sequence[str], settings: Sequence[str], census: Path | None
) -> None:
    """Run a filled-in template and write its results workbook. BOOK is never changed."""
    from xlhh import jobs

    outcome = jobs.run_workbook(book, output, _pairs(tables), _pairs(settings), census)
    _show(outcome.warnings)
    click.echo(outcome.path)


@commands.command(context_settings={"ignore_unknown_options": True})
@click.argument("function")
@click.argument("arguments", nargs=-1, metavar="ARG... [NAME=VALUE]...")
def call(function: str, arguments: Sequence[str]) -> None:
    """Run a worksheet function and print its result as CSV, in UTF-8.

    A table is FILE, BOOK.xlsx!Sheet or BOOK.xlsx!Sheet!A1:F26. NAME is an argument or a setting.
    """
    from xlhh import catalog
    from xlhh.settings import Entry, key, named
    from xlhh.tables import write_csv

    found = catalog.find_function(function)
    names = [*(argument.name for argument in found.arguments), "settings"]
    keyed = [text for text in arguments if _NAMED.fullmatch(text) and not _is_file(text)]
    positional = [text for text in arguments if text not in keyed]
    if len(positional) > len(names):
        raise InputError(
            msg("{function} was given too many arguments.", function=found.name),
            msg("Call it as {signature}.", signature=found.signature),
        )
    given, entries = dict(zip(names, positional, strict=False)), []
    for name, value in _pairs(keyed).items():
        name = named(name, names) or name
        if key(name) in given:
            raise InputError(msg("{name} is given twice.", name=name), msg("Give it by position or by name."))
        if key(name) in names:
            given[key(name)] = value
        else:
            entries.append(Entry(name, value))
    result = found.call(given, entries)
    _show(result.warnings)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(encoding="utf-8", newline="")
    write_csv(result.frame, sys.stdout)


@commands.command()
@click.argument("name", required=False)
@click.option("--markdown", is_flag=True, help="Print the whole reference page.")
def functions(name: str | None, markdown: bool) -> None:
    """List the worksheet functions, or explain the one called NAME."""
    from xlhh import catalog
    from xlhh.sheets import manual

    if name:
        click.echo(manual.explain(catalog.find_function(name)))
    else:
        click.echo((manual.reference_page if markdown else manual.overview)(catalog.functions().values()))


def _is_file(text: str) -> bool:
    try:
        return Path(text.partition("!")[0]).is_file()
    except OSError:
        return False


def _pairs(texts: Iterable[str]) -> dict[str, str]:
    pairs: dict[str, str] = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(msg("'{text}' has no equals sign.", text=text), msg("Write NAME=VALUE."))
        if name in pairs:
            raise InputError(msg("{name} is given twice.", name=name), msg("Keep one of them."))
        pairs[name] = value
    return pairs


def _show(warnings: Iterable[Notice]) -> None:
    for notice in warnings:
        if notice.severity == "note":
            _say(msg("Note: {text}", text=str(notice)), err=True)
        else:
            _say(msg("Warning: {text}", text=str(notice)), err=True)


def _say(text: str, err: bool = False) -> None:
    click.echo(render(text), err=err)


def main(arguments: Sequence[str] | None = None) -> None:
    """The entry point."""
    with reporting(), translated_help(commands):
        commands.main(arguments, "xlhh", windows_expand_args=False)
