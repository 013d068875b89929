"""The server's life, and the other way to install: with pip, in the environment that these tests run in."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support import ROOT
from tests.udfs.calls import HOUSEHOLDS, assert_same_cells, python_cells
from tests.udfs.excel.model import Excel
from tests.windows import pc
from tests.windows.com import Process

SCRIPTS = Path(sys.executable).parent
CLIENT = """
import os, sys
from tests.windows.com import Dll
dll = Dll()
assert dll.LoadLibrary(sys.argv[1]) and not dll.Activate(sys.argv[2])
print(os.getpid(), dll.server_process(), flush=True)
sys.stdin.read()
"""
pytestmark = pytest.mark.xdist_group("pc")


@pytest.fixture(scope="module")
def environment(tmp_path_factory):
    """A user's own folder for Excel, with the add-in installed in it."""
    own = os.environ | {"APPDATA": str(tmp_path_factory.mktemp("Muñoz"))}
    status, said = pc.run(SCRIPTS / "xlhh-addin.exe", "install", env=own)
    assert status == 0, said
    return own


@pytest.fixture
def excel(environment, dll, monkeypatch):
    model = Excel(monkeypatch, file=next(Path(environment["APPDATA"]).rglob("xlhh.xlam")), outside=dll)
    model.add_workbook()
    return model


def assert_formulas_work(excel, sheet):
    assert_same_cells(
        excel.formula("IHOR_FIT", excel.table(sheet, HOUSEHOLDS)), python_cells("IHOR_FIT", [HOUSEHOLDS])
    )


def test_the_doctor_finds_nothing_wrong_and_keeps_accents(environment):
    status, said = pc.run(SCRIPTS / "xlhh-addin.exe", "doctor", env=environment)
    assert status == 0 and "answers through COM" in said and "Muñoz" in said, said


def test_formulas_work_again_each_time_that_the_server_is_killed(excel, dll):
    for sheet in ("first", "second"):
        assert_formulas_work(excel, sheet)
        Process(dll.server_process()).kill()
    assert_formulas_work(excel, "third")


@pytest.mark.parametrize("killed", [False, True], ids=["closed", "killed"])
def test_the_server_ends_with_its_client(excel, dll, killed):
    assert_formulas_work(excel, "first")
    command = [sys.executable, "-c", CLIENT, dll.path, dll.commands[-1]]
    with subprocess.Popen(command, cwd=ROOT, **pc.PIPES, **pc.DECODED) as started:
        client, server = (Process(int(number)) for number in started.stdout.readline().split())
        assert not server.ends(0.2)
        client.kill() if killed else started.stdin.close()
        assert client.ends() and server.ends()
