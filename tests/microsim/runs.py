"""Runs without a workbook, from the illustrative tables with some replaced."""

import pandas as pd

from xlhh.microsim import example
from xlhh.microsim.census import events_frame, persons_frame
from xlhh.microsim.engine import history
from xlhh.microsim.model import read_model
from xlhh.microsim.workbook import KIND
from xlhh.settings import Entry
from xlhh.sheets.kind import Inputs
from xlhh.sheets.options import resolve_options
from xlhh.tables import to_grid

SHEETS = [sheet.name for sheet in KIND.inputs]


def inputs(tables=None, census=None, **settings):
    """A table of None leaves its sheet empty."""
    given = {"alignment": None} | (tables or {})
    sources = {name: given[name] if name in given else example.table(name) for name in SHEETS}
    grids = {name: to_grid(source, name) for name, source in sources.items() if source is not None}
    values, options = resolve_options(KIND.settings, SHEETS, [Entry(*item) for item in settings.items()])
    return Inputs(grids, values, options, census=census)


def model(tables=None, **settings):
    return read_model(inputs(tables, **settings))


def censuses(built):
    """The first replicate: its persons on each 1 January, and its event log."""
    persons, events = [], []
    for year, now in history(built, 0, logs=True):
        persons.append(persons_frame(built, now).copy())
        events.append(events_frame(now.year - 1, year.log if year else []))
    return persons, pd.concat(events, ignore_index=True)


def flat(probability, ages="0+"):
    """A sheet with one probability."""
    return pd.DataFrame({"sex": ["female", "male"], "age": ages, "probability": probability})
