"""`xlhh-addin --libreoffice`, with a real LibreOffice."""

import os
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import openpyxl
import pytest

from tests.support import ROOT, soffice
from tests.udfs.calc.session import addin_command, private, running_calc, uno_python, workers
from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells


def test_install_refuses_while_calc_is_running(calc, home):
    calc.open()
    done = addin_command(home, "install")
    assert done.returncode == 2 and "LibreOffice is running" in done.stderr


@pytest.fixture
def ordinary_user():
    """A home folder, a Python with xlhh, and how to start a process, for a user who is not root."""
    soffice()
    with tempfile.TemporaryDirectory() as name:
        home = Path(name)
        if os.geteuid():
            yield home, sys.executable, {}
            return
        # Root's own Python may lie where nobody else can reach it.
        subprocess.run([uno_python(), "-m", "venv", "--without-pip", home / "venv"], check=True)
        site = next(home.glob("venv/lib/*/site-packages"))
        for package, folder in (("xlhh", "xlhh"), ("xlhh_udfs", "udfs")):
            shutil.copytree(ROOT / folder, site / package)
        (site / "libraries.pth").write_text(str(Path(openpyxl.__file__).parents[1]), encoding="utf-8")
        os.chown(home, 65534, 65534)
        python, nobody = home / "venv/bin/python", {"user": 65534, "group": 65534, "extra_groups": []}
        if subprocess.run([python, "-c", "import pandas"], cwd=home, check=False, **nobody).returncode:
            pytest.skip("another user cannot use root's packages")
        yield home, python, nobody


def test_an_ordinary_user_installs_mends_uses_and_removes_it_and_keeps_their_macros(ordinary_user):
    """One story, as each step starts LibreOffice."""
    home, python, user = ordinary_user
    addin = partial(addin_command, home, python=python, **user)
    library = home / "profile/user/basic/Standard"
    done = addin("install")
    assert done.returncode == 0 and "shared" not in done.stdout, done.stderr

    (library / "XlhhFunctions.xba").unlink()
    done = addin("doctor")
    assert done.returncode == 1 and done.stdout.count("problem") == 1
    assert "functions are missing" in done.stdout
    assert addin("install").returncode == 0
    assert (library / "script.xlb").read_text(encoding="utf-8").count("XlhhFunctions") == 1
    assert addin("doctor").returncode == 0

    with running_calc(home, **user) as calc:
        call = ("HOR_FIT", [HOUSEHOLDS])
        assert_same_cells(calc.evaluate([call])[0], python_cells(*call))
        # The worker ends even if Calc is killed.
        [worker] = workers(calc)
        parent = Path(f"/proc/{worker}/stat").read_text(encoding="utf-8").rpartition(")")[2].split()[1]
        os.kill(int(parent), signal.SIGKILL)
        deadline = time.monotonic() + 30
        while workers(calc) and time.monotonic() < deadline:
            time.sleep(0.05)
        assert not workers(calc)
    (home / "profile/.lock").unlink(missing_ok=True)

    # After `activate`, LibreOffice's Python would find no uno module, and abort.
    subprocess.run([uno_python(), "-m", "venv", "--without-pip", home / "activated"], check=True)
    activated = private(home) | {"PATH": f"{home / 'activated/bin'}:{os.defpath}"}
    assert "desktop's menu" in addin("install", env=activated).stdout
    with running_calc(home, env=activated, **user) as calc:
        assert "desktop's menu" in calc.evaluate([call])[0][0][1]
        assert "help" not in calc.choose(calc.menu()["Help"])

    assert "Removed" in addin("remove").stdout
    index = (library / "script.xlb").read_text(encoding="utf-8")
    assert "Module1" in index and "Xlhh" not in index and (library / "Module1.xba").exists()
    assert "was not installed" in addin("remove").stdout
