"""pip installs into a new venv without QGIS, and the command then works away from the checkout."""

import json
import shutil
import subprocess

import numpy as np
import pytest

from support.files import ROOT, read_features, read_raster, site
from support.outside_qgis import environment, python


def call(*words, cwd):
    clean = {name: value for name, value in environment().items() if name != "PYTHONPATH"}
    done = subprocess.run([str(word) for word in words], cwd=cwd, env=clean, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """Holds a venv, and the work tree as a repository of its own, so that uncommitted changes are tested too."""
    made = tmp_path_factory.mktemp("install")
    shutil.copytree(ROOT, made / "source", ignore=shutil.ignore_patterns(".git", "demo-output", "dist", ".*cache"))
    for words in (
        ["init"],
        ["add", "."],
        ["-c", "user.name=test", "-c", "user.email=test@example.org", "commit", "-m", "test"],
    ):
        call("git", *words, cwd=made / "source")
    call(python(), "-m", "venv", "venv", cwd=made)
    return made


def test_maps_medellin_and_checks_quebec(folder, tmp_path):
    """From a repository, pip builds the wheel and installs that, so this covers both."""
    medellin, quebec = site("medellin"), site("quebec")
    call(folder / "venv/bin/pip", "install", f"git+file://{folder}/source", cwd=folder)
    absent = "import importlib.util as u; print([u.find_spec(name) for name in ('qgis', 'osgeo', 'dask')])"
    assert call(folder / "venv/bin/python", "-c", absent, cwd=tmp_path) == "[None, None, None]\n"

    program = folder / "venv/bin/slope-stability"
    soil = ("--cohesion", "Cohesion", "--friction", "Phi", "--unit-weight", "Gamma_kN_m", "--depth", 2)
    outputs = ("--output-dry", "dry.tif", "--output-seepage", "wet.tif", "--report", "report.html")
    call(
        program,
        "infiniteslope",
        medellin / "dem.tif",
        "--soils",
        medellin / "geology.geojson",
        *soil,
        *outputs,
        cwd=tmp_path,
    )
    dry, wet = read_raster(tmp_path / "dry.tif"), read_raster(tmp_path / "wet.tif")
    assert np.isfinite(dry).mean() > 0.95 and not (wet > dry).any() and (tmp_path / "wet.qml").exists()

    road = f"{quebec / 'j5gr_centerline_971487.gpkg'}|layername=corrected"
    soil = ("--cohesion", 4, "--friction", 32, "--unit-weight", 19)
    printed = call(
        program,
        "corridor",
        quebec / "j5gr_dtm.tif",
        road,
        *soil,
        "--spacing",
        100,
        "--no-refine",
        "--output",
        "s.gpkg",
        cwd=tmp_path,
    )
    rows = read_features(tmp_path / "s.gpkg")
    assert len(rows) == 20 and json.loads(printed)["min_fs"] == min(row["fs"] for row in rows)
