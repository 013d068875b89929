"""The sheets education and study_end, read and checked."""

from __future__ import annotations

import numpy as np

from xlhh.arrays import SEXES, Floats
from xlhh.errors import InputError
from xlhh.messages import msg
from xlhh.microsim.inputs.schedules import read_schedule
from xlhh.microsim.model.codes import LEVELS
from xlhh.microsim.model.start.schooling import Schooling
from xlhh.tables import Schema, Table

EDUCATION = Schema(("education",), ("parents_education", "sex", "year"), ("share",))
STUDY_END = Schema(("age",), ("education", "sex", "year"), ("share",))


def read_schooling(education: Table, study_end: Table) -> Schooling:
    """Shares may be counts, percent or fractions: each distribution is scaled to sum to 1."""
    if any(band.high is None for band in study_end.labels("age")):
        raise study_end.error(
            msg("Studies cannot end in an open age group."),
            msg("Close it, as in 25-29."),
            age=study_end.labels("age")[-1],
        )
    levels = read_schedule(education, words=[("parents_education", LEVELS), ("education", LEVELS)])
    ends = read_schedule(study_end, words=[("education", LEVELS)])
    _refuse_empty(education, levels.values.sum(axis=(2, 4)), "parents_education")
    _refuse_empty(study_end, ends.values.sum(axis=3), "education")
    return Schooling(levels, ends)


def _refuse_empty(table: Table, sums: Floats, dimension: str) -> None:
    if (sums <= 0).any():
        _, level, sex = np.argwhere(sums <= 0)[0]
        raise InputError(
            msg(
                "The table {table} has no shares for {dimension} {level}, sex {sex}.",
                table=table.name,
                dimension=dimension,
                level=LEVELS[level],
                sex=SEXES[sex],
            ),
            msg("Add them."),
            table.cell(),
        )
