import pytest
from xlhh_udfs.excel import onedrive

SITES = "https://junta.sharepoint.com/sites"


@pytest.fixture
def synchronised(tmp_path, monkeypatch):
    """Give OneDrive's records these addresses, each with a folder that holds General/hogares.xlsx."""

    def record(*entries):
        for number, entry in enumerate(entries):
            (tmp_path / f"{number}/General").mkdir(parents=True)
            (tmp_path / f"{number}/General/hogares.xlsx").touch()
            entry["mountpoint"] = str(tmp_path / str(number))
        monkeypatch.setattr(onedrive, "subkeys", lambda key: list(map(str, range(len(entries)))))
        monkeypatch.setattr(onedrive, "values", lambda key: entries[int(key[-1])])
        return [tmp_path / f"{number}/General/hogares.xlsx" for number in range(len(entries))]

    return record


def test_each_team_gets_its_own_folder_and_an_unsynchronised_one_none(synchronised):
    first, second = synchronised(
        {"urlnamespace": f"{SITES}/a/Documentos compartidos/"}, {"urlnamespace": f"{SITES}/b/Docs"}
    )
    assert onedrive.local_copy(f"{SITES}/A/Documentos%20compartidos/General/hogares.xlsx") == first
    assert onedrive.local_copy(f"{SITES}/b/Docs/General/hogares.xlsx") == second
    for elsewhere in ("c/Docs/General", "b/Docs2/General", "b/Docs/Otros", "b/Docs"):
        assert onedrive.local_copy(f"{SITES}/{elsewhere}/hogares.xlsx") is None


def test_a_synchronised_subfolder_does_not_stand_for_its_whole_library(synchronised):
    [file] = synchronised({"urlnamespace": f"{SITES}/a/Docs/", "fullremotepath": f"{SITES}/a/Docs/2025"})
    assert onedrive.local_copy(f"{SITES}/a/Docs/2025/General/hogares.xlsx") == file
    assert onedrive.local_copy(f"{SITES}/a/Docs/General/hogares.xlsx") is None


def test_a_colleagues_onedrive_is_not_taken_for_ones_own(synchronised, tmp_path, monkeypatch):
    people = "https://junta-my.sharepoint.com/personal"
    home, work = synchronised(
        {"urlnamespace": "https://d.docs.live.net", "cid": "01"}, {"urlnamespace": f"{people}/me/Documents/"}
    )
    monkeypatch.setenv("ONEDRIVECOMMERCIAL", str(tmp_path / "1"))
    assert onedrive.local_copy("https://d.docs.live.net/01/General/hogares.xlsx") == home
    assert onedrive.local_copy(f"{people}/me/Documents/General/hogares.xlsx") == work
    assert onedrive.local_copy("https://d.docs.live.net/02/General/hogares.xlsx") is None
    assert onedrive.local_copy(f"{people}/other/Documents/General/hogares.xlsx") is None
