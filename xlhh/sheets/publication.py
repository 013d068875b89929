"""A table as an office prints it: years across, rounded, with its title, unit and source."""

from __future__ import annotations

from itertools import product

import numpy as np

from xlhh.arrays import ALL, Floats, Ints
from xlhh.messages import msg, render, sentences
from xlhh.sheets.book import ACCENT, MUTED, Book, text_height
from xlhh.sheets.report import Publication
from xlhh.sheets.rounding import round_nested, round_parts
from xlhh.sheets.wording import label, term

_YEARS = 11
_TOP = 3
_PORTRAIT = 96
"""The characters that fit across an upright page."""
_SHRUNK = 1.2
"""A table up to this much wider is scaled down, which takes half the pages of turning it."""
_ROWS_UPRIGHT, _ROWS_TURNED = 44, 27
_MOST_BREAKS = 1023


def shown_years(years: Ints) -> Ints:
    """The places of the years to print: all of a few; of many, the first, the last and round ones."""
    for step in (1, 5, 10, 25, 50):
        chosen = (years % step == 0) | (years == years[0]) | (years == years[-1])
        if chosen.sum() <= _YEARS:
            break
    return np.flatnonzero(chosen)


def rounded(table: Publication, places: Ints) -> Floats:
    """The figures by (..., row, year), with any total as the first row of its group."""
    shape = [*map(len, table.rows.values()), len(table.years)]
    scale = 10.0**table.decimals
    values = np.moveaxis(np.broadcast_to(np.asarray(table.values, float), shape)[..., places], -1, 0) * scale
    parts = values if table.total else values[..., None]
    if table.parents is None:
        whole = round_parts(parts)
    else:
        slices = parts.reshape(-1, *parts.shape[-2:])
        whole = np.array([round_nested(one, np.asarray(table.parents)) for one in slices]).reshape(
            parts.shape
        )
    if table.total:
        whole = np.concatenate([whole.sum(axis=-1, keepdims=True), whole], axis=-1)
    return np.moveaxis(whole if table.total else whole[..., 0], 0, -1) / scale + 0.0


def write_publication(book: Book, table: Publication, source: str) -> None:
    """One sheet. Printed pages repeat the heading, and break between groups."""
    years = np.asarray(table.years)
    places = shown_years(years)
    figures = rounded(table, places).reshape(-1, places.size)
    axes = {
        name: [str(label(text, name)) for text in map(_text, labels)] for name, labels in table.rows.items()
    }
    last = list(axes)[-1]
    axes[last] = [render(table.total), *axes[last]] if table.total else axes[last]
    axes = {name: labels for name, labels in axes.items() if labels != [term(ALL)] or name == last}
    widths = [min(45, max(len(text) for text in [term(name), *labels]) + 3) for name, labels in axes.items()]
    digits = len(f"{np.abs(np.nan_to_num(figures)).max(initial=0):,.{table.decimals}f}")
    widths += [max(digits + 3, 9, (int(_PORTRAIT * 0.8) - sum(widths)) // places.size)] * places.size
    landscape = sum(widths) > _PORTRAIT * _SHRUNK
    sheet = book.sheet(table.name, landscape=landscape)
    sheet.hide_gridlines(2)
    for column, width in enumerate(widths):
        sheet.set_column(column, column, width)

    def line(row: int, text: str, size: int = 11, **look: object) -> None:
        style = book.style(text_wrap=True, valign="top", font_size=size, **look)
        sheet.merge_range(row, 0, row, len(widths) - 1, "", style)
        book.put_text(sheet, row, 0, text, style)
        sheet.set_row(row, text_height(text, sum(widths) * 10.5 / size) * size / 11)

    line(0, table.title, 14, bold=True, font_color=ACCENT)
    line(1, msg("Unit: {unit}", unit=table.unit), font_color=MUTED, italic=True)
    for column, header in enumerate([*map(term, axes), *years[places].tolist()]):
        book.put(
            sheet, _TOP - 1, column, header, book.header_style("left" if column < len(axes) else "right")
        )
    group = len(axes[last]) if table.total or len(axes) > 1 else 1
    _write_rows(book, sheet, table, list(product(*axes.values())), figures, group)
    summing = msg("Figures are rounded so that they add up.") if table.total or table.parents else None
    line(_TOP + len(figures) + 1, sentences(table.note, summing, table.source or source), 9, font_color=MUTED)
    sheet.freeze_panes(_TOP, len(axes))
    sheet.repeat_rows(0, _TOP - 1)
    room = _ROWS_TURNED if landscape else _ROWS_UPRIGHT
    if 1 < group <= room and len(figures) <= (step := room // group * group) * _MOST_BREAKS:
        sheet.set_h_pagebreaks(list(range(_TOP + step, _TOP + len(figures), step)))


def _text(value: object) -> str:
    return value if isinstance(value, str) else str(value)


def _write_rows(
    book: Book, sheet: object, table: Publication, labels: list[tuple[str, ...]], figures: Floats, group: int
) -> None:
    number_format = "#,##0" + (f".{'0' * table.decimals}" if table.decimals else "")
    looks = [{"top": 1, "top_color": "#BFBFBF", "bold": bool(table.total)} if group > 1 else {}, {}]
    texts = [book.style(**look) for look in looks]
    numbers = [book.style(num_format=number_format, **look) for look in looks]
    # A group is named once. Its other rows hold the name unseen, for filters and look-ups.
    repeated = [texts[0], book.style(num_format=";;;") if group <= _ROWS_TURNED else texts[1]]
    for index, (names, values) in enumerate(zip(labels, figures.tolist(), strict=True)):
        inside = int(index % group > 0)
        for column, name in enumerate(names):
            book.put_text(
                sheet, _TOP + index, column, name, (repeated if column < len(names) - 1 else texts)[inside]
            )
        for column, value in enumerate(values, len(names)):
            book.put(sheet, _TOP + index, column, value, numbers[inside])
