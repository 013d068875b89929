"""New and Run, the same from the ribbon, the command line and Python."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path

from xlhh import catalog
from xlhh.errors import InputError
from xlhh.locale import ENGLISH
from xlhh.messages import in_language, language, msg, naming
from xlhh.notices import Notice, collect_warnings
from xlhh.settings import Entry
from xlhh.sheets.dialect import Dialect, own_names
from xlhh.sheets.importing import import_table
from xlhh.sheets.intake import identify, names_seen, take_inputs
from xlhh.sheets.kind import LANGUAGE, Inputs, Kind
from xlhh.sheets.options import locating
from xlhh.sheets.provenance import Run
from xlhh.sheets.report import Gallery, Report, ResultTable
from xlhh.sheets.results import is_results, write_results
from xlhh.sheets.template import write_template
from xlhh.sheets.wording import by_severity
from xlhh.tables import Grid, Table, read_book, recording
from xlhh.tables.tidy.selection import selecting_together

PathLike = str | os.PathLike[str]


@dataclass(frozen=True)
class Outcome:
    """Where the results are, and what the user should know about them."""

    path: Path
    warnings: tuple[Notice, ...]
    """Warnings first, then notes."""
    understood: tuple[str, ...] = ()
    """For a new template, what was read in each of the user's tables."""


def new_workbook(
    kind: str, file: PathLike | None = None, empty: bool = False, language: str | None = None
) -> Path:
    """Write a template, with its example or empty, to a file that does not exist yet."""
    template, path = _new(kind, file)
    with in_language(_chosen(language)):
        write_template(template, path, {} if empty else None)
    return path


def new_from_tables(
    kind: str, file: PathLike | None, tables: Mapping[str, object], language: str | None = None
) -> Outcome:
    """Write a template that holds these tables, by sheet, in place of the example."""
    template, path = _new(kind, file)
    sheets = [template.sheet(name) for name in tables]
    with collect_warnings() as warnings, naming(Dialect(template, _chosen(language)).seen()):
        own = {s.name: import_table(s, source) for s, source in zip(sheets, tables.values(), strict=True)}
    with in_language(_chosen(language)):
        write_template(template, path, {name: one.grid for name, one in own.items()})
    return Outcome(path, by_severity(warnings), tuple(one.understood for one in own.values()))


def _chosen(asked: str | None) -> str:
    """The language of a new template: the one asked for, or else the user's."""
    return str(LANGUAGE.parse(asked) or language())


def _new(kind: str, file: PathLike | None) -> tuple[Kind, Path]:
    template = catalog.find_kind(kind)
    path = _xlsx(Path(file if file is not None else template.name))
    if path.exists():
        raise InputError(
            msg("{path} already exists.", path=path), msg("Choose another name, or remove that file first.")
        )
    return template, path


def run_workbook(
    book: PathLike,
    output: PathLike | None = None,
    tables: Mapping[str, object] | None = None,
    settings: Mapping[str, object] | None = None,
    census: PathLike | None = None,
) -> Outcome:
    """Run a saved template. The results go to BOOK-results.xlsx unless `output` is given."""
    book = Path(book)
    target = _xlsx(Path(output)) if output is not None else book.with_name(f"{book.stem}-results.xlsx")
    return run_sheets(read_book(book), book.name, target, tables, settings, census)


def run_sheets(
    sheets: Mapping[str, Grid],
    book_name: str,
    output: Path,
    tables: Mapping[str, object] | None = None,
    settings: Mapping[str, object] | None = None,
    census: PathLike | None = None,
) -> Outcome:
    """Run a template given as its sheets' cells, saved or not."""
    tables = tables or {}
    _check_output(output, tables)
    kind = identify(sheets, catalog.kinds())
    seen = names_seen(kind, sheets)
    with collect_warnings() as warnings, naming(seen), recording() as read, selecting_together(warnings):
        overrides = [Entry(name, value) for name, value in (settings or {}).items()]
        inputs = take_inputs(kind, sheets, tables, overrides, None if census is None else Path(census))
        with locating(inputs.cells):
            report = _completed(kind.run(inputs), inputs)
    failed = [
        Notice(msg("Do not publish these results: the check '{claim}' failed.", claim=check.claim))
        for check in report.checks
        if not check.closes
    ]
    sources: dict[str, str] = {msg("workbook"): book_name}
    sources |= {msg("table {sheet}", sheet=name): _describe(source) for name, source in tables.items()}
    notices = by_severity([*failed, *warnings])
    with in_language(inputs.language, _own_names(inputs, read)), naming(seen):
        write_results(Run(kind, inputs, report, notices, sources), output)
    return Outcome(output, notices)


def _own_names(inputs: Inputs, tables: Iterable[Table]) -> set[str]:
    """The user's territories and scenarios, which stay as they are even if xlhh has such a word."""
    if inputs.language == ENGLISH:
        return set()
    labels = (table.axes.get(name, ()) for table in tables for name in ("territory", "scenario"))
    return own_names(inputs.grids.values()).union(*labels)


def _completed(report: Report, inputs: Inputs) -> Report:
    """With the details that full results have, and a title that owns up to made-up figures."""
    details = () if inputs.brief else report.details()
    illustrative = msg("{title}: illustrative figures, not for publication", title=report.title)
    return replace(
        report,
        title=illustrative if inputs.illustrative else report.title,
        galleries=[*report.galleries, *(one for one in details if isinstance(one, Gallery))],
        tables=[*report.tables, *(one for one in details if isinstance(one, ResultTable))],
    )


def _xlsx(path: Path) -> Path:
    if path.suffix.lower() == ".xlsx":
        return path
    if path.suffix or path.is_dir():
        raise InputError(
            msg("{path} is not the name of an .xlsx file.", path=path),
            msg("Give a file name that ends in .xlsx."),
        )
    return path.with_suffix(".xlsx")


def _check_output(output: Path, tables: Mapping[str, object]) -> None:
    if not output.parent.is_dir():
        raise InputError(
            msg("The folder {parent} does not exist.", parent=output.parent),
            msg("Create it, or choose another."),
        )
    if not output.exists() or not output.stat().st_size:
        return
    files = [Path(str(s).partition("!")[0]) for s in tables.values() if isinstance(s, str | os.PathLike)]
    if not is_results(output) or any(file.exists() and file.samefile(output) for file in files):
        raise InputError(
            msg(
                "{output} exists, and xlhh replaces only its own unedited results, and never an input.",
                output=output,
            ),
            msg("Choose another name for the results."),
        )


def _describe(source: object) -> str:
    return Path(source).name if isinstance(source, str | os.PathLike) else msg("given in Python")
