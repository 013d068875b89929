"""The microsim template and its run."""

from __future__ import annotations

from functools import partial

from xlhh.arrays import SEXES
from xlhh.messages import msg, sentences
from xlhh.microsim import example
from xlhh.microsim.inputs.columns import CATEGORIES
from xlhh.microsim.inputs.hazards import SCHEMAS
from xlhh.microsim.inputs.schooling import EDUCATION, STUDY_END
from xlhh.microsim.inputs.stocks import BY_SIZE, BY_TYPE, KINDS
from xlhh.microsim.model import codes
from xlhh.microsim.options import SETTINGS
from xlhh.microsim.report import charts, checks, fitting, summary, tables
from xlhh.microsim.report.census import open_census
from xlhh.microsim.report.publications import explore, publications
from xlhh.microsim.report.results import Results
from xlhh.microsim.study import Study, read_study
from xlhh.sheets.kind import Inputs, InputSheet, Kind, header_only
from xlhh.sheets.report import Report

_EMIGRATION = msg(
    "With children, size is their number and age the youngest's. Without, size counts the members and age is "
    "the oldest man's, or else the oldest woman's."
)
_IMMIGRATION = msg(
    "They are per_thousand of the start population; or change that header to persons and give their number."
)
_HELP = {
    "death": msg(
        "By sex and age. The last header says what the figures are: rate (deaths per "
        "person-year), qx (from a life table) or probability (of dying in the year, by age on 1 "
        "January). Like every event's sheet, it may have a column year."
    ),
    "emigration_abroad": sentences(
        msg("Yearly probability that a household leaves for abroad."), _EMIGRATION
    ),
    "emigration_other_regions": sentences(
        msg("Yearly probability that a household leaves for another region."), _EMIGRATION
    ),
    "immigration_abroad": sentences(msg("Immigrants from abroad a year, by sex and age."), _IMMIGRATION),
    "immigration_other_regions": sentences(
        msg("Immigrants from other regions a year, by sex and age."), _IMMIGRATION
    ),
    "education": msg("The shares of children who reach each level, by sex and the parents' higher level."),
    "study_end": msg(
        "The shares who end their studies at each age, by sex and level. Used by the event education."
    ),
    "labour_entry": msg(
        "Yearly probability, by sex and age on 1 January, that somebody outside the labour force enters it."
    ),
    "labour_exit": msg(
        "Yearly probability, by sex and age on 1 January, that somebody in the labour force leaves it."
    ),
    "unemployment": msg(
        "The probability, by sex and age, that an active person is unemployed at the end of the year."
    ),
    "retirement": msg(
        "Yearly probability, by sex and age on 1 January, that an inactive person becomes retired."
    ),
    "leaving_home": msg(
        "Yearly probability, by sex and age on 1 January, that an adult who lives with a parent "
        "moves out, other than to form a union."
    ),
    "union_dissolution": msg("Yearly probability, by the woman's age, that a couple separates."),
    "union_formation": msg("Yearly probability, by age, that a woman without a partner forms a union."),
    "marriage": msg("Yearly probability, by the woman's age, that a cohabiting couple marries."),
    "birth": msg(
        "By the mother's age and, optionally, the child's order. Headed probability: for a woman "
        "in a couple who has had one child fewer. Headed rate: births per person-year of all "
        "women, as offices publish them."
    ),
    "communal_entry": msg(
        "Yearly probability, by sex and age on 1 January, of moving into a communal establishment."
    ),
    "communal_exit": msg(
        "Yearly probability, by sex and age on 1 January, of leaving a communal establishment."
    ),
    "complex_exit": msg(
        "Yearly probability, by sex and age on 1 January, that an adult with no partner or parent "
        "at home leaves a shared household."
    ),
    "complex_entry": msg(
        "Yearly probability, by sex and age on 1 January, that an adult who lives alone joins "
        "another household."
    ),
    "relative_risks": msg(
        "Each row multiplies an event's probability for one group of a covariate, optionally for "
        "one sex or some ages. To add a covariate, add rows. Any column of your own in persons is "
        "a covariate too."
    ),
    "matching": msg(
        "The weight of each term in the distance between two persons. A candidate partner or host "
        "is chosen with odds exp(-distance)."
    ),
}
_CHOICES = {
    "emigration_abroad": {"category": codes.CATEGORIES},
    "emigration_other_regions": {"category": codes.CATEGORIES},
}
_SCHEMAS = SCHEMAS | {"education": EDUCATION, "study_end": STUDY_END}
INPUTS = (
    InputSheet(
        "persons",
        msg(
            "A row a person. Needed: person_id, household_id, sex and age; and partner_id, mother_id "
            "and father_id for those who have such a link. Give survey weights as weight. The other "
            "columns are imputed if missing."
        ),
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
            schema=_SCHEMAS.get(name),
        )
        for name, text in _HELP.items()
    ),
    InputSheet(
        "alignment",
        msg(
            "The number of events that must happen, in real persons. A blank year, sex or age means "
            "all. The probabilities then decide only to whom they happen."
        ),
        header_only("event", "year", "sex", "age", "total"),
        required=False,
    ),
    InputSheet(
        "observed_sizes",
        msg(
            "Published private households, by year and size; or by year alone. Give the year of the persons "
            "and some later ones. The household events' tables are then scaled, so that the simulation "
            "follows them."
        ),
        header_only("year", "size", "households"),
        schema=BY_SIZE,
        required=False,
    ),
    InputSheet(
        "observed_types",
        msg("The same by type of household, for all types or only some."),
        header_only("year", "type", "households"),
        schema=BY_TYPE,
        required=False,
        choices={"type": tuple(KINDS)},
    ),
    InputSheet(
        "factors",
        msg(
            "Each row multiplies an event's whole table. Copy the results' sheet Factors here to use a "
            "calibration again. An event with a factor is not calibrated; one with a blank factor is."
        ),
        header_only("event", "factor"),
        required=False,
    ),
    InputSheet(
        "waves",
        msg(
            "The same persons in two years, one wave below the other, with the columns of persons. The "
            "tables of work, unions, births and moves are estimated from them, where their sheet is empty "
            "or still holds the example."
        ),
        header_only(
            "year",
            "person_id",
            "household_id",
            "sex",
            "age",
            "partner_id",
            "mother_id",
            "father_id",
            "marital",
            "labour",
            "weight",
        ),
        required=False,
    ),
)


def run(inputs: Inputs) -> Report:
    """Simulate, write the census files if asked to, and report."""
    with open_census(inputs) as census:
        study = read_study(inputs)
        model, simulation = study.model, study.simulate(census.write if census else None)
        results = Results(simulation, inputs.settings["level"])
        checks.warn_of_shortfalls(results)
        fitting.warn_of_misfit(results, study)
        decided = {
            "to_year": model.years.stop,
            "years": len(model.years),
            "base_year": model.start.year,
            "simulated_persons": len(model.start.people),
            "last_fit_year": study.last_fit_year,
            "workers": simulation.workers,
            "top_age": model.start.sample.top_age,
        }
        measures = {f"{e}s_are": model.schedules[e].measure for e in ("death", "birth") if e in model.events}
        return _report(results, study, inputs, {**decided, **measures})


def _report(results: Results, study: Study, inputs: Inputs, decided: dict[str, object]) -> Report:
    galleries, compared = charts.galleries(results, study), fitting.galleries(results, study)
    fitted = fitting.tables(results, study)
    return Report(
        msg("Household microsimulation to {year}", year=int(results.years[-1])),
        findings=summary.findings(results),
        assumptions=summary.assumptions(results, study, inputs),
        headlines=[tables.headline(results)],
        charts=charts.summary_charts(results, study),
        method=summary.method(results, study),
        explore=explore(results, study),
        publications=publications(results),
        galleries=[*compared, *galleries] if inputs.brief else [*galleries, *compared],
        tables=tables.brief_tables(results, study, fitted)
        if inputs.brief
        else [*tables.tables(results, study), *fitted],
        checks=checks.checks(results),
        decided=decided,
    )


KIND = Kind(
    name="microsim",
    title=msg("Household microsimulation"),
    purpose=(
        msg(
            "Follows persons and their households year by year, through deaths, migration, studies, "
            "work, unions, births and moves. Each event has a sheet, which is needed unless Settings "
            "switches the event off."
        )
    ),
    inputs=INPUTS,
    settings=SETTINGS,
    run=run,
    basic=("to_year", "base_year", "simulated_persons", "replicates"),
    brief=True,
    writes_census=True,
    headings={
        "last_fit_year": msg("The run"),
        "deaths_are": msg("The model"),
        "only_events": msg("The events to simulate"),
    },
)
