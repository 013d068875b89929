import threading
from pathlib import Path

import pandas as pd
import pytest

from tests.microsim.runs import assert_sound, censuses, inputs, model, singles
from xlhh.errors import InputError
from xlhh.microsim.workbook import run
from xlhh.notices import collect_warnings
from xlhh.progress import watch_progress


def write(folder, years=2, people=None, **settings):
    tables = {"persons": singles(40) if people is None else people}
    return run(
        inputs(
            tables,
            folder,
            **{"years": years, "replicates": 2, "only_events": "death; union_formation"} | settings,
        )
    )


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_files_hold_the_first_replicate_and_can_start_another_run(tmp_path):
    run(inputs(census=tmp_path, years=3, replicates=2, simulated_persons=3000))
    yearly = [pd.read_csv(tmp_path / f"persons_{year}.csv") for year in range(2025, 2029)]
    assert_sound(yearly, pd.read_csv(tmp_path / "events.csv"))
    households = pd.read_csv(tmp_path / "households_2028.csv").set_index("household_id")
    assert households["size"].to_dict() == yearly[-1].household_id.value_counts().to_dict()
    assert set(households.reference_id) == set(yearly[-1].person_id[yearly[-1].reference == "yes"])
    with collect_warnings():
        again = model(
            {"persons": tmp_path / "persons_2028.csv"},
            years=1,
            simulated_persons=len(yearly[-1]),
            broken_links="stop",
        )
    kept = [
        "person_id",
        "household_id",
        "age",
        "position",
        "reference",
        "labour",
        "school",
        "education",
        "year",
    ]
    assert censuses(again)[0][0][kept].astype(str).equals(yearly[-1][kept].astype(str))


def test_a_shorter_run_replaces_all_of_a_longer_one_and_nothing_else(tmp_path):
    (tmp_path / "persons.csv").write_text("mine", "utf-8")
    write(tmp_path, 3)
    write(tmp_path, 1)
    yearly = [f"{name}_{year}.csv" for name in ("households", "persons") for year in (2020, 2021)]
    assert set(contents(tmp_path)) == {".xlhh-census", "events.csv", "persons.csv", *yearly}


@pytest.mark.parametrize("name", ["events.csv", "persons_2021.csv", "persons_1999.csv"])
def test_a_users_file_or_edit_is_never_replaced(tmp_path, name):
    write(tmp_path)
    (tmp_path / name).write_text("mine", "utf-8")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"{name}, which xlhh did not write"):
        write(tmp_path)
    assert contents(tmp_path) == before


def test_an_input_in_the_census_folder_is_never_replaced(tmp_path):
    write(tmp_path)
    before = contents(tmp_path)
    with pytest.raises(InputError, match="this run reads"):
        write(tmp_path, people=tmp_path / "persons_2022.csv")
    assert contents(tmp_path) == before


def test_an_interrupted_run_stops_its_workers_and_leaves_the_earlier_files(tmp_path):
    def interrupt(task, done, total):
        if done:
            raise KeyboardInterrupt

    write(tmp_path / "old")
    before = contents(tmp_path / "old")
    for name in ("old", "new"):
        with watch_progress(interrupt), pytest.raises(KeyboardInterrupt):
            write(tmp_path / name, 150, replicates=1000)
    assert contents(tmp_path / "old") == before and not (tmp_path / "new").exists()
    assert not [thread for thread in threading.enumerate() if thread.name.startswith("xlhh-replicate")]


@pytest.mark.parametrize("locked", ["persons_2022.csv", "households_2023.csv"])
def test_a_file_that_cannot_be_moved_leaves_the_earlier_run_whole(tmp_path, monkeypatch, locked):
    write(tmp_path)
    before, replace = contents(tmp_path), Path.replace

    def refusing(source, target):
        if tmp_path / locked in (source, target):
            raise PermissionError(13, "It is open in another program")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", refusing)
    with pytest.raises(InputError, match="open in another program"):
        write(tmp_path, 3, seed=2)
    assert contents(tmp_path) == before


def test_a_file_in_place_of_the_folder_is_an_error(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(InputError, match="Cannot write the census"):
        write(tmp_path / "file")


def test_users_text_cannot_run_as_a_formula(tmp_path):
    write(tmp_path, people=singles(4, town="=1+1"))
    assert (pd.read_csv(tmp_path / "persons_2020.csv").town == "'=1+1").all()


def test_progress_comes_from_the_calling_thread_and_ends_complete():
    seen = []
    with watch_progress(lambda task, done, total: seen.append((threading.current_thread(), done, total))):
        write(None)
    assert {thread for thread, *_ in seen} == {threading.current_thread()} and seen[-1][1:] == (6, 6)
