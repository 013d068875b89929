"""The persons table, read and checked."""

from __future__ import annotations

import datetime as dt
from typing import NamedTuple

import numpy as np
import pandas as pd

from xlhh.arrays import SEXES, Floats, Ints
from xlhh.errors import InputError
from xlhh.messages import listing, msg, plural
from xlhh.microsim.inputs.columns import (
    CATEGORIES,
    COUNTS,
    STUDENT,
    YEARS,
    categories,
    header_names,
    identifiers,
    whole,
)
from xlhh.microsim.inputs.links import DANGLING, Repair, mend
from xlhh.microsim.model.codes import INACTIVE, NONE, OLDEST, Array
from xlhh.microsim.model.covariates import BUILT_IN, Trait
from xlhh.microsim.model.people import LINKS, People
from xlhh.microsim.model.start.impute import heaped_age
from xlhh.microsim.model.start.sample import Sample
from xlhh.notices import note, warn
from xlhh.settings import Settings
from xlhh.tables import Records
from xlhh.tables.faults import MOST_FAULTS, raise_all
from xlhh.tables.words import DIMENSIONS

_REQUIRED = ("person_id", "household_id", "sex", "age")
_LINK_COLUMNS = tuple(f"{name}_id" for name in LINKS)
_DERIVED = ("school", "position", "reference", "source_id")
"""Columns of a census file that are worked out again when it is read back."""
_KNOWN = {*_REQUIRED, *_LINK_COLUMNS, *CATEGORIES, *COUNTS, *YEARS, *_DERIVED, "weight", "year", "birth_year"}
_FIRST_YEAR = 1800


class Persons(NamedTuple):
    """The table as the model takes it, and what was repaired on the way."""

    sample: Sample
    repairs: tuple[Repair, ...]


def read_persons(records: Records, settings: Settings) -> Persons:
    """Persons are put in order of household and identifier, so the order of the rows does not matter."""
    records.require(*_REQUIRED)
    if not len(records):
        raise InputError(
            msg("The table {table} has no persons.", table=records.name),
            msg("Add a row a person."),
            records.grid.origin.sheet,
        )
    dated = _stated_year(records)
    year = settings["base_year"] or dated or _guessed_year(records)
    person, home = (_filled_in(records, column) for column in _REQUIRED[:2])
    household, household_ids = _numbered(home)
    links, place, ids = _links(records, person, household)
    ages, open_age = _ages(records)
    columns = _variables(records, dated or year, year) | {
        "age": ages,
        "sex": _sexes(records),
        "household": household,
    }
    columns |= {"id": ids[place], "source": np.arange(len(records))}
    columns["communal"] = _communal(records, columns.pop("dwelling") == 1, household)
    studying = columns["labour"] == STUDENT
    columns["labour"][studying] = INACTIVE
    order = np.lexsort((place, household))
    position = np.append(np.argsort(order), [DANGLING, NONE])
    columns = {name: column[order] for name, column in columns.items()}
    people = People(columns | {name: position[link[order]] for name, link in links.items()}, household_ids)
    weights = _weights(records, household)
    repairs = mend(people, records, settings, year)
    top_age = _top_age(people.age, settings["top_age"] or open_age)
    return Persons(Sample(people, year, weights, studying, person, _traits(records), top_age), repairs)


def refuse(records: Records, wrong: Array, column: str, cause: str, remedy: str) -> None:
    raise_all([records.error(int(row), column, cause, remedy) for row in np.flatnonzero(wrong)[:MOST_FAULTS]])


def _filled_in(records: Records, column: str) -> Array:
    texts = identifiers(records, column)
    refuse(records, texts == "", column, msg("The {column} is missing.", column=column), msg("Fill it in."))
    return texts


def _numbered(texts: Array) -> tuple[Ints, Ints]:
    """Each text's place among the distinct ones in order, and a number for each: its own, if it is one."""
    places, distinct = pd.factorize(texts)
    plain = all(text.isascii() and text.isdecimal() and len(text) < 16 for text in distinct)
    if plain and np.unique(numbers := distinct.astype(np.int64)).size == distinct.size:
        return np.argsort(np.argsort(numbers))[places], np.sort(numbers)
    return np.argsort(np.argsort(distinct))[places], np.arange(1, distinct.size + 1)


def _links(records: Records, person: Array, household: Ints) -> tuple[dict[str, Ints], Ints, Ints]:
    """The rows that the links lead to, each person's place in order of identifier, and the identifiers.

    Identifiers may start again in each household. A link of 0 or -1 is no link, unless somebody is called so.
    """
    if absent := [column for column in _LINK_COLUMNS if not records.has(column)]:
        warn(
            msg(
                "The table {table} has no column {names}, so nobody starts with such a link.",
                table=records.name,
                names=listing(absent),
            )
        )
    place, ids = _numbered(person)
    names = pd.Index(person[np.unique(place, return_index=True)[1]])
    local = ids.size <= place.size / 2 or np.bincount(place).max() > max(1, (household.max() + 1) / 2)
    home = household * ids.size * local
    keys = pd.Index(home + place)
    cause = msg("Two persons have this person_id.")
    refuse(
        records,
        keys.duplicated(),
        "person_id",
        cause,
        msg("Give each their own, or remove the repeated row."),
    )
    links = {}
    for name, column in zip(LINKS, _LINK_COLUMNS, strict=True):
        texts = identifiers(records, column)
        none = pd.Index(texts).isin(["", "0", "00", "-1"])
        named = names.get_indexer(pd.Index(texts))
        if (lost := (named < 0) & ~none).any() and (loose := names.map(loosely)).is_unique:
            named[lost] = loose.get_indexer(pd.Index(texts[lost]).map(loosely))
        if ((texts == "0") & (person == "0")).any():
            warn(msg("The person 0 has {column} 0, so 0 in that column is read as no link.", column=column))
            named[texts == "0"] = NONE
        rows = np.where(named < 0, NONE, keys.get_indexer(pd.Index(home + named)))
        links[name] = np.where((rows < 0) & ~none, DANGLING, rows)
    if local:
        return links, np.argsort(np.argsort(keys.to_numpy())), np.arange(1, place.size + 1)
    return links, place, ids


def loosely(text: str) -> str:
    """Spreadsheets drop the leading zeros of one column and not of another, and ignore case."""
    return text.lstrip("0").casefold()


def _stated_year(records: Records) -> int | None:
    if not records.has("year"):
        return None
    years = np.array([year or NONE for year in records.labels("year", blank_ok=True)])
    given = years != NONE
    if not given.any():
        return None
    year = int(years[given][0])
    cause = msg("The persons are of more than one year, {year} among them.", year=year)
    refuse(records, given & (years != year), "year", cause, msg("Keep the rows of one year."))
    refuse(
        records,
        given & (years < _FIRST_YEAR),
        "year",
        msg("This is no calendar year."),
        msg("Write it like 2025."),
    )
    return year


def _guessed_year(records: Records) -> int:
    born = whole(records, "birth_year", _FIRST_YEAR - OLDEST, 2300)
    if (born != NONE).any():
        return int(np.bincount((born + _ages(records)[0])[born != NONE]).argmax()) + 1
    year = dt.date.today().year
    warn(
        msg(
            "The persons have no year or birth_year, so the run starts in {year}. The setting "
            "base_year changes it.",
            year=year,
        )
    )
    return year


def _ages(records: Records) -> tuple[Ints, int | None]:
    bands = records.labels("age")
    ages = np.array([band.low for band in bands])
    grouped = np.array([band.high not in (None, band.low) for band in bands])
    is_open = np.array([band.high is None for band in bands])
    remedy = msg("Give each person's age in completed years. Only the highest may be open, as in 85+.")
    refuse(records, grouped | (is_open & (ages < ages.max())), "age", msg("The age is a group."), remedy)
    refuse(records, ages > OLDEST, "age", msg("The age is over {oldest}.", oldest=OLDEST), msg("Mend it."))
    return ages, int(ages.max()) if is_open.any() else None


def _top_age(ages: Array, stated: int | None) -> int | None:
    top = stated or heaped_age(ages)
    if top is None or top == OLDEST or not (ages == top).any():
        return None
    if ages.max() > top:
        cause = msg("top_age is {top}, but the persons' ages go up to {oldest}.", top=top, oldest=ages.max())
        raise InputError(cause, msg("Clear it, or mend it."), setting="top_age")
    note(
        msg(
            "Age {top} is read as {top} and over, and its persons are spread over older ages. To keep them "
            "at {top}, set top_age to {oldest}.",
            top=top,
            oldest=OLDEST,
        )
    )
    return top


def _sexes(records: Records) -> Array:
    sexes = pd.Index(SEXES).get_indexer(pd.Index(records.labels("sex")))
    refuse(records, sexes < 0, "sex", msg("A person cannot be of both sexes."), msg("Write female or male."))
    return sexes


def _variables(records: Records, dated: int, year: int) -> dict[str, Array]:
    """If the run starts in another year than the persons are dated, their past moves with them."""
    columns = {name: categories(records, name) for name in CATEGORIES}
    columns["orphan"] = columns["orphan"].clip(0)
    columns |= {name: whole(records, name, 0, OLDEST) for name in COUNTS}
    past = {name: whole(records, name, dated - OLDEST, dated) for name in YEARS}
    return columns | {name: np.where(then == NONE, NONE, then + year - dated) for name, then in past.items()}


def _communal(records: Records, communal: Array, household: Ints) -> Array:
    mixed = ~communal & (np.bincount(household, communal) > 0)[household]
    cause = msg("Others in this household live in a communal establishment.")
    refuse(records, mixed, "dwelling", cause, msg("Give all its members the same dwelling."))
    return communal


def _weights(records: Records, household: Ints) -> Floats | None:
    if not records.has("weight") or np.isnan(weights := records.numbers("weight", blank_ok=True)).all():
        return None
    refuse(records, np.isnan(weights), "weight", msg("The weight is missing."), msg("Fill it in."))
    refuse(records, weights < 0, "weight", msg("The weight is negative."), msg("Give 0 or more."))
    if not weights.any():
        raise records.error(
            0, "weight", msg("Every weight is 0."), msg("Give the weights, or remove their column.")
        )
    means = np.bincount(household, weights) / np.bincount(household)
    if (differ := ~np.isclose(weights, means[household], rtol=1e-6)).any():
        count = np.unique(household[differ]).size
        cell = records.cell(int(differ.argmax()), "weight")
        told = plural(
            "In {n:,} household the members' weights differ. It takes their mean.",
            "In {n:,} households the members' weights differ. Each takes their mean.",
            count,
        )
        note(told, cell)
    return means


def _traits(records: Records) -> dict[str, Trait]:
    """The other columns, under the user's own headers."""
    traits = {}
    for header, column in header_names(records).items():
        if column not in _KNOWN:
            name = header if column in DIMENSIONS else column
            if name in BUILT_IN:
                warn(
                    msg(
                        "The column {name} is not used: xlhh works that covariate out. Rename it to keep it.",
                        name=name,
                    )
                )
                continue
            places, groups = pd.factorize(
                np.array([t or None for t in records.text(column)], dtype=object), sort=True
            )
            traits[name] = Trait(tuple(groups), places.astype(np.int32))
    return traits
