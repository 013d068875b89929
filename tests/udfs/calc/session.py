"""A headless Calc with the add-in installed in a profile of its own.

with calc_session(tmp_path) as calc:
    fit, forecast = calc.evaluate([("IHOR_FIT", [frame]), ("IHOR_FORECAST", [frame, 2030, {"seed": 2}])])
    assert_same_cells(fit, python_cells("IHOR_FIT", [frame]))
"""

import json
import os
import secrets
import signal
import subprocess
import sys
import threading
from collections.abc import Mapping
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

from tests.support import require, soffice
from tests.udfs.calls import table_rows
from xlhh.tables import Origin

_PATIENCE = 300


def uno_python():
    """A Python that can import `uno`."""
    for python in ("/usr/bin/python3", str(Path(soffice()).resolve().with_name("python"))):
        if Path(python).exists() and not subprocess.run([python, "-c", "import uno"], check=False).returncode:
            return python
    return require(False, "python3-uno is not installed")


def private(folder):
    """An environment in which LibreOffice keeps everything in this folder, even root's shared extensions."""
    shared = (folder / "shared").as_uri()
    folders = [each for each in os.get_exec_path() if not Path(each, "../pyvenv.cfg").exists()]
    return os.environ | {
        "PATH": os.pathsep.join(folders),
        "HOME": str(folder),
        "XDG_CONFIG_HOME": "",
        "UNO_SHARED_PACKAGES_CACHE": shared,
    }


def addin_command(folder, verb, python=sys.executable, **options):
    """Run `xlhh-addin VERB --libreoffice` on the profile in this folder."""
    soffice()
    command = [python, "-m", "xlhh_udfs", verb, "--libreoffice", "--profile", str(folder / "profile")]
    options = {"env": private(folder), "cwd": folder, **options}
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=False, **options)


class Calc:
    """Has the methods of driver.Driver, and `evaluate`."""

    def __init__(self, office, driver):
        self.office, self._driver = office, driver

    def __getattr__(self, name):
        return partial(self._send, name)

    def _send(self, *request):
        watchdog = threading.Timer(_PATIENCE, self._driver.kill)
        watchdog.start()
        try:
            print(json.dumps(request, default=os.fspath), file=self._driver.stdin, flush=True)
            answer = json.loads(self._driver.stdout.readline() or '{"fault": "Calc does not answer"}')
        finally:
            watchdog.cancel()
        assert "fault" not in answer, answer["fault"]
        return answer["value"]

    def evaluate(self, calls):
        """The cells of each (function, arguments), entered as a formula in a new workbook.

        The arguments come in order: a DataFrame, rows, a path or a mapping of settings becomes a range, a
        number or text is typed in, and None is left out. A failure is [[{"error": "#VALUE!"}, message]].
        """
        self.open()
        results = []
        for number, (function, arguments) in enumerate(calls):
            written = [self._written(f"a{number}_{place}", given) for place, given in enumerate(arguments)]
            results.append(self.enter(f"f{number}!A1", f"={function}({';'.join(written)})"))
        return results

    def _written(self, sheet, given):
        if given is None or isinstance(given, str):
            return '"' + (given or "").replace('"', '""') + '"'
        if isinstance(given, bool | int | float):
            return repr(float(given))
        rows = [list(pair) for pair in given.items()] if isinstance(given, Mapping) else table_rows(given)
        self.write(f"{sheet}!A1", [[float(c) if isinstance(c, int) else c for c in row] for row in rows])
        return f"${sheet}.{Origin().address(0, 0, (len(rows) - 1, len(rows[0]) - 1))}"


def workers(calc):
    """The worker processes that this Calc started."""
    found = []
    for process in Path("/proc").glob("[0-9]*"):
        try:
            if b"xlhh_udfs.calc.worker" in (process / "cmdline").read_bytes():
                found += [int(process.name)] * (os.getsid(int(process.name)) == calc.office.pid)
        except OSError:
            continue
    return found


@contextmanager
def running_calc(folder, **options):
    """Start Calc on the profile in this folder, and end it afterwards."""
    pipe, python = f"xlhh{secrets.token_hex(8)}", uno_python()
    arguments = ["--headless", "--norestore", f"--accept=pipe,name={pipe};urp;"]
    common = {"env": private(folder), "cwd": folder, "text": True, **options}
    office = subprocess.Popen(
        [soffice(), f"-env:UserInstallation={(folder / 'profile').as_uri()}", *arguments],
        start_new_session=True,
        **common,
    )
    script = Path(__file__).with_name("driver.py").read_text(encoding="utf-8")
    driver = subprocess.Popen(
        [python, "-c", script, pipe], stdin=subprocess.PIPE, stdout=subprocess.PIPE, **common
    )
    calc = Calc(office, driver)
    try:
        yield calc
    finally:
        with suppress(AssertionError, OSError, subprocess.TimeoutExpired):
            calc.quit()
            office.wait(30)
        if office.poll() is None:
            os.killpg(office.pid, signal.SIGKILL)
        driver.kill()
        with suppress(OSError):
            driver.communicate()
        office.wait()


@contextmanager
def calc_session(folder):
    """Install the add-in in a new profile in this folder, and start Calc on it."""
    done = addin_command(folder, "install")
    assert done.returncode == 0, done.stderr
    with running_calc(folder) as calc:
        yield calc
