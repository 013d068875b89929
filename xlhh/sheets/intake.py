"""A filled-in template becomes the inputs of a run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from xlhh.errors import InputError, suggestion
from xlhh.messages import msg, sentences
from xlhh.notices import warn
from xlhh.settings import Entry, is_blank, key, present_names
from xlhh.sheets.examples.guard import guard
from xlhh.sheets.kind import FORMAT_LABEL, KIND_LABEL, SETTINGS, START, Inputs, InputSheet, Kind
from xlhh.sheets.options import locating, resolve_options, setting_cells, settings_entries
from xlhh.tables import Grid, to_grid


def identify(sheets: Mapping[str, Grid], kinds: Mapping[str, Kind]) -> Kind:
    """The kind of template that the Start sheet names, if this release can read its format."""
    start = _find(sheets, START)
    name, cell = _stated(start, KIND_LABEL)
    if name is None:
        raise InputError(
            msg(
                "This is not an xlhh template: it has no {start} sheet with a line '{kind_label}'.",
                start=START,
                kind_label=KIND_LABEL,
            ),
            msg("Make one with New on the xlhh tab, or with `xlhh new sizes`, and copy your data into it."),
        )
    if key(str(name)) not in kinds:
        raise InputError(
            msg("There is no template called '{name}'.", name=name), suggestion(str(name), kinds), cell
        )
    kind = kinds[key(str(name))]
    version, cell = _stated(start, FORMAT_LABEL)
    if not isinstance(version, int | float) or version < 1 or version % 1:
        remedy = msg("Restore the line '{label}' from a new template.", label=FORMAT_LABEL)
        raise InputError(msg("The template's format version is missing or damaged."), remedy, cell or START)
    if version > kind.format_version:
        raise InputError(
            msg(
                "The workbook has format {version:g}; this xlhh reads up to {format_version}.",
                version=version,
                format_version=kind.format_version,
            ),
            msg("Upgrade xlhh."),
            cell,
        )
    return kind


def take_inputs(
    kind: Kind,
    sheets: Mapping[str, Grid],
    tables: Mapping[str, object],
    overrides: Iterable[Entry],
    census: Path | None,
) -> Inputs:
    """The workbook's sheets and settings, with `tables` and `overrides` in place of its own."""
    names = {key(sheet.name): sheet.name for sheet in kind.inputs}
    replaced = {kind.sheet(name).name: source for name, source in tables.items()}
    if census is not None and not kind.writes_census:
        raise InputError(
            msg("The {kind} template writes no census files.", kind=kind.name), msg("Leave out --census.")
        )
    if (own := _find(sheets, SETTINGS)) is None:
        warn(msg("The workbook has no {settings} sheet, so the defaults were used.", settings=SETTINGS))
    present = present_names(kind.settings)
    entries = [*settings_entries(own, kind.settings), *overrides]
    given = {present.get(key(entry.name), key(entry.name)): entry for entry in entries}
    cells = setting_cells(kind.settings, entries)
    settings, options = resolve_options(kind.settings, list(names.values()), given.values())
    grids = {}
    for sheet in kind.inputs:
        if sheet.name in replaced:
            with locating(cells):
                grids[sheet.name] = to_grid(replaced[sheet.name], sheet.name, options[sheet.name])
        elif (grid := _filled_in(sheet, sheets, names)) is not None:
            grids[sheet.name] = grid
    guarded = guard(kind, grids)
    return Inputs(guarded.grids, settings, options, cells, census, guarded.examples, guarded.illustrative)


def _find(sheets: Mapping[str, Grid], name: str) -> Grid | None:
    return next((sheets[title] for title in sheets if key(title) == key(name)), None)


def _stated(start: Grid | None, label: str) -> tuple[object, str]:
    """The value to the right of a label, and its address."""
    if start is not None:
        for row, column in zip(*(start.cells[:, :-1] == label).nonzero(), strict=True):
            return start.cells[row, column + 1], start.address(row, column + 1)
    return None, ""


def _filled_in(sheet: InputSheet, sheets: Mapping[str, Grid], known: Mapping[str, str]) -> Grid | None:
    grid = _find(sheets, sheet.name)
    if grid is not None and not _only_header(sheet, grid):
        return grid
    if sheet.required and sheet.gives_way_to:  # The run asks for one of the two.
        return None
    if sheet.required and grid is None:
        raise InputError(
            msg("The workbook has no sheet called {sheet}.", sheet=sheet.name),
            msg("Add it, or rename the one with the data."),
        )
    if sheet.required:
        raise InputError(
            msg("The sheet {sheet} is empty.", sheet=sheet.name),
            sentences(msg("Fill it in."), sheet.help),
            f"{sheet.name}!A2",
        )
    for title in sheets:
        if grid is None and key(title) not in known and key(title).startswith(key(sheet.name)[:-1]):
            warn(
                msg(
                    "The sheet '{title}' was not used. If it holds the input {sheet}, rename it so.",
                    title=title,
                    sheet=sheet.name,
                )
            )
    return None


def _only_header(sheet: InputSheet, grid: Grid) -> bool:
    cells = grid.trimmed().cells
    if len(cells) != 1:
        return not cells.size
    header = {str(name) for name in sheet.example().columns}
    return all(is_blank(cell) or isinstance(cell, str) or str(cell) in header for cell in cells[0])
