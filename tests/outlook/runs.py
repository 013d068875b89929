"""Outlooks without a workbook around them."""

import pandas as pd

import xlhh
from xlhh import catalog
from xlhh.notices import collect_warnings
from xlhh.outlook import example
from xlhh.outlook.model.checks import PLAN_MET
from xlhh.outlook.study import read_chain, simulate
from xlhh.settings import Entry
from xlhh.sheets.frames import frame_rows
from xlhh.sheets.intake import take_inputs
from xlhh.sheets.kind import SETTINGS
from xlhh.tables import Grid, Origin

SHEETS = example.sheets()
REGION, PROVINCES = example.REGION, SHEETS["population"].territory.unique().tolist()
QUICK = {"paths": 40, "to_year": 2033}
PEOPLE = ("population", "mortality", "fertility", "migration")


def outlook(*names, settings=None, **own):
    """The outlook and its warnings, from some of the example's sheets and some of one's own."""
    frames = {name: SHEETS[name] for name in names} | own
    grids = {name: Grid.from_rows(frame_rows(frame), Origin(name)) for name, frame in frames.items()}
    entries = [Entry(*item) for item in (QUICK | {"region": REGION} | (settings or {})).items()]
    with collect_warnings() as warnings:
        inputs = take_inputs(
            catalog.kinds()["outlook"], grids | {SETTINGS: Grid.from_rows([])}, {}, entries, None
        )
        done = simulate(read_chain(inputs), inputs.settings["paths"], 0.8)
    assert all(miss < (1e-5 if name == PLAN_MET else 1e-9) for name, miss in done.misses.items()), done.misses
    return done, " ".join(map(str, warnings))


def projection():
    return xlhh.pop_project(*(SHEETS[name] for name in PEOPLE[:3]), 2033, SHEETS["migration"])


def given(*years):
    """The example's provinces, unchanged from year to year."""
    return pd.concat(SHEETS["population"].assign(year=year) for year in years)
