"""A survey's rates by single age, with a word about whatever had to be estimated or left out."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import Band, Bools, Floats, Ints
from xlhh.demography.age_labels import parse_groups
from xlhh.errors import InputError
from xlhh.labour.inputs.rates import Survey
from xlhh.labour.model.ages import OPEN_AGE, whole
from xlhh.labour.model.graduation import CurveOptions, Rates, graduated
from xlhh.messages import listing, msg
from xlhh.notices import note, warn
from xlhh.settings import Settings, typed


def observed_curves(survey: Survey, settings: Settings) -> Rates:
    """Each series' curve, from its youngest to its oldest observed age."""
    covered = survey.covered
    inside = (
        np.maximum.accumulate(covered, axis=3) & np.maximum.accumulate(covered[..., ::-1], axis=3)[..., ::-1]
    )
    if gaps := _named(survey, inside & ~covered):
        warn(_estimated(gaps[0]), gaps[1])
    if beyond := _named(survey, ~inside & covered.any(axis=3, keepdims=True)):
        note(msg("Ages beyond the observed groups are left out: {where}.", where=beyond[0]), beyond[1])
    values = np.where(inside, graduated(survey, survey.ages, typed(CurveOptions, settings)), np.nan)
    return Rates(survey.territories, survey.years, survey.ages, values, survey.sexes)


def as_given(survey: Survey, settings: Settings, weights: Floats | None = None) -> Rates:
    """Rates by single age, unsmoothed. A year that lacks a sex, or half of the ages, is NaN."""
    covered, ages, usable = survey.covered, survey.ages, survey.usable
    if gaps := _named(survey, usable & ~covered.all(axis=(2, 3))):
        warn(_estimated(gaps[0]), gaps[1])
    if unusable := _named(survey, ~usable & covered.any(axis=(2, 3))):
        warn(msg("Years that lack a sex or most ages are left out: {where}.", where=unusable[0]), unusable[1])
    values = graduated(survey, ages, typed(CurveOptions, settings, smooth=False), weights)
    return Rates(survey.territories, survey.years, ages, np.where(usable[..., None, None], values, np.nan))


def read_age_groups(settings: Settings, ages: Ints) -> tuple[Band, ...]:
    """The groups of the setting age_groups, each of which must lie within `ages`."""
    bands, covered = parse_groups("age_groups", settings["age_groups"]), whole(ages)
    for band in bands:
        too_old = covered.high is not None if band.high is None else band.high > min(ages[-1], OPEN_AGE - 1)
        if too_old or not ages[0] <= band.low <= ages[-1]:
            raise InputError(
                msg(
                    "{setting} asks for {group}, but the rates cover {ages}.",
                    setting="age_groups",
                    group=str(band),
                    ages=str(covered),
                ),
                msg("Keep within those ages, and do not split {age}+, which is one group.", age=OPEN_AGE),
                setting="age_groups",
            )
    return bands


def warn_if_closed(ages: Ints) -> None:
    """Rates that stop at some age say nothing of older people."""
    if ages[-1] < OPEN_AGE:
        warn(
            msg(
                "The rates stop at age {age}, so older people are not counted. "
                "If the last age holds everyone older too, write it as {age}+.",
                age=ages[-1],
            )
        )


def _estimated(where: str) -> str:
    return msg("Missing rates are interpolated from the ages around them: {where}.", where=where)


def _named(survey: Survey, marked: Bools) -> tuple[str, str] | None:
    """Each (territory, year, ...) with a mark, and the cells of the first; None if there is none."""
    if not (found := np.argwhere(marked.reshape(*marked.shape[:2], -1).any(axis=2))).size:
        return None
    names = (f"{survey.territories[t]} {survey.years[y] or ''}".strip() for t, y in found)
    return listing(names), survey.cell(*found[0])
