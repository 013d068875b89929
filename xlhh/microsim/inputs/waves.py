"""The sheet waves: the same persons in two years, read and linked."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlhh.arrays import Bools, Ints
from xlhh.errors import InputError
from xlhh.messages import msg, plural
from xlhh.microsim.inputs.columns import identifiers
from xlhh.microsim.inputs.links import Repair
from xlhh.microsim.inputs.persons import loosely, read_persons, refuse
from xlhh.microsim.model.codes import NONE
from xlhh.microsim.model.fitting.transitions import Waves
from xlhh.microsim.model.start.sample import Sample
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.tables import Records

_LONGEST_GAP = 5
_MANY_MISMATCHES = 0.1


class Panel(NamedTuple):
    """The waves, the first of them as a start population, and the repairs to both."""

    waves: Waves
    first: Sample
    repairs: tuple[Repair, ...]


def read_waves(records: Records, settings: Settings) -> Panel:
    """Each wave is a table of persons. Those found in both, by person_id, are followed."""
    records.require("year", "person_id", "household_id", "sex", "age")
    tables = _by_year(records)
    own = {**settings, "base_year": None, "top_age": None}
    (first, repairs), (second, more) = (read_persons(table, own) for table in tables)
    ids = [_ids(table, sample) for table, sample in zip(tables, (first, second), strict=True)]
    later = np.asarray(ids[1].get_indexer(ids[0]), dtype=np.int64)
    followed = _followed(tables[0], first, second, later)
    homes = [
        pd.Index(identifiers(table, "household_id")[sample.people.source[rows]]).map(loosely)
        for table, sample, rows in zip(tables, (first, second), (followed, later[followed]), strict=True)
    ]
    moved: Bools = np.asarray(homes[0] != homes[1])
    weights = np.ones(first.people.households) if first.weights is None else first.weights
    waves = Waves(
        first.people,
        second.people,
        second.year - first.year,
        later,
        followed,
        weights[first.people.household[followed]],
        moved if moved.mean() < 0.5 else None,
    )
    return Panel(waves, first, (*repairs, *more))


def _by_year(records: Records) -> list[Records]:
    dates, header = (
        np.array(records.labels("year")),
        records.grid.address(records.header, records.places["year"]),
    )
    years = np.unique(dates).tolist()
    if len(years) != 2:
        cause = msg(
            "The table {table} needs persons of two years, and has {count}.",
            table=records.name,
            count=len(years),
        )
        raise InputError(cause, msg("Give one wave below the other, each with its year."), header)
    if (gap := years[1] - years[0]) > _LONGEST_GAP:
        cause = msg("The waves are {gap} years apart, too far to tell yearly events from.", gap=gap)
        remedy = msg(
            "Give waves at most {most} years apart, or calibrate to households instead.", most=_LONGEST_GAP
        )
        raise InputError(cause, remedy, header)
    if gap > 1:
        warn(
            msg(
                "The waves are {gap} years apart. The estimates give back the changes over that time, but "
                "those of events that are soon undone, such as entering the labour force, are uncertain.",
                gap=gap,
            )
        )
    return [replace(records, rows=records.rows[dates == year]) for year in years]


def _ids(table: Records, sample: Sample) -> pd.Index:
    """By row of the sample's persons."""
    ids = pd.Index(sample.source_ids).map(loosely)
    cause = msg("Two persons of one wave have this person_id.")
    refuse(
        table,
        ids.duplicated(),
        "person_id",
        cause,
        msg("Give each person one identifier, the same in both waves."),
    )
    return ids[sample.people.source]


def _followed(table: Records, first: Sample, second: Sample, later: Ints) -> Ints:
    """Those whose sex and age show that the identifier is the same person's. Ages may be a year out."""
    rows = np.flatnonzero(later != NONE)
    before, after = first.people.age[rows].astype(np.int64), second.people.age[later[rows]]
    expected = np.minimum(before + second.year - first.year, second.people.age.max())
    top_coded = (before == first.people.age.max()) & (after >= before)
    same = (first.people.sex[rows] == second.people.sex[later[rows]]) & (
        (np.abs(after - expected) <= 1) | top_coded
    )
    if not rows.size or np.mean(~same) > _MANY_MISMATCHES:
        cause = msg(
            "The person_id does not lead to the same persons in both waves: of {found:,} found in both, "
            "{same:,} keep their sex and age.",
            found=rows.size,
            same=int(same.sum()),
        )
        raise table.error(
            0, "person_id", cause, msg("Give each person one identifier, the same in both waves.")
        )
    if not same.all():
        told = plural(
            "{n:,} person has another sex or age in the second wave, and is left out.",
            "{n:,} persons have another sex or age in the second wave, and are left out.",
            int((~same).sum()),
        )
        note(told, table.cell(int(first.people.source[rows[~same]].min()), "person_id"))
    return rows[same]
