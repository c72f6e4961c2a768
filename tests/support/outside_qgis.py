"""The checkout in the venv that has rasterio, geopandas and Dask, but no QGIS."""

import json
import os
import subprocess
import tempfile
from functools import cache
from pathlib import Path

import pytest

from .files import ROOT


def python():
    if "STANDALONE_PYTHON" not in os.environ:
        pytest.fail("Run the tests with tools/test, which makes the venv without QGIS.")
    return os.environ["STANDALONE_PYTHON"]


@cache
def _import_folder():
    folder = tempfile.TemporaryDirectory(prefix="import-")
    (Path(folder.name) / "slope_stability").symlink_to(ROOT)
    return folder


def environment():
    """Without what QGIS has set for its own GDAL and PROJ."""
    kept = {name: value for name, value in os.environ.items() if not name.startswith(("GDAL_", "PROJ_", "QGIS_"))}
    return {**kept, "PYTHONPATH": _import_folder().name, "PYTHONUTF8": "1"}


def command(*words):
    return [python(), "-m", "slope_stability.standalone", *map(str, words)]


def run_command(*words):
    return subprocess.run(command(*words), env=environment(), capture_output=True, text=True, timeout=300)


def run_script(source, *arguments):
    done = subprocess.run(
        [python(), "-c", source, *map(str, arguments)], env=environment(), capture_output=True, text=True, timeout=300
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


class Server:
    """One process for many calls, since each start takes over a second."""

    def __init__(self):
        script = Path(__file__).with_name("standalone_server.py")
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
        self._process = subprocess.Popen([python(), str(script)], env=environment(), text=True, **pipes)

    def send(self, algorithm, parameters):
        print(json.dumps([algorithm, parameters], default=str), file=self._process.stdin, flush=True)

    def receive(self):
        answer = json.loads(self._process.stdout.readline())
        assert "crashed" not in answer, answer["crashed"]
        return answer

    def close(self):
        self._process.communicate(timeout=30)
