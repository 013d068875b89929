"""Runs without a workbook, from the illustrative tables with some replaced."""

from functools import cache
from itertools import pairwise

import numpy as np
import pandas as pd

from xlhh.microsim import example
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION
from xlhh.microsim.model.engine import history
from xlhh.microsim.report.census import events_frame, persons_frame
from xlhh.microsim.study import read_study
from xlhh.microsim.workbook import KIND
from xlhh.settings import Entry
from xlhh.sheets.kind import Inputs
from xlhh.sheets.options import resolve_options
from xlhh.tables import to_grid

SHEETS = [sheet.name for sheet in KIND.inputs]
example_grid = cache(lambda name: to_grid(example.table(name), name))


def inputs(tables=None, census=None, **settings):
    """A table of None leaves its sheet empty."""
    given = dict.fromkeys(("alignment", "observed_sizes", "observed_types", "factors", "waves")) | (
        tables or {}
    )
    sources = {name: given[name] if name in given else example_grid(name) for name in SHEETS}
    grids = {name: to_grid(source, name) for name, source in sources.items() if source is not None}
    values, options = resolve_options(KIND.settings, SHEETS, [Entry(*item) for item in settings.items()])
    return Inputs(grids, values, options, census=census, examples=frozenset(SHEETS) - set(given))


def study(tables=None, **settings):
    return read_study(inputs(tables, **settings))


def model(tables=None, **settings):
    return study(tables, **settings).model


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


def persons(
    *rows, columns=("person_id", "household_id", "sex", "age", "partner_id", "mother_id", "father_id")
):
    """A start population for 2020. Rows may leave out their last cells."""
    full = [[*row, *[None] * (len(columns) - len(row))] for row in rows]
    return pd.DataFrame(full, columns=list(columns), dtype=object).assign(year=2020)


def singles(count, ages=(30, 50), **columns):
    """Women and men who live alone, one of each sex at a time for each of the ages."""
    ids = np.arange(count)
    sexes, age = np.array(["female", "male"])[ids % 2], np.array(ages)[ids // 2 % len(ages)]
    frame = pd.DataFrame({"person_id": ids + 1, "household_id": ids + 1, "sex": sexes, "age": age})
    return frame.assign(year=2020, **columns)


def rows(columns, *lines):
    return pd.DataFrame(list(lines), columns=columns.split())


def one_year(people, event, sheet, tables=None, **settings):
    """Some events alone, the first with this sheet and without relative risks: persons after, and the log."""
    given = {"persons": people, event.split(";")[0]: sheet, "relative_risks": None} | (tables or {})
    (_, after), log = censuses(model(given, only_events=event, years=1, **settings))
    return after.set_index("person_id"), log


def assert_sound(yearly, log, adult_age=18):
    """The rules of the model, checked on the census alone."""
    for census in yearly:
        people = census.set_index("person_id")
        assert people.index.is_unique and people.household_id.notna().all()
        for link in ("partner_id", "mother_id", "father_id"):
            linked = people[link].dropna()
            assert linked.isin(people.index).all() and (linked != linked.index).all()
        coupled = people[people.partner_id.notna()]
        partners = people.loc[coupled.partner_id]
        assert (partners.partner_id.to_numpy() == coupled.index).all()
        assert (partners.household_id.to_numpy() == coupled.household_id.to_numpy()).all()
        assert (people[people.dwelling == "private"].groupby("household_id").age.max() >= adult_age).all()
        assert ((people.reference == "yes").groupby(people.household_id).sum() == 1).all()
    for before, after in pairwise(yearly):
        year = log[log.year == after.year.max() - 1] if len(after) else log[log.year == before.year.max()]
        came = [*year.other_id[year.event == "birth"], *year.person_id[year.event.isin(list(IMMIGRATION))]]
        went = year.person_id[year.event.isin(["death", *EMIGRATION])]
        assert sorted([*before.person_id, *came]) == sorted([*after.person_id, *went])
        both = before[["person_id", "age"]].merge(after[["person_id", "age"]], on="person_id")
        assert (both.age_y == np.minimum(both.age_x + 1, 120)).all()
