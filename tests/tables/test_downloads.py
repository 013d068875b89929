"""Files as found in public repositories. Each expected value stands in the file, or is worked out from it."""

import pytest

from tests.support import shared
from tests.tables.reading import figures, refusal
from xlhh.demography.population import population_schema
from xlhh.labour.inputs.rates import CURVES
from xlhh.population.inputs.rates import MORTALITY
from xlhh.sizes.inputs.households import HOUSEHOLDS
from xlhh.tables import Schema, read_table

START = population_schema(year=False)


def counts(quantity):
    return Schema(("year", "age"), ("territory", "sex"), quantities=(quantity,))


def download(reference):
    name, mark, sheet = reference.partition("!")
    return f"{shared(f'data/downloads/{name}')}{mark}{sheet}"


READ = {
    "de_destatis_12421-0002.csv": (START, "persons", {"2023 male 0": 385.8, "2024 male 1": 387.8}),
    "de_duesseldorf_haushalte.csv": (None, "households", {"0101 1": 3445, "1009 3+": 377}),
    "es_icane_cantabria.json": (
        CURVES,
        "activity_rate",
        {"2005 male 16-19": (3 + 1.6 + 3.7 + 2.7) / (11.5 + 11.4 + 11.3 + 11.2)},
    ),
    "es_ine_activos.csv": (
        counts("active"),
        None,
        {"Total Nacional 2023 male 16-19": (164.3 + 203.1 + 160.7 + 140.4) / 4},
    ),
    "es_ine_edad_2024.xlsx": (START, "persons", {"2024 male 0": 164763, "2024 female 105+": 676}),
    "es_ine_inmigracion.xlsx": (
        counts("immigration"),
        "immigration",
        {"2021 male 0": 1880, "2021 female 90+": 695},
    ),
    "eurostat_cens_01rhsize.xlsx!Sheet 1": (HOUSEHOLDS, "persons", {"Slovakia 2001 6+": 1053030}),
    "fr_insee_pyramides.xls!France": (START, "persons", {"1991 male 0": 399548, "1991 female 100+": 3418}),
    "gr_elstat_lfs.xlsx!STATUS-SexAge": (CURVES, "activity_rate", {"2024 male 15-19": 0.0642185}),
    "kr_kosis_pop.csv": (START, None, {"Seoul 2024 male 0-4": 105921, "Busan 2024 female 5-9": 56312}),
    "uk_ons_lifetables.xlsx!2017-2019": (MORTALITY, "rate", {"male 0": 0.004276, "female 100": 0.41453}),
    "us_bls_cpsaat03.xlsx": (CURVES, "activity_rate", {"2015 male 16-17": 22.1}),
    "us_cdc_wonder.csv": (counts("deaths"), "deaths", {"2021 0": 19920}),
}


@pytest.mark.parametrize("reference", READ)
def test_a_download_is_read_without_settings(reference):
    schema, quantity, expected = READ[reference]
    table = read_table(download(reference), schema, "data")
    found = figures(table)
    assert (table.quantity, {key: found.get(key) for key in expected}) == (
        quantity,
        pytest.approx(expected, 1e-5),
    )


def test_several_surveys_of_one_date_are_refused_until_a_source_is_chosen():
    path = download("un_desa_hh_size.xlsx")
    assert "Data source category=MICS" in refusal(path, HOUSEHOLDS).remedy
    table = read_table(path, HOUSEHOLDS, "data", {"select": "Data source category=MICS"})
    assert figures(table)["Afghanistan 2010 6+"] == 73.85


def test_a_download_that_lacks_what_is_needed_is_refused_for_that():
    assert "by year" in refusal(download("de_duesseldorf_haushalte.csv"), HOUSEHOLDS).cause
    assert "numbers of arrivals" in refusal(download("es_ine_inmigracion.xlsx"), START).cause


def test_every_download_is_covered():
    covered = {reference.split("!")[0] for reference in READ} | {"un_desa_hh_size.xlsx"}
    assert {path.name for path in shared("data/downloads").iterdir()} <= covered
