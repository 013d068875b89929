"""A filled-in template becomes the inputs of a run."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from pathlib import Path

from xlhh.errors import InputError, suggestion
from xlhh.locale import ENGLISH, catalogue, languages, translations
from xlhh.messages import as_seen, msg, sentences
from xlhh.notices import warn
from xlhh.settings import Entry, is_blank, key, named, present_name, present_names
from xlhh.sheets.dialect import Dialect
from xlhh.sheets.examples.guard import guard
from xlhh.sheets.kind import FORMAT_LABEL, KIND_LABEL, SETTINGS, START, Inputs, InputSheet, Kind
from xlhh.sheets.options import aimed_settings, locating, resolve_options, setting_cells, settings_entries
from xlhh.tables import READ_SETTINGS, Grid, to_grid

_LISTS = ("only_events",)
"""The settings that list identifiers."""


def identify(sheets: Mapping[str, Grid], kinds: Mapping[str, Kind]) -> Kind:
    """The kind of template that the Start sheet names, if this release can read its format."""
    start = find_sheet(sheets, START)
    name, cell = _stated(start, KIND_LABEL)
    if name is None:
        raise InputError(
            msg(
                "This is not an xlhh template: it has no {sheet} sheet with a line '{setting}'.",
                sheet=START,
                setting=KIND_LABEL,
            ),
            msg("Make one with New on the xlhh tab, or with `xlhh new sizes`, and copy your data into it."),
        )
    if (found := named(str(name), kinds)) is None:
        raise InputError(
            msg("There is no template called '{name}'.", name=name), suggestion(str(name), kinds), cell
        )
    kind = kinds[found]
    version, cell = _stated(start, FORMAT_LABEL)
    if not isinstance(version, int | float) or version < 1 or version % 1:
        remedy = msg("Restore the line '{setting}' from a new template.", setting=FORMAT_LABEL)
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


def template_language(sheets: Mapping[str, Grid]) -> str:
    """The language in which a template was made, which the line on Start that names its kind tells."""
    start = find_sheet(sheets, START)
    if start is None or (start.cells == KIND_LABEL).any():
        return ENGLISH
    return next(
        (
            one
            for one in languages()
            if (start.cells == catalogue(one).names.get(KIND_LABEL, KIND_LABEL)).any()
        ),
        ENGLISH,
    )


def names_seen(kind: Kind, sheets: Mapping[str, Grid]) -> dict[str, str]:
    """What this workbook calls its sheets, settings, columns and labels, for `messages.naming`."""
    seen = Dialect(kind, template_language(sheets)).seen()
    known = [START, SETTINGS, *(sheet.name for sheet in kind.inputs)]
    typed = {named(title, known): title for title in sheets}
    if (own := find_sheet(sheets, SETTINGS)) is not None and own.cells.size:
        settings = [setting.name for setting in (*kind.settings, *READ_SETTINGS)]
        typed = {named(cell, settings): cell for cell in own.cells[:, 0] if isinstance(cell, str)} | typed
    return seen | {name: text for name, text in typed.items() if name and key(text) != key(seen[name])}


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
    if (own := find_sheet(sheets, SETTINGS)) is None:
        warn(msg("The workbook has no {settings} sheet, so the defaults were used.", settings=SETTINGS))
    present = present_names([*READ_SETTINGS, *kind.settings, *aimed_settings(list(names.values()))])
    entries = [*settings_entries(own, kind.settings), *overrides]
    given = {present_name(entry.name, present): entry for entry in entries}
    cells = setting_cells(kind.settings, entries)
    settings, options = resolve_options(kind.settings, list(names.values()), given.values())
    grids = {}
    for sheet in kind.inputs:
        if sheet.name in replaced:
            with locating(cells):
                grids[sheet.name] = to_grid(replaced[sheet.name], sheet.name, options[sheet.name])
        elif (grid := _filled_in(sheet, sheets, names)) is not None:
            grids[sheet.name] = grid
    dialect = Dialect(kind, template_language(sheets))
    read = {
        name: dialect.read(grid, options[name], [other for other in grids.values() if other is not grid])
        for name, grid in grids.items()
    }
    lists = {name: dialect.read_list(settings[name]) for name in _LISTS if settings.get(name)}
    guarded = guard(kind, read, dialect.example_names)
    return Inputs(
        guarded.grids,
        {**settings, **lists},
        {name: {**own, **lists} for name, own in options.items()},
        cells,
        census,
        guarded.examples,
        guarded.illustrative,
        {name: grid for name, grid in grids.items() if grid is not read[name]},
    )


def find_sheet(sheets: Mapping[str, Grid], name: str) -> Grid | None:
    """The sheet of this name, in any case and any language. Two that hold something are an error."""
    titles = [title for title in sheets if named(title, [name])]
    if len(titles) > 1:
        titles = [title for title in titles if len(sheets[title].trimmed().cells) > 1] or titles[:1]
    if len({key(title) for title in titles}) > 1:
        raise InputError(
            msg(
                "The sheets '{first}' and '{second}' are for the same thing.",
                first=titles[0],
                second=titles[1],
            ),
            msg("Rename or remove one of the two."),
        )
    return sheets[titles[0]] if titles else None


def _stated(start: Grid | None, label: str) -> tuple[object, str]:
    """The value to the right of a label, and its address."""
    for text in (label, *translations(label)) if start is not None else ():
        assert start is not None
        for row, column in zip(*(start.cells[:, :-1] == text).nonzero(), strict=True):
            return start.cells[row, column + 1], start.address(row, column + 1)
    return None, ""


def _filled_in(sheet: InputSheet, sheets: Mapping[str, Grid], known: Mapping[str, str]) -> Grid | None:
    grid = find_sheet(sheets, sheet.name)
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
            f"{as_seen(sheet.name)}!A2",
        )
    for title in sheets:
        like = tuple(key(name)[:-1] for name in (sheet.name, as_seen(sheet.name)))
        if grid is None and key(title).startswith(like) and not named(title, known.values()):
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
