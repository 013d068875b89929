"""The doctor on a Python that is broken in one way or another."""

import subprocess
import sys
import venv
from pathlib import Path

import pytest
from xlhh_udfs import health, interpreter


def damaged_python(folder, damage):
    """A Python with this one's packages, which runs the statements `damage` whenever it starts."""
    venv.create(folder)
    python = next(path for path in (folder / "bin/python", folder / "Scripts/python.exe") if path.exists())
    site = next(folder.rglob("site-packages"))
    (site / "damage.py").write_text(damage, encoding="utf-8")
    own = [path for path in sys.path if Path(path).name == "site-packages"]
    (site / "own.pth").write_text(f"import site; list(map(site.addsitedir, {own!a})); import damage", "ascii")
    return python, site


def problems(python):
    return "\n".join(str(finding) for finding in health.examine(str(python)) if finding.level != "ok")


def test_a_sound_python_fits_and_writes_results():
    [finding] = health.examine(sys.executable)
    assert finding.level == "ok", finding


def test_a_library_that_is_not_installed_is_named(tmp_path):
    damage = """
from importlib import metadata
every = metadata.distributions
metadata.distributions = lambda name=None: iter(()) if name == "scipy" else every(name=name)
"""
    said = problems(damaged_python(tmp_path, damage)[0])
    assert "scipy is not installed" in said and said.endswith("--force-reinstall scipy")


@pytest.mark.parametrize(
    ("code", "cause"),
    [
        (
            "raise ImportError('no se encontró el módulo win32')",
            "ImportError: no se encontró el módulo win32",
        ),
        ("import os; os._exit(3)", "exit status 3"),
    ],
)
def test_a_damaged_library_is_blamed_and_not_those_that_import_it(tmp_path, code, cause):
    python, site = damaged_python(tmp_path, "")
    (site / "numpy.py").write_text(code, encoding="utf-8")
    said = problems(python)
    assert f"numpy does not load: {cause}" in said and "pywin32" not in said and "pandas" not in said


def test_results_that_cannot_be_written_are_a_problem(tmp_path):
    python, site = damaged_python(tmp_path, "")
    (site / "xlsxwriter.py").touch()
    assert "A trial fit and its results failed" in problems(python)


@pytest.mark.parametrize(
    "broken", [["pandas"], ["numpy", "pandas", "pyopenvba", "xlwings", "platformdirs"], ["click"]]
)
@pytest.mark.parametrize("host", ["Excel", "Calc"])
def test_the_doctor_runs_whatever_is_broken(tmp_path, broken, host):
    python, site = damaged_python(tmp_path, "")
    for name in broken:
        (site / f"{name}.py").write_text("raise RuntimeError('damaged')", encoding="ascii")
    computer = {
        "Excel": "from xlhh_udfs.excel import machine as m; m.this_machine = lambda: "
        "m.Machine(False, Path.cwd(), Path.cwd(), sys.executable, 'cp1252', lambda key: {})",
        "Calc": "from xlhh_udfs.calc import office as o; o.find_office = lambda _: "
        "o.Office(Path.cwd(), Path.cwd(), False); sys.argv.append('--libreoffice')",
    }
    script = (
        f"import sys; from pathlib import Path; {computer[host]}; from xlhh_udfs.__main__ import main; main()"
    )
    done = subprocess.run(
        [python, "-c", script, "doctor"], cwd=tmp_path, capture_output=True, text=True, check=False
    )
    assert done.returncode == 1 and not done.stderr and f"{broken[0]} does not load" in done.stdout


@pytest.mark.parametrize(
    ("last", "remedy"),
    [
        ('"library", "subject": "pywin32", "error": "DLL load failed"', "force-reinstall pywin32"),
        (
            '"com", "error": "module win32com.gen_py.0002 has no attribute CLSIDToClassMap"',
            "Delete the folder",
        ),
        ('"com", "error": "com_error: Clase no registrada", "code": -2147221164', "administrator"),
        ('"com", "error": "pywintypes.com_error: No module named xlhh_udfs.functions"', "Install xlhh again"),
    ],
)
def test_each_of_windows_own_faults_has_its_remedy(monkeypatch, last, remedy):
    monkeypatch.setattr(
        health, "outcome_of", lambda command: interpreter.Outcome([f'{{"step": {last}}}', "noise"], [], 1)
    )
    assert remedy in problems("python")


def test_a_programs_last_words_keep_their_accents_in_either_encoding(monkeypatch):
    monkeypatch.setattr(interpreter.locale, "getencoding", lambda: "cp1252")
    for encoding in ("utf-8", "cp1252"):
        script = f"import sys; sys.stderr.buffer.write('Bego\\xf1a'.encode('{encoding}')); sys.exit(1)"
        assert interpreter.failure_of([sys.executable, "-c", script]) == "Begoña"
