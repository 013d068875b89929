"""`xlhh-addin` for Excel, on a made-up Windows PC and Mac in a scratch folder."""

import os
import re
import subprocess
import sys
from dataclasses import replace
from importlib import metadata
from unittest import mock

import pytest
from xlhh_udfs import cli, health
from xlhh_udfs.excel import build, doctor, install, machine, server
from xlhh_udfs.interpreter import Outcome

from xlhh.errors import InputError

DEFENDER = r"HKLM\SOFTWARE\Policies\Microsoft\Windows Defender"
OFFICE = r"HKCU\Software\Microsoft\Office\16.0\Excel"
CHILDREN = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@pytest.fixture
def pc(tmp_path, monkeypatch):
    home = tmp_path / "Begoña"
    (home / "venv/Scripts").mkdir(parents=True)
    for bits in (32, 64):
        (home / f"venv/xlwings{bits}-{metadata.version('xlwings')}.dll").touch()
    found = machine.Machine(
        False, home, home / "AppData", str(home / "venv/Scripts/python.exe"), "cp1252", lambda _: {}
    )
    monkeypatch.setattr(machine, "this_machine", lambda: found)
    monkeypatch.setattr(health, "outcome_of", lambda command: Outcome([], [], 0))
    return found


def run(capsys, *arguments):
    with pytest.raises(SystemExit) as stop:
        cli.main([str(argument) for argument in arguments])
    return stop.value.code, "".join(capsys.readouterr())


def troubles(computer):
    return "\n".join(str(finding) for finding in doctor.examine(computer) if finding.level != "ok")


def test_install_doctor_and_remove_touch_only_the_addin(pc, capsys):
    status, said = run(capsys, "doctor")
    assert status == 1 and "is missing" in said and "quarantines" in said
    pc.startup.mkdir(parents=True)
    (pc.startup / "PERSONAL.XLSB").write_text("mine", encoding="utf-8")
    assert run(capsys, "install")[0] == run(capsys, "doctor")[0] == 0
    assert (pc.home / "AppData/Microsoft/Excel/XLSTART/xlhh.xlam").read_bytes() == build.addin(pc.python)
    assert "Removed" in run(capsys, "remove")[1] and "was not installed" in run(capsys, "remove")[1]
    assert [path.name for path in pc.startup.iterdir()] == ["PERSONAL.XLSB"]


def test_an_addin_in_another_language_gets_a_note_and_is_no_problem(pc, capsys, monkeypatch):
    assert run(capsys, "install")[0] == 0
    monkeypatch.setenv("XLHH_LANGUAGE", "es")
    status, said = run(capsys, "doctor")
    assert status == 0 and "nota     Los botones del complemento están en otro idioma." in said


@pytest.fixture
def mac(pc, monkeypatch):
    """A Mac whose osacompile takes anything, and whose osascript does what the script says."""
    real = subprocess.run

    def run(command, **options):
        if command[0] == "osacompile":
            return real([sys.executable, "-c", ""], **options)
        assert command[0] == "osascript" and "askPython(" in " ".join(command)
        return real([sys.executable, "-m", "xlhh_udfs.excel.mac", *command[-1].split("\t")], **options)

    monkeypatch.setattr(subprocess, "run", run)
    return replace(pc, is_mac=True, python=sys.executable)


def test_a_mac_also_gets_the_script_with_the_path_as_data(mac):
    assert install.install(mac) == [mac.addin, mac.script] and troubles(mac) == ""
    assert (
        b'("/Users/Bego" & (character id 241) & "a " & (character id 34) & "/python")'
        in build.applescript('/Users/Begoña "/python')
    )
    assert install.remove(mac) == [mac.addin, mac.script]


def test_on_a_mac_the_doctor_compiles_the_script_and_calls_it(mac, monkeypatch):
    install.install(mac)
    monkeypatch.setattr(doctor, "outcome_of", lambda *_: Outcome([], ["execution error"], 1))
    assert "does not answer through" in troubles(mac)
    monkeypatch.setattr(doctor, "failure_of", lambda *_: "syntax error")
    assert "does not compile: syntax error" in troubles(mac)


def test_no_name_in_the_script_is_a_single_word_which_applescript_might_reserve():
    names = re.findall(r"(?m)^(?:\tset |on \w+\()(\w+)", build.applescript("python").decode())
    assert len(names) == 4 and all(re.fullmatch("[a-z]+[A-Z][a-z]+", name) for name in names)


def test_build_needs_no_spreadsheet(tmp_path, capsys):
    assert run(capsys, "build", tmp_path / "a", "--python", r"C:\xlhh\Scripts\python.exe")[0] == 0
    assert run(capsys, "build", tmp_path / "a", "--libreoffice")[0] == 0
    names = {path.name for path in (tmp_path / "a").iterdir()}
    assert names == {"xlhh.xlam", "xlhh.applescript", "xlhh.oxt", "XlhhFunctions.bas"}


@pytest.mark.skipif(sys.platform != "linux", reason="Excel may be here")
def test_on_linux_install_points_to_libreoffice(capsys):
    status, said = run(capsys, "install")
    assert status == 2 and "--libreoffice" in said


def test_a_path_that_xlwings_cannot_start_is_refused_before_anything_is_written(pc):
    with pytest.raises(InputError, match="code page"):
        install.install(replace(pc, python=r"C:\Users\Łucja\python.exe"))
    assert not pc.startup.exists()


def test_doctor_finds_another_python_other_versions_changed_code_and_damage(pc, monkeypatch):
    install.install(pc)
    assert "built for python" in troubles(replace(pc, python=str(pc.home / "venv/python.exe")))
    with monkeypatch.context() as patch:
        patch.setattr(metadata, "version", lambda name: "9.9")
        assert "not 9.9" in (said := troubles(pc)) and "xlwings64-9.9.dll is not in" in said
    with monkeypatch.context() as patch:
        patch.setattr(build, "ribbon", lambda: "with one more template")
        assert "not that of this xlhh" in troubles(pc)
    pc.addin.write_bytes(b"")
    assert "is damaged" in troubles(pc)


@pytest.mark.parametrize(
    ("key", "values", "cause"),
    [
        (rf"{DEFENDER}\Windows Defender Exploit Guard\ASR\Rules", {CHILDREN: "1"}, "from starting programs"),
        (rf"{DEFENDER}\Policy Manager", {"asrrules": f"x=2|{CHILDREN.upper()}=1"}, "from starting programs"),
        (rf"{OFFICE}\Security", {"requireaddinsig": 1}, "Only signed"),
        (
            rf"{OFFICE}\Resiliency\DisabledItems",
            {"a": r"c:\x\XLHH.xlam".encode("utf-16-le")},
            "Disabled Items",
        ),
    ],
)
def test_doctor_finds_what_a_locked_down_pc_forbids(pc, key, values, cause):
    assert cause in troubles(replace(pc, registry=lambda asked: values if asked == key else {}))
    assert cause not in troubles(replace(pc, registry=lambda asked: {CHILDREN: "2", "requireaddinsig": 0}))


def test_doctor_notes_onedrive_and_the_faults_of_xlwings_own_settings(pc):
    (pc.home / ".xlwings").mkdir()
    (pc.home / ".xlwings/xlwings.conf").write_text('"SHOW CONSOLE","Falso"\n"PYTHONPATH","C:\\Año"', "utf-8")
    pc.startup.mkdir(parents=True)
    (pc.startup / "xlwings.xlam").touch()
    said = troubles(replace(pc, python=r"C:\Users\a\OneDrive - Junta\venv\Scripts\python.exe"))
    for text in ("inside OneDrive", "says Falso", "ANSI", "workbooks in OneDrive", "xlwings addin install"):
        assert text in said


def test_the_stores_python_is_refused_as_excel_would_not_see_what_it_installs(pc):
    store = replace(pc, base_python=r"C:\Program Files\WindowsApps\PythonSoftwareFoundation.Python.3.12")
    with pytest.raises(InputError, match="Microsoft Store"):
        install.install(store)
    assert not pc.addin.exists()


def test_the_server_starts_with_the_users_true_folders_though_the_dll_garbles_them(monkeypatch):
    true = {"USERPROFILE": r"C:\Users\Łącka", "OneDrive": r"C:\Junta de Andalucía", "TEMP": r"C:\other"}
    given = {name.upper(): text.encode("cp850", "replace").decode("cp1252") for name, text in true.items()}
    windows = mock.MagicMock(**{"CreateEnvironmentBlock.return_value": true})
    monkeypatch.setattr(server, "import_module", lambda name: windows)
    monkeypatch.setattr(os, "environ", given | {"TEMP": r"C:\chosen"})
    monkeypatch.chdir(".")
    server.serve("{id}")
    windows.serve.assert_called_once_with("{id}")
    assert list(os.environ.values()) == [true["USERPROFILE"], true["OneDrive"], r"C:\chosen"]
