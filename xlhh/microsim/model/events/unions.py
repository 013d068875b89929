"""Unions end, form and become marriages (Turci and others 2010, sections 2.7 to 2.9).

The model is female-dominant: each event is drawn for the woman, by her age and covariates, and the man
follows. So the two sexes always agree on the number of couples, and men's rates are a result.
"""

from __future__ import annotations

import numpy as np

from xlhh.arrays import FEMALE, MALE, Bools
from xlhh.microsim.model.codes import DIVORCED, MARRIED, OLDEST, SEPARATED
from xlhh.microsim.model.events.moves import move, part, set_up_home
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.selection.partners import match_partners
from xlhh.microsim.model.year import Year


def _one_of_each_couple(now: Situation) -> Bools:
    """The woman; in a couple of one sex, the partner who comes first in the file."""
    sex, partner = now.people.sex, now.people.partner
    theirs = sex[partner]
    chosen = now.partnered & (sex < theirs)
    alike = np.flatnonzero(now.partnered & (sex == theirs))
    chosen[alike[alike < partner[alike]]] = True
    return chosen


def dissolve(year: Year) -> None:
    """He leaves and she keeps the home and the children, unless they live with his parents."""
    people, now = year.people, year.situation()
    women = year.befall("union_dissolution", now, _one_of_each_couple(now) & ~people.communal)
    men = people.partner[women]
    year.record("union_dissolution", women, men)
    married = now.married[women]
    people.marital[women[married]] = people.marital[men[married]] = DIVORCED
    his_home = people.together(men, people.mother[men]) | people.together(men, people.father[men])
    part(people, women)
    set_up_home(now, np.where(his_home, women, men))


def unite(year: Year) -> None:
    """He joins her household. If that is her parents', most couples set up their own."""
    people, now, options = year.people, year.situation(), year.options
    free = ~now.partnered & now.adult & ~people.communal
    women = year.befall("union_formation", now, free & (people.sex == FEMALE))
    weights, single_men = year.model.matching["union_formation"], np.flatnonzero(free & (people.sex == MALE))
    men = match_partners(now, women, single_men, weights, options.age_gap, options.candidates, year.rng)
    year.unmet["union_formation"] += int(np.count_nonzero(men < 0))
    women, men = women[men >= 0], men[men >= 0]
    year.record("union_formation", women, men)
    leaves = now.with_parents[women] & (year.rng.random(women.size) >= options.stay_with_parents)
    homes = people.household[women]
    homes[leaves] = people.new_households(int(leaves.sum()))
    movers = np.concatenate([men, women[leaves]])
    people.left_home_year[movers[now.with_parents[movers]]] = year.year
    move(now, movers, np.concatenate([homes, homes[leaves]]))
    both = np.concatenate([women, men])
    people.partner[both], people.partnered[both] = np.concatenate([men, women]), True
    people.marital[both[people.marital[both] == MARRIED]] = SEPARATED
    people.former_marital[both], people.union_year[both] = people.marital[both], year.year
    people.union_order[both] = np.minimum(people.union_order[both] + 1, OLDEST)


def marry(year: Year) -> None:
    """Cohabiting couples marry. Those formed this year, of union_duration 0, are the direct marriages."""
    people, now = year.people, year.situation()
    women = year.befall("marriage", now, _one_of_each_couple(now) & ~now.married)
    people.marital[women] = people.marital[people.partner[women]] = MARRIED
    year.record("marriage", women, people.partner[women])
