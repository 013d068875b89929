"""The microsim template and its run."""

from __future__ import annotations

from functools import partial

from xlhh.arrays import SEXES
from xlhh.microsim import example
from xlhh.microsim.inputs.columns import CATEGORIES
from xlhh.microsim.model import codes
from xlhh.microsim.model.engine import simulate
from xlhh.microsim.options import SETTINGS
from xlhh.microsim.report import charts as figures
from xlhh.microsim.report import summary as results
from xlhh.microsim.report import tables as tabulation
from xlhh.microsim.report.census import open_census
from xlhh.microsim.study import read_model
from xlhh.sheets.kind import Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

_YEARLY = "Yearly probability, by sex and age on 1 January,"
_EMIGRATION = (
    "Yearly probability that a household leaves for {}. With children, size is their number and age the "
    "youngest's. Without, size counts the members and age is the oldest man's, or else the oldest woman's."
)
_IMMIGRATION = (
    "Immigrants from {} a year, by sex and age: per_thousand of the start population; or change that header "
    "to persons and give their number."
)
_HELP = {
    "death": "By sex and age. The last header says what the figures are: rate (deaths per person-year), qx "
    "(from a life table) or probability (of dying in the year, by age on 1 January). Like every event's "
    "sheet, it may have a column year.",
    "emigration_abroad": _EMIGRATION.format("abroad"),
    "emigration_other_regions": _EMIGRATION.format("another region"),
    "immigration_abroad": _IMMIGRATION.format("abroad"),
    "immigration_other_regions": _IMMIGRATION.format("other regions"),
    "education": "The shares of children who reach each level, by sex and the parents' higher level.",
    "study_end": "The shares who end their studies at each age, by sex and level. Used by the event "
    "education.",
    "labour_entry": f"{_YEARLY} that somebody outside the labour force enters it.",
    "labour_exit": f"{_YEARLY} that somebody in the labour force leaves it.",
    "unemployment": "The probability, by sex and age, that an active person is unemployed at the end of "
    "the year.",
    "retirement": f"{_YEARLY} that an inactive person becomes retired.",
    "leaving_home": f"{_YEARLY} that an adult who lives with a parent moves out, other than to form a union.",
    "union_dissolution": "Yearly probability, by the woman's age, that a couple separates.",
    "union_formation": "Yearly probability, by age, that a woman without a partner forms a union.",
    "marriage": "Yearly probability, by the woman's age, that a cohabiting couple marries.",
    "birth": "By the mother's age and, optionally, the child's order. Headed probability: for a woman in a "
    "couple who has had one child fewer. Headed rate: births per person-year of all women, as offices "
    "publish them.",
    "communal_entry": f"{_YEARLY} of moving into a communal establishment.",
    "communal_exit": f"{_YEARLY} of leaving a communal establishment.",
    "complex_exit": f"{_YEARLY} that an adult with no partner or parent at home leaves a shared household.",
    "complex_entry": f"{_YEARLY} that an adult who lives alone joins another household.",
    "relative_risks": "Each row multiplies an event's probability for one group of a covariate, optionally "
    "for one sex or some ages. To add a covariate, add rows. Any column of your own in persons is a "
    "covariate too.",
    "matching": "The weight of each term in the distance between two persons. A candidate partner or host is "
    "chosen with odds exp(-distance).",
}
_CHOICES = {
    "emigration_abroad": {"category": codes.CATEGORIES},
    "emigration_other_regions": {"category": codes.CATEGORIES},
}
INPUTS = (
    InputSheet(
        "persons",
        "A row a person. Needed: person_id, household_id, sex and age; and partner_id, mother_id and "
        "father_id for those who have such a link. Give survey weights as weight. The other columns are "
        "imputed if missing.",
        partial(example.table, "persons"),
        example.PERSONS,
        choices={"sex": SEXES, **CATEGORIES},
    ),
    *(
        InputSheet(
            name,
            text,
            partial(example.table, name),
            example.TABLES,
            required=False,
            choices=_CHOICES.get(name, {}),
            reusable=True,
        )
        for name, text in _HELP.items()
    ),
    InputSheet(
        "alignment",
        "The number of events that must happen, in real persons. A blank year, sex or age means all. "
        "The probabilities then decide only to whom they happen.",
        header_only("event", "year", "sex", "age", "total"),
        required=False,
    ),
)


def run(inputs: Inputs) -> Report:
    """Simulate, write the census files if asked to, and report."""
    with open_census(inputs) as census:
        model = read_model(inputs)
        simulation = simulate(model, census)
        found = results.Results(simulation)
        results.warn_of_shortfalls(found)
        decided = {
            "base_year": model.start.year,
            "simulated_persons": len(model.start.people),
            "workers": simulation.workers,
            "top_age": model.start.top_age,
        }
        measures = {f"{e}s_are": model.schedules[e].measure for e in ("death", "birth") if e in model.events}
        return Report(
            "Household microsimulation",
            results.findings(found),
            [tabulation.headline(found)],
            figures.summary_charts(found),
            figures.galleries(found),
            tabulation.tables(found),
            results.checks(found),
            {**decided, **measures},
        )


KIND = Kind(
    name="microsim",
    title="Household microsimulation",
    purpose=(
        "Follows persons and their households year by year, through deaths, migration, studies, work, "
        "unions, births and moves. Each event has a sheet, which is needed unless Settings switches the "
        "event off."
    ),
    inputs=INPUTS,
    settings=SETTINGS,
    run=run,
    writes_census=True,
    headings={"deaths_are": "The model", "only_events": "The events to simulate"},
)
