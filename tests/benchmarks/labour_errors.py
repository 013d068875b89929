"""`python -m tests.benchmarks.labour_errors` rebuilds the pooled errors that ship, from ../shared."""

import warnings
from functools import cache

import pandas as pd

from tests.labour import cases
from tests.support import ROOT
from xlhh.labour.inputs.pooled import FILE, errors_frame
from xlhh.labour.inputs.rates import RATES, both_sexes, read_survey
from xlhh.labour.model.errors import HORIZONS, past_errors, survey_noise
from xlhh.labour.model.graduation import CurveOptions
from xlhh.labour.model.pooling import pool
from xlhh.labour.model.projection import prepare
from xlhh.tables import read_table


def histories(rates):
    """By territory, its whole history."""
    survey = both_sexes(read_survey(read_table(rates, RATES, "rates")))
    own = {name: survey.of([place]) for place, name in enumerate(survey.territories)}
    return {
        name: prepare(one.in_years(one.usable[0]), int(one.years[-1]), CurveOptions())
        for name, one in own.items()
    }


@cache
def countries():
    return histories(pd.concat([cases.real("oecd_countries"), cases.real("countries_five_year")]))


@cache
def _record(name):
    start = countries()[name]
    return past_errors(start, int(1.2 * HORIZONS[-1]))[0], survey_noise(start)[0]


def pooled(names):
    return pool(*zip(*map(_record, names), strict=True))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    path = ROOT / "xlhh" / "labour" / "example" / FILE
    errors_frame(pooled(countries())).to_csv(path, index=False, lineterminator="\n")
    print(f"Pooled {len(countries())} countries into {path}")
