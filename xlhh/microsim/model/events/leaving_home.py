"""Moves that form no couple: from the parental home, communal establishments and complex households.

Each adult at risk moves with the probability of the event's table times the relative risks, and takes partner
and dependent children along (Turci and others 2010, sections 2.6 and 2.11 to 2.14). A complex household
holds adults who are not of one family.
"""

from __future__ import annotations

from xlhh.microsim.model.events.moves import part, set_up_home
from xlhh.microsim.model.selection.partners import match_hosts
from xlhh.microsim.model.year import Year


def leave_home(year: Year) -> None:
    """Adults who live with a parent set up their own household."""
    people, now = year.people, year.situation()
    leavers = year.befall("leaving_home", now, now.with_parents & now.adult & ~people.communal)
    year.record("leaving_home", leavers)
    people.left_home_year[leavers] = year.year
    set_up_home(now, leavers)


def change_communal(year: Year) -> None:
    """Entry and exit are both drawn from where people lived before either.

    An entrant goes alone, and is a household of one. A union ends, since partners live together; a marriage
    does not.
    """
    people, now = year.people, year.situation()
    here = people.age >= 0
    flows = (("communal_entry", here & ~people.communal), ("communal_exit", here & people.communal))
    drawn = {event: year.befall(event, now, who) for event, who in flows if event in year.model.events}
    if (entrants := drawn.get("communal_entry")) is not None:
        year.record("communal_entry", entrants, people.partner[entrants])
        part(people, entrants)
        people.rehouse(entrants, people.new_households(entrants.size))
        people.communal[entrants] = True
    if (leavers := drawn.get("communal_exit")) is not None:
        year.record("communal_exit", leavers)
        people.left_communal_year[leavers] = year.year
        set_up_home(now, leavers)


def leave_complex(year: Year) -> None:
    """Adults with no partner or parent at home leave an adult who is not their own child."""
    now = year.situation()
    leavers = year.befall("complex_exit", now, now.lodger)
    year.record("complex_exit", leavers)
    set_up_home(now, leavers)


def join_complex(year: Year) -> None:
    """Adults who live alone join the household of an adult who is staying put."""
    people, now = year.people, year.situation()
    able = now.adult & ~people.communal
    seekers = year.befall("complex_entry", now, now.alone & able)
    able[seekers] = False
    if not able.any():
        year.unmet["complex_entry"] += seekers.size
        return
    weights = year.model.matching["complex_entry"]
    hosts = match_hosts(now, seekers, able, weights, year.options.candidates, year.rng)
    year.record("complex_entry", seekers, hosts)
    people.rehouse(seekers, people.household[hosts])
