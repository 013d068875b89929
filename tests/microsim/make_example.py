"""Generate the template's population: python -m tests.microsim.make_example

The illustrative tables run for 120 years from persons who live alone, which forgets that start. A past with
more births, deaths and lasting unions leaves a population that is about to age, in smaller households.
"""

import numpy as np
import pandas as pd

from tests.microsim import runs
from tests.support import ROOT
from xlhh.microsim import example
from xlhh.microsim.model.engine import history
from xlhh.microsim.model.households import Situation
from xlhh.microsim.model.start.expand import copies_of, expand
from xlhh.microsim.report.census import persons_frame

YEAR, YEARS, ROWS, POPULATION = 2025, 120, 2000, 1_000_000
PAST = {
    "birth": (1990, 2),
    "death": (2015, 1.9),
    "emigration_abroad": (2024, 0.4),
    "emigration_other_regions": (2024, 0.5),
    "leaving_home": (2024, 0.6),
    "union_dissolution": (2015, 0.5),
    "union_formation": (2000, 1.5),
}
"""By event: the last year of the past, and the relative risk until then."""
LEFT_OUT = ["position", "reference", "school", "source_id", "orphan"]


def main():
    rng, count = np.random.default_rng(1), 60_000
    ids = np.arange(1, count + 1)
    sexes, ages = rng.choice(["female", "male"], count), rng.integers(18, 40, count)
    first = pd.DataFrame({"person_id": ids, "household_id": ids, "sex": sexes, "age": ages})
    risks = example.table("relative_risks")
    for event, (until, risk) in PAST.items():
        risks.loc[len(risks)] = [event, "year", f"1900-{until}", risk, None, None]
    model = runs.model({"persons": first, "relative_risks": risks}, base_year=YEAR - YEARS, years=YEARS)
    *_, (_, now) = history(model, 0)
    now.people.household = rng.permutation(now.people.households)[now.people.household]
    people = expand(now.people, copies_of(now.people, np.ones(now.people.households), ROWS, rng))
    frame = persons_frame(model, Situation(people, YEAR, 18)).drop(columns=LEFT_OUT)
    frame.pop("weight")
    frame.insert(frame.columns.get_loc("dwelling"), "weight", POPULATION // ROWS)
    frame.to_csv(ROOT / "xlhh/microsim/example/illustrative_persons.csv", index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
