"""The provinces' rates, their region, and the territories that cannot be among them."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from xlhh.arrays import ALL, Floats, Ints
from xlhh.demography.ages import OLDEST
from xlhh.demography.territories import Names, match_territories
from xlhh.demography.totals import find_whole, larger_than
from xlhh.errors import InputError
from xlhh.labour.inputs.population import Residents
from xlhh.labour.inputs.rates import Survey, both_sexes, read_survey
from xlhh.labour.model.ages import OPEN_AGE, whole
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.tables import Table


def find_region(survey: Survey, region: str | None) -> tuple[Survey, int]:
    """The rates, and the place of the provinces' region in them. Unnamed rates take its name."""
    territories = survey.territories
    if region is None:
        if len(territories) > 1:
            raise InputError(
                msg(
                    "{setting} is blank, but the rates hold {names}.",
                    setting="region",
                    names=listing(territories),
                ),
                msg("Set it to the one that the provinces belong to."),
                setting="region",
            )
        return survey, 0
    if territories == (ALL,):
        return replace(survey, territories=(region,)), 0
    return survey, Names(territories).index(region, setting="region")


def read_provinces(table: Table, region: str, ages: Ints, year: int = 0) -> Survey:
    """The provinces' rates at the region's ages, without the region itself. If undated, of `year`."""
    names = table.labels("territory")
    if len(names) > 1 and (own := match_territories([region], names)[0]) is not None:
        table = table.keep(~table.matching(territory=names[own]))
    oldest = OLDEST if ages[-1] == OPEN_AGE else ages[-1]
    beyond = np.array([band.low > oldest for band in table.labels("age")])
    if (first := table.labels("age")[0]).low < ages[0] <= (first.high or first.low):
        note(
            msg(
                "The provinces' group {group} is taken to start at {age}, as the region does.",
                group=str(first),
                age=ages[0],
            ),
            table.cell(age=first),
        )
    first_age = int(ages[0]) if first.low < ages[0] else None
    survey = both_sexes(read_survey(table.keep(~beyond[table.codes["age"]]), first_age))
    if survey.ages[0] > ages[0] or survey.ages[-1] < ages[-1]:
        warn(
            msg(
                "The provinces' rates cover ages {own} and the region's {region}. At the other ages a "
                "province follows the region's curve, above or below it as at the nearest age that it has.",
                own=str(whole(survey.ages)),
                region=str(whole(ages)),
            ),
            table.cell(),
        )
    return survey if table.has("year") else replace(survey, years=np.array([year]))


def only_parts(survey: Survey, region: str, residents: Residents, year: int, ages: Ints) -> Survey:
    """Without any territory that has more people than the region, such as its country."""
    people = residents.counts([region, *survey.territories], np.array([year]), ages)[0]
    larger = larger_than(people[1:], people[0])
    if not larger.any() or larger.all():
        return survey
    names = [name for name, large in zip(survey.territories, larger, strict=True) if large]
    warn(
        msg(
            "Left out of the provinces, as larger than {region}: {names}.",
            region=region,
            names=listing(names),
        ),
        survey.table.cell(territory=names[0]),
    )
    return survey.of(np.flatnonzero(~larger).tolist())


def warn_if_total(names: tuple[str, ...], people: Floats) -> None:
    """A total among provinces would count everyone twice. `people` is (province, year, sex, age)."""
    if (place := find_whole(people[:, 0].sum(axis=-1))) is not None:
        warn(
            msg(
                "{territory} has as many people as the smaller provinces together. "
                "If it is a total and not a province, remove it.",
                territory=names[place],
            )
        )
