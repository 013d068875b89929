"""Check data: what was understood of a table, and on a template's sheet all that Run would refuse."""

from __future__ import annotations

from collections.abc import Mapping

from xlhh import catalog
from xlhh.errors import XlhhError
from xlhh.messages import msg, naming, sentences
from xlhh.notices import collect_warnings
from xlhh.settings import named
from xlhh.sheets.functions import Finding, check_table, findings
from xlhh.sheets.intake import identify, names_seen, take_inputs
from xlhh.sheets.kind import SETTINGS, START, Kind
from xlhh.sheets.options import locating, resolve_options
from xlhh.tables import Grid, describe, recording
from xlhh.tables.tidy.selection import selecting_together


def check_data(sheets: Mapping[str, Grid], selected: Grid) -> list[Finding]:
    """The findings on the selected cells, or on the whole template if they lie on one of its sheets."""
    kind = _template(sheets)
    own = [START, SETTINGS, *(sheet.name for sheet in kind.inputs)] if kind else []
    if kind is None or not named(selected.origin.sheet, own):
        return check_table(selected, resolve_options([], [], [])[0])
    with naming(names_seen(kind, sheets)):
        return _check_template(kind, sheets, selected.origin.sheet)


def _template(sheets: Mapping[str, Grid]) -> Kind | None:
    try:
        return identify(sheets, catalog.kinds())
    except XlhhError:
        return None


def _check_template(kind: Kind, sheets: Mapping[str, Grid], sheet: str) -> list[Finding]:
    """Sheets are judged against one another and against the settings, so the run is made, and not written."""
    failure = None
    with collect_warnings() as notices, recording() as tables, selecting_together(notices):
        try:
            inputs = take_inputs(kind, sheets, {}, [], None)
            with locating(inputs.cells):
                kind.run(inputs)
        except XlhhError as error:
            failure = error
    found = findings(failure, [notice for notice in notices if notice.severity != "note" or notice.cell])
    table = next((table for table in tables if table.origin.sheet == sheet), None)
    said = sentences(
        describe(table) if table else None, None if failure else msg("Run accepts this workbook.")
    )
    severity = "ok" if all(severity == "note" for severity, _, _ in found) else "note"
    return [(severity, table.cell() if table else "", said), *found] if said else found
