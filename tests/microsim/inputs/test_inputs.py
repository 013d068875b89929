import numpy as np
import pandas as pd
import pytest

from tests.microsim.runs import assert_sound, censuses, flat, model, persons, rows, singles, study
from tests.support import shared
from xlhh.errors import InputError
from xlhh.microsim import example
from xlhh.notices import collect_warnings

WOMAN, MAN = (1, 1, "female", 40), (2, 1, "male", 45)
COUPLE = [(*WOMAN, 2), (*MAN, 1)]
RISKS = "event covariate group relative_risk"


def start(people, **settings):
    """The first census by person_id, the study and the notices."""
    with collect_warnings() as warnings:
        built = study({"persons": people}, **{"years": 1, "only_events": "death; education"} | settings)
    return censuses(built.model)[0][0].set_index("person_id"), built, " ".join(map(str, warnings))


@pytest.mark.parametrize(
    ("people", "cell", "fault"),
    [
        ([(*WOMAN, 9)], "E2", "partner is not in the table"),
        ([(*WOMAN, None, 1)], "F2", "own mother"),
        ([(*WOMAN, 2), MAN], "E3", "Only the partner states"),
        ([*COUPLE, (3, 1, "female", 30, 2)], "E4", "does not point back"),
        ([(*WOMAN, 2), (2, 2, "male", 45, 1)], "E2", "another household"),
        ([(*WOMAN, 2), (2, 1, "male", 5, 1)], "E2", "under 14"),
        ([(*WOMAN, 2, None, 2), (*MAN, 1)], "G2", "also the partner"),
        ([WOMAN, (*MAN, None, 1)], "F3", "not older"),
        ([*COUPLE, (3, 1, "male", 5, None, 2, 1)], "G4", "father is a woman"),
        ([WOMAN, (3, 1, "male", 5, None, 1, 1)], "G3", "same person"),
        ([WOMAN, (3, 2, "male", 5, None, 1)], "B3", "adult_age"),
    ],
)
def test_a_broken_link_is_repaired_and_reported_or_stops_the_run(people, cell, fault):
    census, built, warnings = start(persons(*people))
    repair = built.repairs[0]
    assert (
        repair.cell == f"persons!{cell}"
        and fault in repair.fault
        and "repaired. The sheet Repairs" in warnings
    )
    assert_sound([census.reset_index()], None)
    with pytest.raises(InputError, match=f"persons!{cell}: .*{fault}.*broken_links"):
        start(persons(*people), broken_links="stop")


def test_what_is_real_is_accepted():
    people = persons(
        *[(1, 1, "female", 40, 2), (2, 1, "female", 45, 1), (3, 1, "male", 5, None, 1, 2)],
        *[(4, 2, "male", 30, None, 1), (5, 2, "male", 30, 0, "NA", "")],
    )
    census, _, warnings = start(people, broken_links="stop")
    assert census.partner_id[1] == 2 and census.father_id[3] == 2 and census.mother_id[4] == 1
    assert "step-parents" in warnings


def test_identifiers_may_be_text_or_start_again_in_each_household():
    lines = [(n, home, sex, 40, 3 - n) for home in ("A-1", "B-7") for n, sex in ((1, "F"), (2, "M"))]
    census, *_ = start(persons(*lines), broken_links="stop")
    assert census.partner_id.tolist() == [2, 1, 4, 3] and census.source_id.tolist() == ["1", "2"] * 2


def test_spanish_headers_and_words_are_read():
    people = rows(
        "id hogar sexo edad pareja estado_civil año",
        (7, 1, "Mujer", 40, "8.0", "Casada", 2020),
        (8, 1, "Hombre", 41, "7.0", "casado", 2020),
    )
    assert start(people)[0].position.to_dict() == {7: "married_no_children", 8: "married_no_children"}


def test_weights_are_expanded_by_household_to_the_size_chosen():
    path = shared("data/microsim/spain_2009_persons.csv")
    given = pd.read_csv(path)
    census, built, warnings = start(path, simulated_persons=100_000)
    assert len(census) == 100_000 and census.weight.sum() == pytest.approx(given.weight.sum())
    original = given.set_index("person_id").loc[census.source_id.astype(int)]
    size = given.household_id.map(given.household_id.value_counts())
    copied = census.household_id.map(census.household_id.value_counts())
    assert (copied.to_numpy() == size.set_axis(given.person_id)[original.index].to_numpy()).all()
    assert census.weight.groupby(copied.clip(upper=5)).sum().tolist() == pytest.approx(
        given.weight.groupby(size.clip(upper=5)).sum().tolist(), rel=0.003
    )
    assert built.model.start.year == 2009 and "Age 85 is read as 85 and over" in warnings
    coded = census.age[original.age.to_numpy() == 85]
    assert coded.min() == 85 and 88 < coded.mean() < 91 and len(built.repairs) == 6


def test_a_link_between_households_leads_to_one_of_the_copies():
    people = persons(WOMAN, (2, 2, "male", 20, None, 1)).assign(weight=[2, 4])
    census, *_ = start(people)
    assert census.mother_id.dropna().tolist() == [1, 2, 1, 2]


def test_select_picks_regions_from_a_larger_file():
    people = singles(12, Provincia=["Cádiz", "Jaén", "Huelva"] * 4)
    census, *_ = start(people, **{"persons.select": "Provincia=cadiz; Provincia=Jaén"})
    assert census.provincia.value_counts().to_dict() == {"Cádiz": 4, "Jaén": 4}
    with pytest.raises(InputError, match="Did you mean 'Huelva'"):
        start(people, **{"persons.select": "Provincia=Huelba"})


def test_an_open_age_is_spread_unless_told_otherwise():
    people = singles(200).astype({"age": object})
    people.loc[100:, "age"] = "80+"
    assert start(people)[0].age.max() > 85 and start(people, top_age=120)[0].age.max() == 80


def test_missing_values_are_imputed_from_like_persons_and_reported():
    people = singles(400, labour=["employed", "inactive"] * 150 + [None] * 100)
    census, built, warnings = start(people)
    assert census.labour.tolist() == ["employed", "inactive"] * 200 and census.education.notna().all()
    assert ("labour", 100) in [item[:2] for item in built.model.start.imputed] and "imputed for" in warnings


def test_without_donors_activity_follows_the_entry_and_exit_probabilities():
    built = model({"persons": singles(4000), "labour_entry": flat(0.3), "labour_exit": flat(0.1)})
    assert (built.start.people.labour <= 1).mean() == pytest.approx(0.75, abs=0.03)


def test_the_example_needs_no_repair_and_no_imputation():
    with collect_warnings() as warnings:
        model()
    assert warnings == []


def test_a_wide_table_in_percent_reads_like_a_long_one():
    long = example.table("labour_exit")
    wide = (
        (100 * long.pivot(index="age", columns="sex", values="probability"))
        .reset_index()
        .rename_axis(columns=None)
    )
    expected = model(only_events="labour_exit").schedules["labour_exit"].at(2025)
    found = model({"labour_exit": wide}, only_events="labour_exit", **{"labour_exit.unit": "percent"})
    assert np.allclose(found.schedules["labour_exit"].at(2025), expected)


@pytest.mark.parametrize(
    "sheet", [rows("year persons", (2020, 9), (2030, 9)), rows("sex persons", ("female", 4), ("male", 5))]
)
def test_immigration_may_be_a_bare_total(sheet):
    _, log = censuses(
        model(
            {"persons": singles(100), "immigration_abroad": sheet}, only_events="immigration_abroad", years=1
        )
    )
    assert len(log) == 9


@pytest.mark.parametrize(
    ("sheet", "table", "message"),
    [
        ("persons", persons(WOMAN).drop(columns="age"), "no column age"),
        ("persons", persons(*COUPLE, (3, 2, "male", 30), MAN), "persons!A5: Two persons"),
        ("persons", persons((1, None, "male", 30)), "persons!B2: The household_id is missing"),
        ("persons", persons((1, 1, "male", "30-34")), "persons!D2: The age is a group"),
        ("persons", persons((1, 1, "male", 140)), "persons!D2: The age is over 120"),
        ("persons", persons((1, 1, "total", 30)), "persons!C2"),
        ("persons", persons(WOMAN).assign(marital="maried"), "persons!I2: .*Did you mean 'married'"),
        ("persons", persons(WOMAN).assign(parity=1.5), "persons!I2: The parity cannot be 1.5"),
        ("persons", persons(*COUPLE).assign(weight=[3, None]), "persons!I3: The weight is missing"),
        ("persons", persons(*COUPLE).assign(weight=-1), "persons!I2: The weight is negative"),
        ("persons", persons(*COUPLE).assign(year=[2020, 2021]), "persons!H3: .*more than one year"),
        ("persons", persons(*COUPLE).assign(dwelling=["communal", None]), "persons!I3: Others"),
        ("marriage", None, "marriage!A1: .*set marriage to no"),
        ("matching", None, "matching!A1: .*empty"),
        ("marriage", flat(12), "marriage!C2: 12 is over 1.*marriage.unit"),
        ("marriage", flat(-0.1), "negative"),
        ("marriage", rows("age probability", ("15-29", 0.1), ("30+", None)), "marriage!B3: .*missing"),
        ("labour_exit", flat(0.1)[:1], "no figures for the sex male"),
        ("death", flat(0.1, "20+"), "lacks figures for age 0"),
        ("death", rows("age female male", ("0+", 0.1, 0.1)), "deaths_are"),
        ("birth", rows("order age probability", ("first", "15-49", 0.1)), "order 'first'"),
        ("emigration_abroad", rows("category age probability", ("lone_parents", "0+", 0.1)), "lone_parent'"),
        ("education", rows("parents_education education share", ("low", "low", 1)), "no shares for"),
        ("immigration_abroad", rows("age persons", ("0+", 1e12)), "over 50,000,000"),
        ("relative_risks", rows(RISKS, ("deaths", "alone", "yes", 2)), "A2: .*Did you mean 'death'"),
        ("relative_risks", rows(RISKS, ("death", "smoker", "yes", 2)), "B2: There is no covariate"),
        ("relative_risks", rows(RISKS, ("death", "marital", "widow", 2)), "C2: .*'widowed'"),
        ("relative_risks", rows(RISKS, ("death", "alone", "yes", -2)), "D2: A relative risk cannot"),
        ("relative_risks", rows(RISKS, ("birth", "parity", "1-3", 2), ("birth", "parity", "3+", 2)), "C3"),
        ("relative_risks", rows(f"{RISKS} year", ("death", "alone", "yes", 2, 2030)), "E1: .*column year"),
        ("alignment", rows("event sex total", ("death", None, 9), ("death", "male", 4)), "C3: .*its parts"),
        ("alignment", rows("event sex total", ("birth", "male", 4)), "B2: .*woman's age"),
        ("matching", rows("event term weight", ("union_formation", "kin", 1)), "B2: .*no term 'kin'"),
    ],
)
def test_bad_input_names_the_cell_and_the_remedy(sheet, table, message):
    with pytest.raises(InputError, match=message) as caught:
        model({"persons": persons(*COUPLE), sheet: table})
    assert caught.value.remedy and caught.value.cell


def test_a_misspelt_event_in_only_events_is_an_error():
    with pytest.raises(InputError, match="Did you mean 'birth'"):
        model(only_events="death; births")


@pytest.mark.parametrize(
    ("settings", "last"),
    [({}, 2050), ({"years": 3}, 2028), ({"to_year": 2031}, 2031), ({"years": 25, "to_year": 2031}, 2031)],
)
def test_to_year_or_else_years_ends_the_run(settings, last):
    assert model(only_events="death", **settings).years == range(2025, last)


@pytest.mark.parametrize("to_year", [2025, 2176])
def test_to_year_lies_after_the_start_and_within_reach(to_year):
    with pytest.raises(InputError, match="from 2026 to 2175") as caught:
        model(to_year=to_year)
    assert caught.value.setting == "to_year"
