import numpy as np

from tests.population.cases import PLACES
from xlhh.population import example
from xlhh.population.inputs.assembly import forecast
from xlhh.population.inputs.base_population import POPULATION
from xlhh.population.inputs.components import Tables
from xlhh.population.inputs.immigrants import IMMIGRANTS
from xlhh.population.inputs.rates import FERTILITY, MORTALITY
from xlhh.population.model.cohort_component import total
from xlhh.population.options import FORECAST_SETTINGS
from xlhh.settings import Entry, resolve
from xlhh.tables import read_table


def model(ranges=None, **settings):
    sheets = example.tables(*PLACES)
    schemas = {
        "population": POPULATION,
        "mortality": MORTALITY,
        "fertility": FERTILITY,
        "immigrants": IMMIGRANTS,
    }
    tables = Tables(
        **{name: read_table(sheets[name], schema, name) for name, schema in schemas.items()}, ranges=ranges
    )
    return forecast(
        tables, 2045, resolve(FORECAST_SETTINGS, [Entry(*item) for item in settings.items()])
    ).model


def test_blocks_of_paths_equal_the_whole_run():
    fitted = model(paths=300)
    assert np.array_equal(fitted.populations("high", slice(100, 140)), fitted.populations("high")[100:140])


def test_the_stock_becomes_flows_that_replace_its_deaths_and_scenarios_share_their_rates():
    fitted = model({"small": (0.12, 0.13), "large": (0.25, 0.3)}, paths=40)
    small, large = (list(fitted.run(name)) for name in ("small", "large"))
    assert np.array_equal(small[-1].mortality[0], large[-1].mortality[0])
    assert (total(large[-1].population) > total(small[-1].population)).all()
    stock = fitted.stocks["small"].paths
    assert (stock.max(axis=(0, 2)) < 0.13 * total(fitted.start.persons)).all()
    flows = np.stack([year.flows.net_migration for year in small], axis=-1)
    dying = (flows - np.diff(stock)) / stock[..., :-1]
    assert 0.001 < dying.min() < dying.max() < 0.012
    assert (np.diff(dying) > 0).all()
