"""A run on a task's thread owns what it reads, and what it makes outlives the thread."""

import gc
import subprocess
import sys
import threading

import pytest
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProcessingUtils,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QThread

from slope_stability.processing_provider.thread_safe_crs import restore_crs
from support.earthworks import Site, line
from support.files import ROOT, hills, read_features, write_raster
from support.formulas import SOIL
from support.in_qgis import Recorder, Refused, run_in_qgis, start_qgis
from support.outside_qgis import environment


@pytest.fixture
def project():
    start_qgis()
    yield QgsProject.instance()
    QgsProject.instance().clear()


def on_a_thread(work, before_it_ends=lambda: None):
    """Returns when the thread has ended, and QGIS has cleared up after it."""
    is_done, may_end = threading.Event(), threading.Event()

    class Task(QThread):
        def run(self):
            try:
                work()
            finally:
                is_done.set()
            may_end.wait()

    task = Task()
    task.start()
    is_done.wait()
    before_it_ends()
    may_end.set()
    task.wait()
    QThread.msleep(100)  # its own data are freed just after `wait` returns


def as_a_task(algorithm, parameters, project, meanwhile=lambda: None):
    found = QgsApplication.processingRegistry().createAlgorithmById(f"slopestability:{algorithm}")
    context, feedback, results = QgsProcessingContext(), Recorder(), {}
    context.setProject(project)
    assert found.prepare(parameters, context, feedback)
    meanwhile()

    def take():
        found.postProcess(context, feedback)
        results["layer"] = QgsProcessingUtils.mapLayerFromString(results["OUTPUT"], context)
        results["layer"].crs().toWkt()  # which leaves a dead CRS in the cache

    on_a_thread(lambda: results.update(found.runPrepared(parameters, context, feedback)), take)
    return results["layer"], context


def test_a_result_keeps_its_crs_when_the_thread_ends(project, tmp_path):
    site = Site(tmp_path, "+proj=tmerc +lon_0=9.3 +ellps=GRS80")
    inputs = {"DEM": str(site.raster("dem", [(5, 0), (25, 10)])), "INPUT": str(site.road(10)), "OUTPUT": "memory:"}
    for _ in range(3):
        layer, _context = as_a_task("crosssections", inputs, project)
        assert "9.3" in layer.crs().toWkt()
        assert "9.3" in QgsCoordinateReferenceSystem.fromWkt(layer.crs().toWkt()).toWkt()


def test_an_input_whose_crs_died_with_another_providers_task_is_still_placed(project, tmp_path):
    site = Site(tmp_path)
    inputs = {"DEM": site.raster("dem", [(5, 0), (25, 10)]), "OUTPUT": tmp_path / "lines.gpkg"}
    road = QgsVectorLayer(str(site.road(10)))
    run_in_qgis("crosssections", {**inputs, "INPUT": road})
    expected = read_features(tmp_path / "lines.gpkg")
    QgsCoordinateReferenceSystem.invalidateCache()
    made = []
    on_a_thread(lambda: made.append(QgsCoordinateReferenceSystem(road.crs().authid())), lambda: made[0].toWkt())
    road.setCrs(QgsCoordinateReferenceSystem())  # QGIS 3.44 keeps the old one if the two have the same code
    road.setCrs(made[0])
    assert road.crs().isValid() and not road.crs().toWkt()
    run_in_qgis("crosssections", {**inputs, "INPUT": road})
    assert (
        [row["status"] for row in read_features(tmp_path / "lines.gpkg")]
        == [row["status"] for row in expected]
        == ["ok"]
    )
    restore_crs(road)
    assert "UTM zone 32N" in road.crs().toWkt()


TWO_TASKS = """
import os, sys
from support.in_qgis import Recorder, start_qgis
from qgis.core import QgsApplication, QgsProcessingAlgRunnerTask, QgsProcessingContext

start_qgis()
QgsApplication.setMaxThreads(1)
dem, report = sys.argv[1:]
for depth in (None, 2):
    algorithm = QgsApplication.processingRegistry().algorithmById("slopestability:infiniteslope")
    values = {"DEM": dem, "COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19, "DEPTH": depth, "REPORT": report}
    context, feedback = QgsProcessingContext(), Recorder()
    task = QgsProcessingAlgRunnerTask(algorithm, {**values, "OUTPUT_DRY": "TEMPORARY_OUTPUT"}, context, feedback)
    QgsApplication.taskManager().addTask(task)
    while QgsApplication.taskManager().countActiveTasks():
        QgsApplication.processEvents()
os._exit(0)
"""


def test_a_report_is_drawn_on_the_thread_where_a_refused_run_imported_matplotlib(tmp_path):
    """Freed memory is overwritten, so that a stale pointer crashes every time."""
    dem, report = write_raster(tmp_path / "hills.tif", hills((20, 30))), tmp_path / "report.html"
    variables = environment()
    variables.update(MALLOC_PERTURB_="165", PYTHONPATH=f"{variables['PYTHONPATH']}:{ROOT / 'tests'}:{ROOT}")
    subprocess.run([sys.executable, "-c", TWO_TASKS, dem, report], env=variables, check=True)
    assert "<img" in report.read_text(encoding="utf-8")


def test_layers_may_be_removed_once_the_run_is_prepared(project, tmp_path):
    site = Site(tmp_path)
    (tmp_path / "strata.csv").write_text("name,c,phi,gamma,bottom_raster\nclay,3,19.6,20,top of rock\n")
    dem = project.addMapLayer(QgsRasterLayer(str(site.raster("dem", [(5, 0), (25, 10)])), "dem"))
    project.addMapLayer(QgsRasterLayer(str(site.raster("rock", [(5, -5), (25, -5)])), "top of rock"))
    lines = project.addMapLayer(QgsVectorLayer(str(site.lines(*(line((at, -5), (at, 45)) for at in (0, 10))))))
    lines.selectByIds([1])
    inputs = {"DEM": dem.id(), "INPUT": QgsProcessingFeatureSourceDefinition(lines.id(), True), "OUTPUT": "memory:"}

    def remove_them():
        project.removeAllMapLayers()
        gc.collect()

    layer, _context = as_a_task(
        "analysesections", {**inputs, "STRATA": str(tmp_path / "strata.csv")}, project, remove_them
    )
    (row,) = layer.getFeatures()
    assert row["fs"] == pytest.approx(0.985, abs=0.02)  # ACADS 1(a)


@pytest.mark.parametrize("name", ["lines.gpkg", "lines.shp"])
def test_a_layer_with_unsaved_edits_is_not_replaced(project, tmp_path, name):
    site = Site(tmp_path)
    inputs = {"DEM": site.raster("dem", [(5, 0), (25, 10)]), "INPUT": site.road(10), "OUTPUT": tmp_path / name}
    run_in_qgis("crosssections", inputs)
    layer = project.addMapLayer(QgsVectorLayer(str(tmp_path / name), "my lines"))
    layer.startEditing()
    layer.deleteFeature(next(layer.getFeatures()).id())
    with pytest.raises(Refused, match="'my lines', which has unsaved edits"):
        run_in_qgis("crosssections", {**inputs, "SPACING": 5})
    layer.rollBack()
    run_in_qgis("crosssections", {**inputs, "SPACING": 5})
    assert len(read_features(tmp_path / name)) == 3


def locks_on(path):
    """This process's, as the kernel lists them."""
    with open("/proc/locks") as locks:
        return sum(f":{path.stat().st_ino} " in entry for entry in locks)


def test_a_raster_in_a_shared_geopackage_is_loaded_and_read_without_dropping_its_locks(project, tmp_path):
    site, path = Site(tmp_path), tmp_path / "site.gpkg"
    inputs = {"DEM": site.raster("dem", [(5, 0), (25, 10)]), "INPUT": site.road(10)}
    run_in_qgis("crosssections", {**inputs, "OUTPUT": f"{path}|layername=lines"})
    lines = project.addMapLayer(QgsVectorLayer(f"{path}|layername=lines", "lines"))
    lines.startEditing()
    assert locks_on(path)
    output = QgsProcessingOutputLayerDefinition(str(path), project)
    dem = write_raster(tmp_path / "hills.tif", hills((20, 30)))
    outcome = run_in_qgis("infiniteslope", {"DEM": dem, **SOIL, "OUTPUT_DRY": output})
    (source,) = outcome.context.layersToLoadOnCompletion()
    fs = project.addMapLayer(QgsRasterLayer(source, "fs"))
    run_in_qgis("unstablezones", {"INPUT": fs, "OUTPUT": "memory:"})
    assert fs.width() == 30 and locks_on(path)
    lines.rollBack()
