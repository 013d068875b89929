"""install.cmd and uninstall.cmd. The tests are one story, and come last, as it ends with xlhh removed."""

import json
import re
import shutil
import subprocess
import winreg

import pytest

from tests.windows import pc
from tests.windows.com import Process

pytestmark = [pytest.mark.xdist_group("pc"), pytest.mark.usefixtures("installed")]
OWN_PATH = r"%USERPROFILE%\útiles"


@pytest.fixture(scope="module")
def copy(tmp_path_factory):
    return shutil.copytree(pc.BUNDLE, tmp_path_factory.mktemp("share") / "xlhh")


@pytest.fixture
def earlier_is_kept(installed):
    """After the test, the add-in and the commands are as they were, and so is the Python that they start."""

    def state():
        return pc.ADDIN.read_bytes(), (pc.ROOT / "bin/xlhh.cmd").read_bytes(), sorted(home.rglob("*.py*"))

    [home] = [
        home for home in pc.installations() if home.name.encode() in (pc.ROOT / "bin/xlhh.cmd").read_bytes()
    ]
    before = state()
    yield
    assert state() == before and pc.run(pc.ROOT / "bin/xlhh.cmd", "--version")[0] == 0


def user_path(new=None):
    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as key:
        if new:
            winreg.SetValueEx(key, "Path", 0, winreg.REG_EXPAND_SZ, new)
        return winreg.QueryValueEx(key, "Path")[0]


def test_a_double_click_ends_with_the_doctor_and_gives_the_commands(installed, tmp_path):
    assert "answers through COM" in installed and "matches this Python" in installed and "Begoña" in installed
    assert not re.search("^problem", installed, re.MULTILINE)
    assert str(pc.ROOT / "bin") in user_path().split(";")
    for arguments in (("new", "sizes", "año 1.xlsx"), ("run", "año 1.xlsx")):
        status, said = pc.run(pc.ROOT / "bin/xlhh.cmd", *arguments, cwd=tmp_path)
        assert status == 0, said
    assert (tmp_path / "año 1-results.xlsx").exists()
    before = pc.ADDIN.read_bytes()
    assert pc.run(pc.ROOT / "bin/xlhh-addin.cmd", "install")[0] == 0 and pc.ADDIN.read_bytes() == before


@pytest.mark.usefixtures("earlier_is_kept")
def test_a_bundle_that_was_copied_badly_or_lacks_a_library_changes_nothing(copy):
    before, wheel = pc.installations(), next(copy.glob("wheels/scipy-*"))
    wheel.write_bytes(wheel.read_bytes()[:1000])
    status, said = pc.run(copy / "install.cmd", "/quiet")
    assert status == 2 and f"{wheel.name} is missing or damaged" in said, said

    contents = json.loads((copy / "contents.json").read_bytes())
    kept = {
        name: checksum for name, checksum in contents.items() if not re.match("wheels/(scipy|pandas)-", name)
    }
    (copy / "contents.json").write_text(json.dumps(kept), encoding="ascii")
    status, said = pc.run(copy / "install.cmd", "/quiet")
    assert status == 2 and "pandas and scipy are not installed" in said and "it still does" in said, said
    assert pc.installations() == before


@pytest.mark.usefixtures("earlier_is_kept")
def test_an_installation_admits_no_second_one_and_can_be_cut_short():
    command = [pc.BUNDLE / "python/python.exe", "-s", "-B", "-m", "xlhh_udfs.bundle.setup", "install"]
    with subprocess.Popen(command, **pc.PIPES, **pc.DECODED) as first:
        assert "Installing" in first.stdout.readline()
        with Process(first.pid).suspended():
            status, said = pc.run(pc.BUNDLE / "install.cmd", "/quiet")
        assert any("numpy" in line for line in first.stdout)
        first.kill()
    assert status == 2 and "another window" in said and len(pc.installations()) == 2


def test_an_upgrade_replaces_the_earlier_installation_and_what_was_left_half_done():
    before, addin, path = pc.installations(), pc.ADDIN.read_bytes(), user_path(f"{OWN_PATH};{user_path()}")
    status, said = pc.run(pc.BUNDLE / "install.cmd", "/quiet")
    assert status == 0 and "matches this Python" in said, said
    [home] = pc.installations()
    assert home not in before and pc.ADDIN.read_bytes() != addin and user_path() == path
    assert home.name in (pc.ROOT / "bin/xlhh-addin.cmd").read_text(encoding="ascii")


def test_uninstall_leaves_nothing_of_xlhh_and_all_else():
    user_path(f"{OWN_PATH};{pc.ROOT / 'bin'}")
    (mine := pc.ADDIN.with_name("PERSONAL.XLSB")).touch()
    status, said = pc.run(pc.BUNDLE / "uninstall.cmd")
    assert status == 0 and "is removed" in said, said
    assert not pc.ROOT.exists() and list(pc.ADDIN.parent.iterdir()) == [mine] and user_path() == OWN_PATH
    assert "was not installed" in pc.run(pc.BUNDLE / "uninstall.cmd", "/quiet")[1]
