"""The yearly files of persons and households, and the event log."""

from __future__ import annotations

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES
from xlhh.atomic import atomic_path
from xlhh.microsim.inputs.columns import CATEGORIES, COUNTS, YEARS
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import NONE, Array
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.people import LINKS
from xlhh.microsim.model.specification import Model
from xlhh.microsim.model.start.schooling import school
from xlhh.microsim.model.year import Entries
from xlhh.microsim.report.census_folder import staging
from xlhh.sheets.kind import Inputs
from xlhh.tables import write_csv


@dataclass(frozen=True)
class Census:
    """Where one replicate writes."""

    folder: Path
    events: TextIO

    def write(self, model: Model, now: Situation, log: Sequence[Entries]) -> None:
        """The files of one 1 January, and the events of the year before it."""
        for name, build in (("persons", persons_frame), ("households", households_frame)):
            with _csv(self.folder / f"{name}_{now.year}.csv") as stream:
                write_csv(build(model, now), stream)
        text = io.StringIO()
        write_csv(events_frame(now.year - 1, log), text)
        self.events.write(
            text.getvalue() if now.year == model.years.start else text.getvalue().partition("\n")[2]
        )


@contextmanager
def open_census(inputs: Inputs) -> Iterator[Census | None]:
    """The files appear in the census folder, if one was asked for, only when the block has succeeded."""
    if inputs.census is None:
        yield None
        return
    read = [grid.origin.sheet for grid in inputs.grids.values()]
    with staging(inputs.census, read) as folder, _csv(folder / "events.csv") as events:
        yield Census(folder, events)


@contextmanager
def _csv(path: Path) -> Iterator[TextIO]:
    with atomic_path(path) as scratch, scratch.open("w", encoding="utf-8", newline="") as stream:
        yield stream


def _words(places: Array, names: Sequence[str]) -> Any:
    return pd.Categorical.from_codes(places.astype(np.int32), pd.Index(names))


def _numbers(values: Array) -> Any:
    return pd.arrays.IntegerArray(values, values == NONE)


def persons_frame(model: Model, now: Situation) -> pd.DataFrame:
    """A row a person, household by household. It can be the persons table of another run."""
    people, start = now.people, model.start
    rows = np.argsort(people.household, kind="stable")
    own = people.take(rows)
    columns: dict[str, Any] = {
        "person_id": own["id"],
        "household_id": people.household_ids[own["household"]],
        "sex": _words(own["sex"], SEXES),
        "age": own["age"],
        **{f"{name}_id": _numbers(np.where(own[name] < 0, NONE, people.id[own.pop(name)])) for name in LINKS},
        "position": _words(now.position[rows], codes.POSITIONS),
        "reference": _words(now.reference[own["household"]] == rows, codes.NO_YES),
        "dwelling": _words(own["communal"], codes.DWELLINGS),
        **{name: _words(own[name], names) for name, names in CATEGORIES.items() if name in own},
        **{name: _numbers(own[name]) for name in (*COUNTS, *YEARS)},
        "school": _words(school(now, model.options.school_ages)[rows], codes.SCHOOLS),
        "year": now.year,
        "weight": start.scale,
        "source_id": np.where(own["id"] <= start.people.id.max(), start.sample.source_ids[own["source"]], ""),
    }
    traits = {name: _words(t.places[own["source"]], t.groups) for name, t in start.sample.traits.items()}
    return pd.DataFrame(columns | traits, copy=False)


def households_frame(model: Model, now: Situation) -> pd.DataFrame:
    """A row a household, communal ones included."""
    people = now.people
    columns = {
        "household_id": people.household_ids,
        "reference_id": people.id[now.reference],
        "type": _words(now.household_type, codes.TYPES),
        "size": now.sizes,
        "minors": np.bincount(people.household[~now.adult], minlength=people.households),
        "active": np.bincount(
            people.household[people.labour <= codes.UNEMPLOYED], minlength=people.households
        ),
        "year": now.year,
        "weight": model.start.scale,
    }
    return pd.DataFrame(columns, copy=False)


def events_frame(year: int, log: Sequence[Entries]) -> pd.DataFrame:
    """A row an event, in the order in which they happened."""

    def joined(field: str) -> Array:
        return np.concatenate([np.zeros(0, dtype=np.int64), *(getattr(entries, field) for entries in log)])

    events = np.repeat([codes.LOGGED.index(e.event) for e in log], [e.person_id.size for e in log] or 0)
    columns = {
        "year": year,
        "event": _words(events, codes.LOGGED),
        "person_id": joined("person_id"),
        "household_id": joined("household_id"),
        "sex": _words(joined("sex"), SEXES),
        "age": _numbers(joined("age")),
        "other_id": _numbers(joined("other_id")),
    }
    return pd.DataFrame(columns, copy=False)
