"""Lines of a text file that have fewer cells than its header. Which cell is missing cannot be known."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural
from xlhh.notices import warn
from xlhh.tables.cells import NUMBER, TEXT
from xlhh.tables.faults import MOST_FAULTS, raise_all
from xlhh.tables.layout.fields import Sheet
from xlhh.tables.periods import is_year
from xlhh.tables.words import is_remark, is_total


def check_short_rows(sheet: Sheet, lengths: Ints) -> None:
    """Refuse short rows whose cells have plainly moved left, and name the others."""
    cells, layout = sheet.cells, sheet.layout
    if not layout.headers:
        return
    headed = np.flatnonzero(cells.codes[layout.headers].any(axis=0)).tolist()
    while len(headed) > 1 and (
        is_remark(sheet.header(headed[-1])) or not (cells.kinds[layout.data, headed[-1]] == NUMBER).any()
    ):
        if (lengths[layout.data] > headed[-1]).all():
            return
        headed.pop()
    rows = layout.data[(cells.kinds[layout.data, 1:] == NUMBER).any(axis=1)]
    is_short = lengths[rows] <= headed[-1]
    short = [row for row in rows[is_short][:MOST_FAULTS].tolist() if not is_total(cells.text(row, 0))]
    if not short:
        return
    whole = rows[~is_short][:200]
    worded = [c for c in headed if whole.size and (cells.kinds[whole, c] == TEXT).all()]
    dated = [c for c in headed if whole.size and all(map(is_year, cells.sample(whole, c, 20) or [0]))]
    cause = msg("This row has fewer cells than the header, so its figures would fall under the wrong ones.")
    raise_all(
        [
            InputError(cause, msg("Add the missing cell, even if it is empty."), sheet.origin.address(row, 0))
            for row in short
            if (cells.kinds[row, worded] == NUMBER).any()
            or any(cells.codes[row, c] and not is_year(cells.value(row, c)) for c in dated)
        ]
    )
    warn(
        plural(
            "Row {rows} has fewer cells than the header. The last ones are taken to be those missing.",
            "Rows {rows} have fewer cells than the header. The last ones are taken to be those missing.",
            len(short),
            rows=listing(sheet.origin.row + row + 1 for row in short),
        ),
        sheet.origin.address(short[0], 0),
    )
