"""Spain from 2009: the survey's persons, the real death and fertility rates, and the published households."""

import pandas as pd

from tests.microsim import runs
from tests.support import shared
from xlhh.microsim.model.codes import EMIGRATION, IMMIGRATION
from xlhh.microsim.report.results import Results

CLOSED = dict.fromkeys((*EMIGRATION, *IMMIGRATION), "no")


def decade(calibrated=True, held=(), **settings):
    """The study, and by year up to 2019 the households and the one-person share, simulated and observed.

    The calibration is given no figure of households after 2014. The observed ones are brought to the level
    of the persons in 2009. The events `held` keep their tables.
    """

    def read(name, last):
        return pd.read_csv(shared(f"data/{name}.csv"), dtype={"age": str}).query(f"2009 <= year <= {last}")

    tables = {
        "persons": shared("data/microsim/spain_2009_persons.csv"),
        "death": read("population/spain_mortality", 2018),
        "birth": read("population/spain_fertility", 2018),
        "observed_sizes": read("sizes/spain_with_2021_break", 2014) if calibrated else None,
        "factors": runs.rows("event factor", *((event, 1) for event in held)) if held else None,
    }
    study = runs.study(tables, to_year=2019, **settings)
    sizes = Results(study.simulate()).real("sizes").mean(axis=0)
    observed = read("sizes/spain_with_2021_break", 2019).set_index("year").drop(columns="territory")
    found = pd.DataFrame(
        {"households": sizes.sum(axis=1), "alone": sizes[:, 0] / sizes.sum(axis=1)}, observed.index
    )
    totals = observed.sum(axis=1)
    shares = observed["1"] / totals
    return study, found.assign(
        observed_households=totals / totals[2009] * found.households[2009],
        observed_alone=shares - shares[2009] + found.alone[2009],
    )
