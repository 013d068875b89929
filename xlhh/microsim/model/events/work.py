"""The end of studies, and the labour force (Turci and others 2010, sections 2.4 and 2.5).

Activity is a chain of two states, a' = a * (1 - exit) + (1 - a) * entry, so where the probabilities hold for
long the activity rate nears entry / (entry + exit). Unemployment is a share of the active, drawn each year.
"""

from __future__ import annotations

import numpy as np

from xlhh.demography.indicators import WORKING_AGE
from xlhh.microsim.model.codes import EMPLOYED, INACTIVE, OLDEST, RETIRED, UNEMPLOYED
from xlhh.microsim.model.year import Year


def end_studies(year: Year) -> None:
    """Those who reach their imputed age leave. Under alignment, those nearest to it do, and the rest stay."""
    people = year.people
    rows = np.flatnonzero(people.age < people.study_end)
    to_go = (people.study_end.take(rows) - people.age.take(rows) - 1).astype(float)
    leavers = year.draw("education", year.situation(), rows, (to_go == 0).astype(float), keys=to_go)
    due = rows[to_go == 0]
    people.study_end[due] = np.minimum(people.study_end[due] + 1, OLDEST)
    people.study_end[leavers] = people.age[leavers] + 1
    year.record("education", leavers)


def work(year: Year) -> None:
    """Entry and exit are both drawn from the status before either. Then unemployment, then retirement."""
    people, now, events = year.people, year.situation(), year.model.events
    of_age, active = people.age >= WORKING_AGE - 1, people.labour <= UNEMPLOYED
    flows = (("labour_entry", of_age & ~active, EMPLOYED), ("labour_exit", active, INACTIVE))
    drawn = [(name, year.befall(name, now, who), status) for name, who, status in flows if name in events]
    for name, rows, status in drawn:
        people.labour[rows] = status
        year.record(name, rows)
    if "unemployment" in events:
        jobless = year.befall("unemployment", now, people.labour <= UNEMPLOYED)
        people.labour[people.labour == UNEMPLOYED] = EMPLOYED
        people.labour[jobless] = UNEMPLOYED
        year.record("unemployment", jobless)
    if "retirement" in events:
        retiring = year.befall("retirement", now, of_age & (people.labour == INACTIVE))
        people.labour[retiring] = RETIRED
        year.record("retirement", retiring)
