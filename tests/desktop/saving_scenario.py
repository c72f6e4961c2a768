"""What a saved project keeps."""

import sqlite3
import subprocess
import threading
import time
import zipfile
from contextlib import closing
from pathlib import Path

import numpy as np
from osgeo import gdal
from qgis import processing
from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsFeature,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProject,
    QgsRasterLayer,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant
from qgis.PyQt.QtWidgets import QToolButton
from qgis.utils import iface

from support import desktop, person
from support.person import ANSWERS, QUICK_CHECK, case

WEB = "EPSG:3857"
SOIL = {"COHESION": 3, "FRICTION": 28, "UNIT_WEIGHT": 19, "DEPTH": 2}


def drawings():
    """On a map in another CRS, so that a layer is drawn only if its own is whole."""
    crs = QgsCoordinateReferenceSystem(WEB)
    extent = person.extent_of(person.layers("DEM")[0], crs)
    return {(layer.id(), layer.name()): person.drawing(layer, crs, extent) for layer in person.layers()}


def kept(pattern):
    return sorted(path.name for path in desktop.FOLDER.glob(f"project results/{pattern}"))


@case
def results_keep_their_crs_after_their_threads_have_ended():
    yield from person.run("corridor", **person.sample_site(), **QUICK_CHECK)
    yield from person.step_away()
    yield from person.run("remedies", INPUT=person.layer_id("Sections"), REMEDIES="regrade", WORKERS=1, REPORT=None)
    yield from person.step_away()
    yield from person.run("infiniteslope", REPORT=None)
    yield from person.step_away()
    before = drawings()
    assert [name for (_, name), drawn in before.items() if not any(drawn)] in ([], ["Remote slips"])
    yield from person.reopen()
    assert {layer.crs().authid() for layer in person.layers()} == {"EPSG:32624"}
    assert {layer.dataProvider().crs().authid() for layer in person.layers()} == {"EPSG:32624"}
    assert drawings() == before


@case
def a_crs_without_a_code_lasts_too_when_the_inputs_are_files():
    person.sample_site()
    local = "+proj=tmerc +lon_0=-39.1 +k=1 +x_0=1000 +ellps=GRS80 +units=m"
    dem, road = str(desktop.FOLDER / "local.tif"), str(desktop.FOLDER / "sample/road.gpkg")
    gdal.Warp(dem, str(desktop.FOLDER / "sample/dem.tif"), dstSRS=local, dstNodata=-9999)
    for _ in range(2):
        yield from person.run("corridor", DEM=dem, INPUT=road, **SOIL, **QUICK_CHECK)
        yield from person.step_away()
    before = drawings()
    yield from person.reopen("local.qgz")
    assert all("-39.1" in layer.crs().toWkt() for layer in person.layers("Sections"))
    assert drawings() == before and all(any(drawn) for (_, name), drawn in before.items() if name == "Sections")

    def as_from_a_thread_that_has_ended(layer, _element):
        """QGIS 3.44 does this now and then, when it opens a project's files on several threads."""
        wkt, made = layer.crs().toWkt(), []
        QgsCoordinateReferenceSystem.invalidateCache()
        thread = threading.Thread(target=lambda: made.append(QgsCoordinateReferenceSystem.fromWkt(wkt)))
        thread.start()
        thread.join()
        for _ in range(200):  # its own data are freed last
            time.sleep(0.05 * bool(made[0].toWkt()))
        assert not made[0].toWkt()
        layer.setCrs(made[0])

    QgsProject.instance().readMapLayer.connect(as_from_a_thread_that_has_ended)
    yield from person.reopen("local.qgz")
    QgsProject.instance().readMapLayer.disconnect(as_from_a_thread_that_has_ended)
    assert drawings() == before


@case
def a_raster_that_is_first_drawn_just_after_a_run_keeps_its_crs():
    """The thread that draws it is then the first to make that CRS."""
    site, crs = person.sample_site(), QgsCoordinateReferenceSystem(WEB)
    path = str(desktop.FOLDER / "other.tif")
    gdal.Warp(path, str(desktop.FOLDER / "sample/dem.tif"), dstSRS="+proj=tmerc +lon_0=-38.7 +ellps=GRS80")
    first = QgsRasterLayer(path)
    yield from person.run("crosssections", DEM=site["DEM"], SPACING=500)
    assert any(person.drawing(first, crs, person.extent_of(first, crs)))
    assert iface.addRasterLayer(path, "second").crs().toWkt()
    yield from person.step_away()
    assert person.layers("second")[0].crs().toWkt()


@case
def a_project_that_was_saved_without_a_crs_is_put_right():
    yield from person.run("corridor", **person.sample_site(), **QUICK_CHECK)
    person.save_project("lost.qgz")
    before = drawings()
    results = [layer for layer in person.layers() if "lost results" in layer.source()]
    for layer in results:  # as release 0.1.0 left them
        with closing(sqlite3.connect(layer.source())) as database, database:
            for table in ("gpkg_contents", "gpkg_geometry_columns"):
                database.execute(f"UPDATE {table} SET srs_id = 0")
        layer.setCrs(QgsVectorLayer(layer.source()).crs())
    count = len(results)
    yield from person.reopen("lost.qgz")
    assert count == 4 and drawings() != before
    assert any(f"{count} layers" in message and "EPSG:32624" in message for message in person.messages())
    desktop.screenshot("lost-crs", keeps_messages=True)
    yield from person.press_in_message_bar("Give them that CRS")
    yield from person.reopen("lost.qgz")
    assert drawings() == before and not any("CRS" in message for message in person.messages())


@case
def results_that_were_filtered_or_given_fields_are_kept_whole():
    yield from person.run("corridor", **person.sample_site(), **QUICK_CHECK, OUTPUT_FOLDER="TEMPORARY_OUTPUT")
    counts = {layer.name(): layer.featureCount() for layer in person.layers()[:4]}
    slips = person.layers("Critical slips")[0]
    slips.dataProvider().addAttributes([QgsField(name, QVariant.String) for name in ("fid", "geom", "FS")])
    slips.updateFields()
    slips.dataProvider().changeAttributeValues(
        {key: {slips.fields().indexOf("fid"): "mine"} for key in slips.allFeatureIds()}
    )
    person.layers("Sections")[0].setSubsetString("side = 'left'")
    person.layers("Route")[0].setSubsetString("$length > 200")
    yield from person.reopen("filtered.qgz")
    assert any("$length > 200" in message for message in person.messages())
    assert {feature["fid"] for feature in person.layers("Critical slips")[0].getFeatures()} == {"mine"}
    assert {"fs", "FS_2"} <= set(person.layers("Critical slips")[0].fields().names())
    assert {layer.name(): layer.featureCount() for layer in person.layers()[:4]} == {
        **counts,
        "Sections": counts["Sections"] // 2,
    }
    assert all(Path(feature["file"]).exists() for feature in person.layers("Sections")[0].getFeatures())


@case
def layers_are_added_to_an_open_geopackage_and_replaced_in_it():
    site, path = person.sample_site(), desktop.FOLDER / "site.gpkg"

    def cut(table, spacing):
        output = f"ogr:dbname='{path}' table=\"{table}\" (geom)" if table else str(path)
        yield from person.run("crosssections", DEM=site["DEM"], INPUT=site["INPUT"], SPACING=spacing, OUTPUT=output)
        return [layer.featureCount() for layer in person.layers("Cross-sections")]

    assert (yield from cut("", 600)) == [3]
    assert (yield from cut("second", 400)) == [4, 3]
    edited = person.layers("Cross-sections")[1]
    assert edited.startEditing() and edited.deleteFeature(1)
    assert (yield from cut("third", 300)) == [5, 4, 2]
    subprocess.run(["ogrinfo", str(path)], check=True, capture_output=True)
    assert (yield from cut("second", 200)) == [7, 5, 2]
    assert edited.commitChanges()
    yield from person.reopen("open.qgz")
    assert [len(list(layer.getFeatures())) for layer in person.layers("Cross-sections")] == [7, 5, 2]


@case
def results_do_not_take_the_room_that_the_project_needs():
    disk = desktop.FOLDER / "small"
    disk.mkdir()
    if subprocess.run(["mount", "-t", "tmpfs", "-o", "size=200000", "tmpfs", disk], capture_output=True).returncode:
        return  # only root can mount a disk
    try:
        yield from person.run("corridor", **person.sample_site(), **{**QUICK_CHECK, "REPORT": "TEMPORARY_OUTPUT"})
        spare = Path(QgsApplication.qgisSettingsDirPath()) / "Slope Stability results"
        spare.touch()  # so that there is no second place either
        person.save_project("small/project.qgz")
        QgsProject.instance().setDirty(True)
        yield from person.later(iface.actionExit().trigger)
        for button in (ANSWERS.Yes, ANSWERS.Save):
            yield from person.answer(button)
        asked, _ = yield from person.answer(ANSWERS.Cancel)
        assert "could not be kept" in asked
        spare.unlink()
        person.save_project("small/project.qgz")
        assert any("could not be kept beside the project" in message for message in person.messages())
        assert [path.name for path in disk.iterdir()] == ["project.qgz"]
        assert zipfile.ZipFile(disk / "project.qgz").testzip() is None
        before = drawings()
        yield from person.close_project()
        yield from person.open_project("small/project.qgz")
        assert drawings() == before
        assert len(list(Path(QgsApplication.qgisSettingsDirPath()).glob("* results/*/*.html"))) == 1
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)


@case
def the_report_of_each_feature_is_kept_after_iterating():
    site = person.sample_site()
    pieces = processing.run("native:splitlinesbylength", {"INPUT": site["INPUT"], "LENGTH": 700, "OUTPUT": "memory:"})
    road = QgsProject.instance().addMapLayer(pieces["OUTPUT"])
    yield from person.open_dialog("corridor")
    desktop.put(person.dialog("corridor"), **{**site, "INPUT": road})
    buttons = person.dialog("corridor").mainWidget().wrappers["INPUT"].wrappedWidget().findChildren(QToolButton)
    next(button for button in buttons if button.isCheckable()).click()
    person.press_run("corridor", **{**QUICK_CHECK, "SPACING": 350, "REPORT": "TEMPORARY_OUTPUT"})
    yield from person.press_close("corridor")
    before = kept("*/*.html")
    person.save_project()
    assert len(kept("*/*.html")) - len(before) == len(person.layers("Sections")) == road.featureCount() > 1


def landslides():
    """On the steepest cells of the sample."""
    dataset = gdal.Open(str(desktop.FOLDER / "sample/dem.tif"))
    heights, (west, cell, _, north, *_) = dataset.ReadAsArray(), dataset.GetGeoTransform()
    steep = np.argsort(-np.hypot(*np.gradient(heights)), axis=None)[:40_000:400]
    layer = QgsVectorLayer("Point?crs=EPSG:32624", "slides", "memory")
    for row, column in zip(*np.unravel_index(steep, heights.shape)):
        feature = QgsFeature()
        feature.setGeometry(
            QgsGeometry.fromPointXY(QgsPointXY(west + cell * (column + 0.5), north - cell * (row + 0.5)))
        )
        layer.dataProvider().addFeatures([feature])
    return QgsProject.instance().addMapLayer(layer).id()


@case
def tables_and_reports_are_kept():
    inputs = {"DEM": person.sample_site()["DEM"], "LANDSLIDES": landslides()}
    yield from person.open_dialog("calibrate")
    person.press_run("calibrate", **inputs, **SOIL)
    results = []
    person.dialog("calibrate").algorithmFinished.connect(lambda _, found: results.append(found))
    yield from person.press_close("calibrate")
    yield from person.runs_end()
    table = Path(results[0]["OUTPUT_TABLE"]).read_text(encoding="utf-8-sig")
    iface.addVectorLayer(results[0]["OUTPUT_TABLE"], "table", "ogr")
    yield from person.run("Susceptibility study", **inputs, **SOIL)
    yield from person.run("validate", **inputs, INPUT=person.layer_id("FS dry"))
    yield from person.reopen()
    (path,) = desktop.FOLDER.glob("project results/Calibrate*/*.csv")
    assert path.read_text(encoding="utf-8-sig") == table and person.layers("table")[0].featureCount() == 1
    for run in ("Calibrate", "Susceptibility study", "Validate"):
        assert len(kept(f"{run}*/*.html")) == 1, kept("*/*")
    assert len(kept("Susceptibility study*")) == 1 and not kept("*/*OUTPUT*")


desktop.drive(person.every_case)
