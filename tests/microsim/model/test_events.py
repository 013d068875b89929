"""Each event alone, made certain, on a few persons."""

import numpy as np
import pandas as pd
import pytest

from tests.microsim.runs import censuses, flat, model, one_year, persons, rows, singles

COUPLE = [(1, 1, "female", 40, 2), (2, 1, "male", 45, 1)]
FAMILY = [*COUPLE, (3, 1, "male", 10, None, 1, 2)]


def dying(*ages):
    """Certain death at these ages, and none at the others."""
    return pd.DataFrame({"age": range(101), "probability": [float(age in ages) for age in range(101)]})


def homes(people):
    return sorted(sorted(members.index) for _, members in people.groupby("household_id"))


def test_a_death_leaves_a_widow_and_an_orphan():
    after, log = one_year(persons(*FAMILY), "death", dying(45))
    assert after.marital[1] == "widowed" and after.partner_id.isna().all()
    assert after.orphan[3] == "father" and pd.isna(after.father_id[3]) and after.mother_id[3] == 1
    assert after.position.tolist() == ["lone_parent", "child"]
    assert log[["event", "person_id"]].to_numpy().tolist() == [
        ["death", 2],
        ["widowhood", 1],
        ["orphanhood", 3],
    ]


def test_a_cohabiting_partner_is_not_widowed():
    after, _ = one_year(persons(*COUPLE).assign(marital="single"), "death", dying(45))
    assert after.marital[1] == "single"


@pytest.mark.parametrize(
    ("kin", "host"), [([(4, 2, "female", 20, None, 1)], 4), ([(8, 2, "female", 75)], 8), ([], 5)]
)
def test_orphans_go_together_to_kin_or_else_to_a_foster_household(kin, host):
    people = persons(*FAMILY, (6, 1, "female", 5, None, 1, 2), (5, 3, "male", 50), (7, 4, "male", 90), *kin)
    people.loc[0, "mother_id"] = 8 if host == 8 else None
    after, log = one_year(people, "death", dying(40, 45))
    assert after.household_id[3] == after.household_id[6] == after.household_id[host]
    assert after.orphan[3] == "both" and (log.event == "rehoming").sum() == 2


def test_with_no_adult_left_children_go_to_a_communal_establishment():
    after, _ = one_year(persons(*FAMILY), "death", dying(40, 45))
    assert after.position.tolist() == ["institutional"]


@pytest.mark.parametrize(
    ("category", "size", "age", "gone"),
    [
        ("couple_with_children", 1, 10, [1, 2, 3]),
        ("lone_parent", 2, 3, [4, 5, 6]),
        ("with_man", 3, 35, [7, 8, 9]),
        ("women_only", 2, 70, [10, 11]),
        ("women_only", 2, 60, []),
    ],
)
def test_whole_households_emigrate_by_category_size_and_age(category, size, age, gone):
    people = persons(
        *FAMILY,
        *[(4, 2, "female", 30), (5, 2, "male", 3, None, 4), (6, 2, "male", 8, None, 4)],
        *[(7, 3, "female", 80), (8, 3, "male", 35), (9, 3, "male", 20)],
        *[(10, 4, "female", 70), (11, 4, "female", 60)],
    )
    sheet = rows("category size age probability", (category, size, age, 1))
    after, log = one_year(people, "emigration_abroad", sheet)
    assert sorted(log.person_id) == gone and len(after) == 11 - len(gone)


def test_immigrants_are_copies_of_recent_arrivals_from_their_own_origin():
    origin = np.repeat(["abroad", "other_region", "abroad"], 40)
    people = singles(120, birthplace=origin, arrival_year=np.repeat([2018, 2018, 2000], 40))
    people["pool"] = np.repeat(["a", "b", "settled"], 40)
    sheet = rows("sex age persons", ("female", "30-59", 7), ("male", "30-59", 4))
    events = "immigration_abroad; immigration_other_regions"
    after, _ = one_year(people, events, sheet, {"immigration_other_regions": sheet})
    new = after[after.arrival_year == 2020]
    counts = new.groupby(["previous_residence", "pool", "sex"], observed=True).size()
    assert counts.tolist() == [7, 4, 7, 4]
    assert set(counts.index.droplevel("sex")) == {("abroad", "a"), ("other_region", "b")}


def test_immigrant_families_keep_their_links():
    sheet = rows("age persons", ("0-17", 5), ("18+", 10))
    after, _ = one_year(persons(*FAMILY), "immigration_abroad", sheet)
    assert [len(members) for members in homes(after)] == [3] * 6
    children = after[after.age == 11]
    assert (after.household_id[children.mother_id].to_numpy() == children.household_id.to_numpy()).all()


def test_immigrants_whom_the_pool_lacks_still_come():
    after, _ = one_year(persons(*COUPLE), "immigration_abroad", rows("age persons", ("0-4", 3), ("70-79", 2)))
    assert after.age.between(1, 5).sum() == 3 and after.age.between(71, 80).sum() == 2
    assert (after.groupby("household_id").age.max() >= 18).all()


@pytest.mark.parametrize(("level", "last_school"), [("high", "tertiary"), ("medium", "secondary")])
def test_a_child_takes_its_level_from_its_parents_and_goes_through_the_schools(level, last_school):
    levels = [(p, level if p == "low" else "low", 1) for p in ("low", "medium", "high")]
    tables = {
        "persons": persons(*COUPLE, (3, 1, "male", 2, None, 1, 2)).assign(education=["low", "low", None]),
        "education": rows("parents_education education share", *levels),
        "study_end": rows("age share", (21, 1)),
    }
    yearly, log = censuses(model(tables, only_events="education", years=19))
    schools = [census.school.iloc[2] for census in yearly]
    assert yearly[0].education.iloc[2] == level
    assert schools == [
        "none",
        *["kindergarten"] * 3,
        *["primary"] * 6,
        *["secondary"] * 6,
        *[last_school] * 3,
        "none",
    ]
    assert log[["year", "person_id"]].to_numpy().tolist() == [[2038, 3]]


def test_nobody_both_enters_and_leaves_the_labour_force_in_a_year():
    people = persons(*FAMILY).assign(labour=["employed", "inactive", None])
    after, _ = one_year(people, "labour_entry; labour_exit", flat(1), {"labour_exit": flat(1)})
    assert after.labour.tolist() == ["inactive", "employed", "inactive"]


def test_those_who_leave_home_take_partner_and_children():
    people = persons((9, 1, "female", 70), (1, 1, "female", 40, 2, 9), *FAMILY[1:])
    after, log = one_year(people, "leaving_home", flat(1))
    assert homes(after) == [[1, 2, 3], [9]] and log.person_id.tolist() == [1]


def test_a_child_without_parents_goes_along_with_its_only_adult():
    people = persons((1, 1, "female", 30), (2, 2, "male", 32), (3, 2, "male", 6), (4, 3, "female", 50))
    after, log = one_year(people, "union_formation", flat(1, "30"))
    assert homes(after) == [[1, 2, 3], [4]] and "rehoming" not in set(log.event)


def test_at_a_separation_he_leaves_and_the_children_stay():
    after, _ = one_year(persons(*FAMILY, (4, 1, "male", 12, None, None, 2)), "union_dissolution", flat(1))
    assert homes(after) == [[1, 3], [2, 4]] and after.household_id[1] == 1
    assert after.marital[[1, 2]].tolist() == ["divorced"] * 2 and after.father_id[3] == 2


def test_she_does_not_stay_on_with_his_parents():
    people = persons(FAMILY[0], (2, 1, "male", 45, 1, 9), FAMILY[2], (9, 1, "female", 70))
    assert homes(one_year(people, "union_dissolution", flat(1))[0]) == [[1, 3], [2, 9]]


@pytest.mark.parametrize("sex", ["female", "male"])
def test_a_couple_of_one_sex_separates_once(sex):
    after, log = one_year(persons((1, 1, sex, 40, 2), (2, 1, sex, 45, 1)), "union_dissolution", flat(1))
    assert homes(after) == [[1], [2]] and len(log) == 1


def test_he_joins_her_with_his_children_and_never_a_relative():
    people = persons(
        *[(1, 1, "female", 30, None, 9), (2, 2, "male", 32, None, 9), (9, 3, "female", 60)],
        *[(3, 4, "male", 38), (4, 4, "male", 6, None, None, 3)],
    )
    after, _ = one_year(
        people,
        "union_formation",
        flat(1, "30"),
        {"matching": rows("event term weight", ("union_formation", "age", 0))},
    )
    assert homes(after) == [[1, 3, 4], [2], [9]] and after.household_id[3] == 1
    assert after.partner_id[1] == 3 and after.union_year[3] == 2020


@pytest.mark.parametrize(("stay", "expected"), [(1, [[1, 2, 9]]), (0, [[1, 2], [9]])])
def test_a_new_couple_may_stay_with_her_parents(stay, expected):
    people = persons((1, 1, "female", 30, None, 9), (9, 1, "female", 60), (2, 2, "male", 32))
    assert homes(one_year(people, "union_formation", flat(1, "30"), stay_with_parents=stay)[0]) == expected


def test_partners_are_chosen_with_odds_exp_minus_distance():
    people = singles(20_000, ages=(30, 30, 32, 32))
    weights = {"matching": rows("event term weight", ("union_formation", "age", np.log(3) / 2))}
    after, log = one_year(people, "union_formation", flat(0.2, "30"), weights, age_gap=0)
    assert (after.age[log.other_id] == 31).mean() == pytest.approx(0.75, abs=0.04)


@pytest.mark.parametrize(
    ("term", "column", "values"),
    [
        ("education", "education", ["low", "high"]),
        ("birthplace", "birthplace", ["region", "abroad"]),
        ("marital", "marital", ["single", "divorced"]),
    ],
)
def test_like_chooses_like(term, column, values):
    people = singles(800, ages=(30,), **{column: np.repeat(values, 400)})
    weights = {"matching": rows("event term weight", ("union_formation", term, 20))}
    after, log = one_year(people, "union_formation", flat(0.3), weights)
    assert len(log) > 80 and after[column][log.person_id].tolist() == after[column][log.other_id].tolist()


def test_a_union_of_this_year_can_be_a_direct_marriage():
    risks = rows("event covariate group relative_risk", ("marriage", "union_duration", "1+", 0))
    people = persons(*COUPLE, (3, 2, "female", 30), (4, 3, "male", 30)).assign(marital="single")
    after, _ = one_year(
        people, "union_formation; marriage", flat(1), {"marriage": flat(1), "relative_risks": risks}
    )
    assert after.marital.tolist() == ["single", "single", "married", "married"]


@pytest.mark.parametrize(
    ("order", "mothers", "expected"), [("1", "partnered", []), ("2+", "partnered", [1]), ("1", "all", [4])]
)
def test_births_go_by_order_and_need_a_couple_unless_told_otherwise(order, mothers, expected):
    sheet = rows("order age probability", (order, "15-19", 0.5), (order, "20-49", 1))
    after, log = one_year(persons(*FAMILY, (4, 2, "female", 30)), "birth", sheet, mothers=mothers)
    babies = after.loc[log.other_id]
    assert log.person_id.tolist() == babies.mother_id.tolist() == expected and (babies.age == 0).all()
    assert babies.father_id.tolist() == after.partner_id[expected].tolist()


def test_entering_an_establishment_ends_the_union_but_not_the_marriage():
    after, _ = one_year(persons(*COUPLE), "communal_entry", flat(1, "45"))
    assert after.position.tolist() == ["alone", "institutional"] and (after.marital == "married").all()


def test_those_who_leave_an_establishment_live_alone_and_children_go_home():
    people = persons((1, 1, "female", 40), (2, 2, "male", 30), (3, 2, "male", 12, None, 1))
    after, _ = one_year(people.assign(dwelling=["private", "communal", "communal"]), "communal_exit", flat(1))
    assert homes(after) == [[1, 3], [2]] and (after.dwelling == "private").all()


def test_only_those_outside_the_family_leave_a_complex_household():
    people = persons(*FAMILY, (4, 1, "male", 30), (5, 2, "female", 60), (6, 2, "male", 30, None, 5))
    assert homes(one_year(people, "complex_exit", flat(1))[0]) == [[1, 2, 3], [4], [5, 6]]


def test_a_widow_finds_her_child_among_thousands():
    people = singles(3000, ages=(50,))
    people.loc[0, "age"], people["mother_id"] = 85, np.where(people.person_id == 1500, 1, np.nan)
    after, _ = one_year(people, "complex_entry", flat(1, "85"))
    assert after.household_id[1] == after.household_id[1500]


def test_the_reference_person_is_of_a_couple_then_active_then_oldest():
    people = persons(*COUPLE, (3, 1, "male", 80), (4, 2, "male", 30), (5, 2, "male", 35), (6, 2, "male", 70))
    labour = ["employed", "inactive", "employed", "employed", "unemployed", "retired"]
    after, _ = one_year(people.assign(labour=labour), "marriage", flat(0))
    assert after.index[after.reference == "yes"].tolist() == [1, 5]
