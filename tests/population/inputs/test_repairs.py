import numpy as np
import pytest

from tests.population.cases import AGES, GOMPERTZ, deaths
from xlhh.notices import collect_warnings
from xlhh.population.inputs.rates import MORTALITY, death_rates
from xlhh.tables import read_table


@pytest.mark.parametrize(("age", "severity"), [(40, "warning"), (99, "note")])
def test_a_repair_is_a_warning_only_where_many_are_alive(age, severity):
    table = read_table(deaths(np.where(age == AGES, np.nan, GOMPERTZ)), MORTALITY, "mortality")
    with collect_warnings() as notices:
        rates = death_rates(table, {"mortality_per": None})
    assert [notice.severity for notice in notices] == [severity]
    assert rates.repairs[0]["age"].tolist() == [age, age]
