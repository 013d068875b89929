import re
import zipfile

import pandas as pd
import pytest

import xlhh
from tests.labour import cases
from tests.support import ROOT, cli, fill_in, result_table, summary_text
from xlhh.labour import example

_TRIED = ["Andalusia", "Ceuta", "Netherlands", "United States"]
"""Of the real files' territories; test_projection runs them all."""
TEMPLATE = ROOT / "workbooks" / "labour.xlsx"


@pytest.fixture(scope="module")
def results(tmp_path_factory):
    book = tmp_path_factory.mktemp("labour") / "paper.xlsx"
    return xlhh.run(fill_in("labour", book, {"results": "full"}, Scenarios=cases.paper_scenarios()))


@pytest.fixture
def run():
    def run(settings=None, **sheets):
        report, said = cases.run(settings, **{"Scenarios": cases.paper_scenarios()} | sheets)
        assert [check.claim for check in report.checks if not check.closes] == []
        return cases.tables(report), said

    return run


def test_the_example_closes_its_checks_and_warns_only_that_it_is_the_example(results):
    assert list(result_table(results, "Checks").result) == ["OK"] * 8
    assert result_table(results, "Warnings").message.str.contains("example is still in use").all()
    assert "illustrative" in summary_text(results)


def test_the_base_year_is_the_published_one_and_the_scenarios_are_in_the_papers_order(results):
    rates = result_table(results, "Rates by age group").set_index(["scenario", "year", "sex"])
    assert rates.loc[("High", 2009, "male"), ["16-19", "60-64", "65+"]].tolist() == pytest.approx(
        [0.315, 0.47, 0.023]
    )
    totals = (
        result_table(results, "Labour force").query("year == 2035 and sex == 'total'").set_index("scenario")
    )
    assert list(totals.sort_values("rate 16-64").index) == ["Frozen", "Low", "Medium", "High"]
    # Table A3, on a different population and history.
    assert totals["rate 16-64"][["Frozen", "Low", "Medium", "High"]].tolist() == pytest.approx(
        [0.71, 0.72, 0.765, 0.8], abs=0.025
    )


def test_the_tables_agree_with_one_another(results):
    by = ["scenario", "year", "sex"]
    totals = result_table(results, "Labour force").groupby(by)["active 16+"].sum()
    groups = result_table(results, "Actives by age").groupby(by).sum(numeric_only=True).sum(axis=1)
    assert groups.to_numpy() == pytest.approx(totals.to_numpy())
    rate, ratios = (
        result_table(results, "Labour force")["rate 16+"],
        result_table(results, "Actives per inactive"),
    )
    assert ratios["per inactive aged 16+"].to_numpy() == pytest.approx((rate / (1 - rate)).to_numpy())
    assert (ratios["per inactive of any age"] < ratios["per inactive aged 16+"]).all()


def test_the_results_have_native_charts_of_each_kind(results):
    with zipfile.ZipFile(results) as archive:
        charts = " ".join(
            archive.read(n).decode() for n in archive.namelist() if n.startswith("xl/charts/chart")
        )
    for title in (
        "labour force",
        "men, 2009 and 2035",
        "ratio by generation",
        "Provinces: men",
        "actives in 2035",
    ):
        assert title in charts


def test_with_standard_weights_the_workbook_gives_the_formulas_numbers(run):
    tables, _ = run({"group_weights": "standard"})
    settings = {
        "entry_delay": "return",
        "return_year": 2035,
        "exit_convergence": 2035,
        "parity_generation": 2035,
    }
    rates = xlhh.lf_project(cases.history(), 2035, None, cases.reference("Sweden"), **settings)
    assert tables["Rates by age"].query("scenario == 'Medium'").iloc[
        :, 4:
    ].to_numpy().ravel() == pytest.approx(rates.rate.to_numpy())
    provinces = xlhh.lf_provinces(rates, example.provinces(), 2034)
    active = xlhh.lf_active(provinces, cases.population(*example.PROVINCES)).active
    assert tables["Province labour force"].query("scenario == 'Medium'")[
        "active 16+"
    ].to_numpy() == pytest.approx(active.to_numpy())


def test_a_user_adds_a_scenario_with_its_own_population(tmp_path):
    people = example.population().query("scenario == 'Medium' and year <= 2012")
    doubled = people.assign(scenario="Big", **{name: 2 * people[name] for name in people.columns[4:]})
    scenarios = [
        ["scenario", "women", "population", "notes"],
        ["Mine", None, "medium"],
        ["big", None, None, "x"],
    ]
    book = fill_in(
        "labour",
        tmp_path / "own.xlsx",
        {"age_groups": "16-44; 45+", "results": "full"},
        Scenarios=scenarios,
        population=pd.concat([people, doubled]),
    )
    active = result_table(xlhh.run(book), "Actives by age").set_index("scenario")[["16-44", "45+"]]
    assert active.loc["big"].to_numpy() == pytest.approx(2 * active.loc["Mine"].to_numpy())


@pytest.mark.parametrize("name", cases.RATE_FILES)
def test_real_rates_run_in_the_template_which_says_what_to_do_with_the_rest(run, name):
    rates = cases.real(name).loc[lambda frame: frame.territory.isin(_TRIED)]
    tables, warnings = run(rates=rates)
    assert set(tables["Rates by age group"].territory) == set(rates.territory)
    assert "Labour force" not in tables and "Province rates" not in tables
    assert "population and provinces. Put your own figures" in warnings and "general ones took" in warnings


def test_real_regions_as_provinces_of_spain_sum_to_it(run):
    rates, people = cases.real("spanish_regions"), cases.real("spanish_regions_population")
    tables, _ = run(
        {"base_year": 2009, "provinces_add_up": "yes"},
        rates=rates.query("territory == 'Spain'"),
        provinces=rates,
        population=people,
    )
    assert tables["Province labour force"].territory.nunique() == 19
    assert tables["Labour force"].year.max() == 2023


GROUPS = list(example.provinces().columns[3:])


def test_by_default_provinces_have_their_own_rates_first_and_the_regions_last(run):
    tables, said = run({"age_groups": ";".join(GROUPS)}, provinces=example.provinces().drop(columns="year"))
    own, region = (
        tables[name].query("scenario == 'Low'") for name in ("Province rates", "Rates by age group")
    )
    assert 100 * own.query("year == 2009")[GROUPS].to_numpy() == pytest.approx(
        example.provinces()[GROUPS].to_numpy()
    )
    assert own.query("year == 2035")[GROUPS].to_numpy()[:2] == pytest.approx(
        region.query("year == 2035")[GROUPS].to_numpy(), abs=1e-5
    )
    parts, whole = (
        tables[name].query("sex == 'total'").groupby(["scenario", "year"])["active 16+"].sum()
        for name in ("Province labour force", "Labour force")
    )
    assert f"differ from the region's by up to {(parts / whole - 1).abs().max():.2%}" in said


def test_provinces_that_are_made_to_add_up_do_and_the_summary_gives_the_move(run):
    tables, said = run({"provinces_add_up": "yes", "to_year": 2012, "convergence_year": 2012})
    parts, whole = (
        tables[name].groupby(["scenario", "year", "sex"])["active 16+"].sum()
        for name in ("Province labour force", "Labour force")
    )
    assert parts.to_numpy() == pytest.approx(whole.to_numpy(), rel=1e-12)
    assert re.search(r"The mean move, in percentage points, is 0\.\d\d in 2009 and 0\.00 in 2012", said)


def test_a_total_among_the_provinces_is_pointed_out(run):
    people = cases.population(example.REGION, *example.PROVINCES, to_year=2010)
    total = people[people.territory == example.REGION].assign(territory="Whole")
    provinces = pd.concat([example.provinces(), example.provinces()[2:4].assign(territory="Whole")])
    assert "hold 200.0% of" in run(provinces=provinces, population=pd.concat([people, total]))[1]
    people = pd.concat([people[people.territory != example.REGION], total])
    assert "Whole has as many people as" in run(provinces=provinces, population=people)[1]


def test_a_lone_province_is_not_given_the_regions_unnamed_population(run):
    people = cases.population(to_year=2010).drop(columns="territory")
    tables, said = run({"provinces_add_up": "yes"}, provinces=example.provinces()[:2], population=people)
    assert "Labour force" in tables and "Province labour force" not in tables
    assert "include 1 province." in said and "provinces_add_up is not used" in said


def test_adding_a_scenario_still_lets_the_papers_give_way_on_other_data(run):
    mine = cases.paper_scenarios()[:1].assign(scenario="Mine")
    tables, said = run(
        rates=cases.base().assign(year=2023),
        Scenarios=pd.concat([cases.paper_scenarios(), mine]),
        population=None,
        provinces=None,
    )
    assert tables["Scenarios"].exit_convergence.tolist() == [None, None, None, None, 2035]
    assert "for Medium, High and Low suit only Andalusia in 2009" in said


def test_a_region_without_a_population_takes_its_provinces(run):
    tables, warnings = run(population=cases.population(*example.PROVINCES, to_year=2011))
    whole, _ = run(population=cases.population(example.REGION, to_year=2011))
    assert tables["Labour force"]["active 16+"].to_numpy() == pytest.approx(
        whole["Labour force"]["active 16+"].to_numpy()
    )
    assert "that of its provinces together" in warnings


def test_provinces_from_an_earlier_year_start_from_their_gap_then(run):
    tables, warnings = run(provinces=example.provinces().assign(year=2008), population=None)
    assert tables["Province rates"].year.min() == 2009
    assert "gaps to the region in 2008" in warnings


@pytest.mark.parametrize(
    ("row", "column", "value", "expected"),
    [
        (1, "exit_convergence", 2005, "Scenarios!H3: exit_convergence is 2005"),
        (0, "exit_territory", "Suecia", "Scenarios!G2: exit_territory is 'Suecia'"),
        (2, "entry_delay", "kep", "Scenarios!B4: entry_delay cannot be 'kep'. Did you mean 'keep'?"),
        (3, "population", "Frozn", "Scenarios!K5: The population has no scenario 'Frozn'"),
        (3, "scenario", "low", "Scenarios!A5: There are two scenarios called low"),
        (0, "parity", 2030, "Scenarios!N1: The table Scenarios can have no column 'parity'"),
    ],
)
def test_a_fault_in_a_scenario_names_its_cell(run, row, column, value, expected):
    scenarios = cases.paper_scenarios()
    scenarios.loc[row, column] = value
    with pytest.raises(xlhh.InputError) as raised:
        run(Scenarios=scenarios)
    assert expected in str(raised.value)


def test_a_population_that_ends_too_early_stops_the_command_with_the_remedy(tmp_path):
    status, _, error = cli("run", TEMPLATE, "-o", tmp_path / "out.xlsx", "--set", "to_year=2037")
    assert status == 2
    assert "population!E2:" in error and "in 2036 and 2037" in error and "clear the sheet" in error


def test_the_general_scenarios_need_no_references_and_can_be_typed_back(run):
    rates = cases.real("oecd_countries", "Germany").query("year == 2009")
    first, _ = run(rates=rates, references=None)
    again, said = run(rates=rates, Scenarios=first["Scenarios"])
    assert first["Scenarios"].catch_up.tolist() == [0.3, 0.5, None, None]
    assert again["Rates by age"].equals(first["Rates by age"]) and "general ones" not in said


def test_the_back_test_starts_where_it_is_asked_to_and_says_when_there_is_none(run):
    tables, said = run({"backtest_from": 2006}, population=None, provinces=None)
    assert tables["Back-test"].horizon.max() == 3 and "projected from 2006" in said
    tables, said = run(rates=cases.base(), population=None, provinces=None)
    assert "Back-test" not in tables and "There is no back-test" in said


def test_naming_another_population_does_not_bring_the_papers_assumptions_back(run):
    scenarios = cases.paper_scenarios().assign(population="Mine")
    tables, _ = run(
        rates=cases.base().assign(year=2023), Scenarios=scenarios, population=None, provinces=None
    )
    assert tables["Scenarios"].loc[1, ["catch_up", "population"]].tolist() == [0.5, "Mine"]
