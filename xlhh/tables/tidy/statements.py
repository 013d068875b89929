"""What the words around a table's figures state: their quantity, scale and date."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np

from xlhh.messages import listing, msg
from xlhh.notices import warn
from xlhh.tables.cells import text_of
from xlhh.tables.labels import TOTAL
from xlhh.tables.layout.fields import Field, Sheet
from xlhh.tables.layout.phrases import YEAR, take_year
from xlhh.tables.periods import parse_period
from xlhh.tables.quantities import COUNTS, NAMES, RATES, said, serves, stated
from xlhh.tables.scale import Scale, stated_scale
from xlhh.tables.table import Schema, Table
from xlhh.tables.text import fold, phrase
from xlhh.tables.tidy.draft import Draft
from xlhh.tables.tidy.groups import series
from xlhh.tables.tidy.measures import wrong_quantity
from xlhh.tables.vocabulary import either, words
from xlhh.tables.words import dimension_named, is_total, is_unit, measures_named

_BY = words("headers", "by")
_MOST_LINES = 50


@dataclass(frozen=True)
class Statements:
    """The texts about the figures that are read. In each list, those nearest to the figures come first."""

    headers: list[str]
    """The headers and labels that all the figures share."""
    titles: list[str]
    others: list[str]
    """Notes, and labels that only some figures have."""
    is_mixed: bool
    """Whether labels name different quantities."""

    @property
    def scale(self) -> Scale:
        """What a figure of 1 stands for."""
        return stated_scale([*self.headers, *self.titles, *self.others])


def gather(sheet: Sheet, draft: Draft, free: list[Field], captions: list[str]) -> Statements:
    """`free` are the fields that had no role, and `captions` the texts that span the headers."""
    height, width = sheet.cells.codes.shape
    headers, others, is_mixed = [], [], False
    has_measures = any(
        field in draft.fields and len(draft.used(field)) > 1 for field in free if field.role != "territory"
    )
    for field in sorted(free, key=lambda field: (not field.across, -field.line)):
        texts = draft.texts(field)[:_MOST_LINES] if field.role != "territory" else []
        texts = [f"({text})" if is_unit(field.header) else text for text in texts]
        if len(texts) == 1 and (field.across or not is_total(texts[0])):
            headers += texts[0].split(" | ")[::-1]
        elif len(texts) > 1:
            others += texts
            if (
                is_unit(field.header)
                and len({stated_scale([text]).factor for text in texts}) > 1
                and not has_measures
            ):
                cause = msg(
                    "The figures are in different units: {labels}. They are read as they stand.",
                    labels=listing(texts),
                )
                warn(cause, draft.label_cell(field))
            quantities = {stated([text]) for text in texts}
            is_mixed |= len(quantities - {None}) > 1 or (len(quantities) > 1 and not field.added)
            headers += texts[:1] if len(quantities) == 1 else []
    by_size = draft.role("size")
    if by_size and by_size.across:  # over the sizes themselves, 'Number of persons' says what a size is
        headers = [
            text for text in headers if text[:1] == "(" or measures_named(text) != {"count", "persons"}
        ]
    headers += [text for text in captions if not (by_size and said(text).subject == "persons")]
    titles = [*map(sheet.line, sheet.layout.titles[::-1][:_MOST_LINES]), *sheet.titles]
    last, columns = int(sheet.layout.body[-1]), np.flatnonzero(np.bincount(draft.columns)).tolist()
    others += [sheet.header(column) for column in (0, *columns[: 4 * _MOST_LINES])]
    others += [sheet.line(row) for row in range(last + 1, min(height, last + _MOST_LINES))]
    for column in range(min(width, 4 * _MOST_LINES)):
        if phrase(sheet.header(column)) in ("unit mult", "scalar id"):
            others += [f"unit_mult {text_of(power)}" for power in sheet.cells.sample(draft.rows, column)]
    return Statements(headers, titles, others, is_mixed)


def quantity_stated(table: Table, texts: Statements, schema: Schema | None) -> str | None:
    """The quantity that the table states. It is refused if that cannot be the one that the schema needs."""
    titles = [title for title in texts.titles if not (table.has("size") and _is_about_sizes(title))]
    is_count = any("count" in measures_named(header) for header in texts.headers)
    is_share = stated([*texts.headers, *titles]) in ("share", "share_of_persons")
    counted = not any(said(header).form for header in texts.headers) and (
        is_count or (is_share and bool(np.nanmax(table.values) > 100))
    )
    quantity = None if texts.is_mixed else stated([*texts.headers, *titles], counted)
    by_headers, wanted = stated(texts.headers), schema.quantities if schema else ()
    if quantity == "persons" and by_headers is None and table.has("size"):
        quantity = (
            "households" if any(_names_one_of(title, ("households",)) for title in titles) else quantity
        )
    if quantity == "other_rate" and schema and not wanted:
        heading = next(text for text in (*texts.headers, *titles) if said(text) != (None, None))
        warn(
            msg(
                "The figures of {table} are headed '{heading}'. Check that they are those wanted.",
                table=table.name,
                heading=heading,
            )
        )
    if wanted[:1] == ("activity_rate",) and quantity and _is_a_breakdown(table, texts):
        raise wrong_quantity(table.name, ["share_of_persons"], wanted, table.cell())
    if quantity == "households" and by_headers is None and table.has("position"):
        return None  # a title about households may well head their members
    if serves(quantity, wanted):
        return quantity
    if serves(by_headers, wanted) and (by_headers or any(_names_one_of(title, wanted) for title in titles)):
        return by_headers
    known = table.values[~np.isnan(table.values)]
    if quantity in COUNTS and wanted[0] in RATES and (known % 1 > 0).any():
        # Rates are often headed loosely, with the name of what they are rates of.
        if known.max() <= 2 or texts.scale.factor < 1:
            return None
        if by_headers is None and known.max() <= 100:
            warn(
                msg(
                    "The title of {table} speaks of {held}, but its figures are read as {needed}.",
                    table=table.name,
                    held=NAMES[quantity],
                    needed=NAMES[wanted[0]],
                )
            )
            return None
    raise wrong_quantity(table.name, [quantity], wanted, table.cell())


def _is_a_breakdown(table: Table, texts: Statements) -> bool:
    """Whether percentages share a total among the ages or the sexes, and so are not rates of each."""
    if {said(text).form for text in (*texts.headers, *texts.titles)} - {None} != {"share"}:
        return False
    for dimension in [name for name in ("age", "sex") if table.has(name)]:
        is_part = np.array([label != TOTAL for label in table.axes[dimension]])[table.codes[dimension]]
        parts = table.keep(is_part & ~np.isnan(table.values))
        sums = np.bincount(series(parts, dimension), parts.values)
        if sums.size > 1 and (np.abs(sums - 100) < 0.6).all():
            return True
    return False


def year_stated(texts: Statements) -> int | None:
    """The one year that the headers name, or else the titles. A line such as 'Updated: 2024' names none."""
    for lines in (texts.headers, [title for title in texts.titles if ":" not in title]):
        if years := {take_year(line)[0] for line in lines if YEAR.search(line)}:
            period = parse_period(years.pop())
            return period.year if period and not years else None
    return None


def _names_one_of(title: str, wanted: tuple[str, ...]) -> bool:
    """Whether a title, which may list several quantities, has one of those wanted among them."""
    parts = re.split(rf",|;| {either('bands', 'and')} ", fold(title))
    return any(stated([part]) in wanted for part in parts[:20])


def _is_about_sizes(title: str) -> bool:
    """Over sizes, 'Number of persons' says what a size is. 'Persons by size' says what is counted."""
    said_words = phrase(title).split()
    if said(title).subject != "persons" or is_unit(title.partition(":")[0]):
        return False
    starts_with_size = any(dimension_named(" ".join(said_words[:n])) == "size" for n in (1, 2, 3))
    return starts_with_size or _BY.isdisjoint(said_words)
