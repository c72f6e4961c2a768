"""Progress, cancelling, a full disk, and the help that every dialog shows."""

import resource
import signal
from contextlib import contextmanager

import pytest
from qgis.core import QgsApplication

from support.files import hills, write_raster
from support.formulas import SOIL
from support.in_qgis import Recorder, Refused, run_in_qgis, start_qgis


@pytest.fixture
def inputs(tmp_path):
    (tmp_path / "fs.tif").write_text("precious")
    return {"DEM": write_raster(tmp_path / "dem.tif", hills((2600, 300))), **SOIL, "OUTPUT_DRY": tmp_path / "fs.tif"}


def assert_nothing_changed(folder):
    assert sorted(path.name for path in folder.iterdir()) == ["dem.tif", "fs.tif"]
    assert (folder / "fs.tif").read_text() == "precious"


def test_progress_rises_to_100(inputs):
    feedback, seen = Recorder(), []
    feedback.progressChanged.connect(seen.append)
    run_in_qgis("infiniteslope", inputs, feedback)
    assert len(seen) > 10 and seen == sorted(seen) and seen[-1] == 100


def test_cancel_stops_at_the_next_tile_and_leaves_nothing(inputs, tmp_path):
    feedback = Recorder()
    feedback.progressChanged.connect(lambda percent: percent > 20 and feedback.cancel())
    with pytest.raises(Refused, match="Cancelled"):
        run_in_qgis("infiniteslope", inputs, feedback)
    assert feedback.progress() < 35
    assert_nothing_changed(tmp_path)


@contextmanager
def files_limited_to(size):
    start_qgis()
    handler, limits = signal.signal(signal.SIGXFSZ, signal.SIG_IGN), resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)


@pytest.mark.parametrize("room", [100, 1_000_000, 5_700_000])
def test_a_disk_that_fills_up(inputs, tmp_path, room):
    with pytest.raises(Refused, match="free some space"), files_limited_to(room):
        run_in_qgis("infiniteslope", inputs)
    assert_nothing_changed(tmp_path)


@pytest.mark.parametrize("name", ["zones.gpkg", "zones.shp", "zones.geojson"])
def test_a_disk_that_fills_up_under_a_vector_output(inputs, tmp_path, name):
    with pytest.raises(Refused, match="free space"), files_limited_to(150_000):
        run_in_qgis("unstablezones", {"INPUT": inputs["DEM"], "THRESHOLD": 500, "OUTPUT": tmp_path / name})
    assert_nothing_changed(tmp_path)


def test_a_number_out_of_range_is_explained(inputs):
    with pytest.raises(Refused, match="KH is 15, over the limit: give at most 2"):
        run_in_qgis("infiniteslope", {**inputs, "KH": 15})


def test_every_algorithm_and_parameter_has_help():
    start_qgis()
    provider = QgsApplication.processingRegistry().providerById("slopestability")
    algorithms = provider.algorithms()
    assert algorithms
    for algorithm in algorithms:
        assert len(algorithm.shortHelpString()) > 150
        assert [p.name() for p in algorithm.parameterDefinitions() if not p.help()] == []
