"""Death and birth (Turci and others 2010, sections 2.1 and 2.10).

A table of probabilities is multiplied by the relative risks r. A table of published rates fixes the events
expected, E, among all those of one sex and age, and the relative risks only share them out:

    p(i) = E * r(i) / sum of r over those at risk

so the mean of many replicates is the cohort-component projection with the same rates.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, Floats, Ints, quotient
from xlhh.microsim.model import codes
from xlhh.microsim.model.codes import AGES, NONE, OLDEST, Array
from xlhh.microsim.model.events.moves import part, rehome
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.schedules import cohort_rates, death_chances, life_expectancy
from xlhh.microsim.model.year import Entries, Year

_ROUNDS = 20


def die(year: Year) -> None:
    """The dead leave widows, widowers and orphans, and their links are severed."""
    people, now, schedule = year.people, year.situation(), year.model.schedules["death"]
    rows = np.arange(len(people))
    table, cells = death_chances(schedule, year.year)[0].ravel(), now.cells.astype(np.intp)
    risks = year.model.risks.of("death", now, rows)
    persons = np.bincount(cells, minlength=table.size)
    if schedule.measure != "probability":
        chances = share_out(table * persons, cells, risks)
    else:
        chances = np.minimum(table.take(cells) * risks, 1)
        table = np.divide(np.bincount(cells, chances, table.size), persons, out=table, where=persons > 0)
    year.life_expectancy = life_expectancy(
        _aligned(year, table, persons).reshape(-1, AGES), _infant_chances(year)
    )
    dead = year.draw("death", now, rows, chances)
    year.record("death", dead)
    _bereave(year, now, dead)
    year.departed.append(dead)


def _aligned(year: Year, chances: Floats, persons: Ints) -> Floats:
    """The mean risk of death by sex and age, scaled to the totals if there are any."""
    if (target := year.target("death")) is None:
        return chances
    expected = np.bincount(target.cells + 1, chances * persons, target.totals.size + 1)[1:]
    return np.minimum(
        chances * np.append(quotient(target.totals, expected.astype(float), 1.0), 1)[target.cells], 1
    )


def _infant_chances(year: Year) -> Floats:
    """Death rates cover the year of birth too, unless the deaths at age 0 meet a total."""
    chances = death_chances(year.model.schedules["death"], year.year)[1]
    target = year.target("death")
    return chances if target is None else chances * (target.cells[::AGES] == NONE)


def _bereave(year: Year, now: Situation, dead: Ints) -> None:
    """The dead wait in a communal household, with no links, to be removed with the emigrants in one pass."""
    people = year.people
    gone = np.zeros(len(people) + 1, dtype=bool)
    gone[dead] = True
    married = dead[(people.marital[dead] == codes.MARRIED) & (people.partner[dead] >= 0)]
    partners = people.partner[married]
    spouses = partners[(people.marital[partners] == codes.MARRIED) & ~gone[partners]]
    year.record("widowhood", spouses, people.partner[spouses])
    people.marital[spouses] = codes.WIDOWED
    part(people, dead)
    links = (people.mother, people.father)
    orphans = [np.flatnonzero(gone[link] & ~gone[:-1]) for link in links]
    for bit, (link, rows) in enumerate(zip(links, orphans, strict=True), 1):
        people.orphan[rows] |= bit
        minors = rows[~now.adult[rows]]
        year.record("orphanhood", minors, link[minors])
    people.rehouse(dead, people.new_households(1))
    people.communal[dead] = True
    year.record("rehoming", *rehome(year.situation(), year.rng))
    for link, rows in zip(links, orphans, strict=True):  # only now, as they lead to grandparents and siblings
        link[rows] = link[dead] = NONE


def share_out(expected: Floats, cells: Ints, risks: Floats) -> Floats:
    """Probabilities in proportion to the relative risks that add up, in each cell, to what is expected.

    None exceeds 1: what is cut off goes to the others in the cell.
    """

    def scaled(cells: Ints, risks: Floats, amounts: Floats) -> Floats:
        sums = np.bincount(cells, risks, amounts.size)
        return risks * np.divide(amounts, sums, out=np.zeros(amounts.size), where=sums > 0).take(cells)

    chances = scaled(cells, risks, expected)
    if (over := chances > 1).any():
        rows = np.flatnonzero((np.bincount(cells[over], minlength=expected.size) > 0).take(cells))
        own, capped = cells[rows], over[rows]
        for _ in range(_ROUNDS):
            left = np.maximum(expected - np.bincount(own, capped, expected.size), 0)
            chances[rows] = np.where(capped, 1, scaled(own, risks[rows] * ~capped, left))
            if not (more := chances[rows] > 1).any():
                break
            capped |= more
        chances[rows] = np.minimum(chances[rows], 1)
    return chances


def give_birth(year: Year) -> None:
    """At most one child a woman and year, by her age and the child's order."""
    people, now, schedule = year.people, year.situation(), year.model.schedules["birth"]
    table = schedule.at(year.year)[:, FEMALE]
    table = cohort_rates(table) if schedule.measure == "rate" else table
    women = (people.sex == FEMALE) & (table.sum(axis=0) > 0)[people.age]
    rows = np.flatnonzero(women & now.partnered if year.options.mothers == "partnered" else women)
    cells = schedule.class_of.take(people.parity.take(rows) + 1, mode="clip") * AGES + people.age.take(rows)
    risks = year.model.risks.of("birth", now, rows)
    if schedule.measure == "rate":
        expected = (table * np.bincount(people.age[women], minlength=AGES)).ravel()
        chances = share_out(expected, cells, risks)
        year.births_lost = float(expected.sum() - chances.sum())
    else:
        chances = np.minimum(table.take(cells) * risks, 1)
    mothers = year.draw("birth", now, rows, chances)
    babies = _babies(year, mothers)
    year.record("birth", mothers)
    if year.log and mothers.size:
        year.log[-1] = year.log[-1]._replace(other_id=babies["id"])
    year.births_by_age = np.bincount(people.age[mothers], minlength=AGES)
    for parents in (mothers, babies["father"][babies["father"] >= 0]):
        people.parity[parents] = np.minimum(people.parity[parents] + 1, OLDEST)
    survives = _survive_infancy(year, babies)
    people.add({name: column[survives] for name, column in babies.items()}, joining=True)


def _babies(year: Year, mothers: Ints) -> dict[str, Array]:
    """Their age is -1 until the year ends. The father is the mother's partner, if that is a man."""
    people, rng, ratio = year.people, year.rng, year.options.sex_ratio
    fathers = np.where(people.sex[people.partner[mothers]] == FEMALE, NONE, people.partner[mothers])
    sex = (rng.random(mothers.size) < ratio / (1 + ratio)).astype(np.int8)
    parents = np.maximum(people.education[mothers], np.where(fathers >= 0, people.education[fathers], NONE))
    babies = {name: getattr(people, name)[mothers] for name in ("household", "communal", "source")}
    babies |= {"id": people.new_ids(mothers.size), "mother": mothers, "father": fathers, "sex": sex}
    babies |= {"age": np.full(mothers.size, NONE), "parents_education": parents}
    if schooling := year.model.schooling:
        zero = np.zeros(mothers.size, dtype=np.int64)
        babies["education"] = schooling.draw_levels(year.year, sex, parents, zero, zero, rng)
        babies["study_end"] = schooling.draw_ends(year.year, sex, babies["education"], zero, rng)
    return babies


def _survive_infancy(year: Year, babies: dict[str, Array]) -> Array:
    """Which of the newborn live to the end of the year."""
    if "death" not in year.model.events:
        return np.ones(babies["id"].size, dtype=bool)
    chances = _infant_chances(year)
    dies = year.rng.random(babies["id"].size) < chances[babies["sex"]]
    year.counts["death"] += int(dies.sum())
    year.expected["death"] += float(chances[babies["sex"]].sum())
    if year.log is not None and dies.any():
        home, none = year.people.household_ids[babies["household"][dies]], babies["age"][dies]
        year.log.append(Entries("death", babies["id"][dies], home, babies["sex"][dies], none, none))
    return ~dies
