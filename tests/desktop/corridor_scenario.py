from qgis.core import QgsProject
from qgis.PyQt.QtCore import QPoint, Qt, QTimer
from qgis.PyQt.QtTest import QTest
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QLineEdit
from qgis.utils import iface, unloadPlugin

from support import desktop


def open_viewer():
    (menu,) = (action.menu() for action in iface.pluginMenu().actions() if action.text() == "Slope Stability")
    next(action for action in menu.actions() if action.text() == "Section viewer").trigger()
    desktop.pause()
    return iface.mainWindow().findChild(QDockWidget, "SlopeStabilitySectionViewer")


def click_on(feature):
    canvas, line = iface.mapCanvas(), feature.geometry()
    canvas.setCenter(line.centroid().asPoint())
    canvas.zoomScale(2500)
    desktop.pause()
    pixel = canvas.getCoordinateTransform().transform(line.centroid().asPoint())
    QTest.mouseClick(canvas.viewport(), Qt.LeftButton, pos=QPoint(int(pixel.x()) + 2, int(pixel.y())))


def save(viewer, name):
    def fill_in():
        dialog = QApplication.activeModalWidget()
        dialog.findChild(QLineEdit, "fileNameEdit").setText(str(desktop.FOLDER / name))
        dialog.accept()

    QTimer.singleShot(300, fill_in)
    viewer.save.click()


def scenario():
    folder, seen = desktop.FOLDER, {}
    QApplication.setAttribute(Qt.AA_DontUseNativeDialogs)
    viewer = open_viewer()
    seen["empty"] = viewer.details.text()
    viewer.hide()
    sample = desktop.run_dialog("slopestability:sampledata", {"OUTPUT_FOLDER": str(folder / "sample")})
    inputs = {
        "DEM": sample["Synthetic DEM"],
        "INPUT": sample["Synthetic road"],
        "SOILS": sample["Synthetic soils"],
        **{f"{name}_FIELD": name.lower() for name in ("COHESION", "FRICTION", "UNIT_WEIGHT")},
        **{
            "TARGET_FS": 1.3,
            "REACH": 10,
            "OUTPUT": str(folder / "sections.gpkg"),
            "REPORT": str(folder / "report.html"),
        },
    }
    layers = desktop.run_dialog("slopestability:corridor", inputs, "corridor-dialog")
    seen["layers"] = {
        name: [desktop.legend(layer), layer.labelsEnabled(), layer.attributeAlias(layer.fields().indexOf("fs"))]
        for name, layer in layers.items()
    }
    sections = layers["Sections"]
    desktop.show_only(*layers.values(), sample["Synthetic DEM"])
    iface.mapCanvas().setExtent(sections.extent())
    iface.mapCanvas().refresh()
    desktop.screenshot("corridor")

    def state():
        (feature,) = sections.selectedFeatures()
        return {"shown": viewer.result.fs, **{name: feature[name] for name in ("fs", "chainage", "side")}}

    viewer = open_viewer()
    worst = min((feature for feature in sections.getFeatures() if feature["fs"]), key=lambda feature: feature["fs"])
    viewer.pick.click()
    click_on(worst)
    seen["worst"], seen["walk"] = worst["fs"], [state()]
    desktop.screenshot("viewer")
    for button in (viewer.next, viewer.other_side, viewer.previous, viewer.other_side):
        button.click()
        seen["walk"].append(state())
    for row in range(viewer.editor.soils.rowCount()):
        viewer.editor.soils.cellWidget(row, 0).stepBy(5)
    seen["stronger"] = viewer.result.fs
    viewer.editor.water.setCurrentText("Table at a depth (m)")
    viewer.zoom.click()
    seen["wetter"], seen["headline"] = viewer.result.fs, viewer.headline.text()
    desktop.screenshot("viewer-edited")
    for name in ("saved.png", "saved.svg", "saved.pdf", "saved.csv", "saved.json"):
        save(viewer, name)
    viewer.editor.reset.click()
    seen["reset"] = viewer.result.fs

    project = QgsProject.instance()
    project.removeMapLayers([layer.id() for layer in layers.values() if layer is not sections])
    project.write(str(folder / "project.qgz"))
    project.clear()
    seen["closed"] = viewer.details.text()
    project.read(str(folder / "project.qgz"))
    (sections,) = project.mapLayersByName("Sections")
    click_on(worst)
    seen["reopened"] = state()
    unloadPlugin("slope_stability")
    return seen


desktop.drive(scenario)
