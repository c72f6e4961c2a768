"""Drives the real QGIS desktop from a script given to `qgis --code`. Imported only inside that desktop."""

import json
import os
import time
import traceback
from pathlib import Path

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEventLoop, QTimer
from qgis.PyQt.QtWidgets import QApplication, QDockWidget, QTabWidget, QTextEdit
from qgis.utils import iface

FOLDER = Path(os.environ["DESKTOP_FOLDER"])
GIVEN = json.loads(os.environ["DESKTOP_GIVEN"])


def pause(seconds=0.3):
    loop = QEventLoop()
    QTimer.singleShot(int(seconds * 1000), loop.quit)
    loop.exec()


def wait_for(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        pause(0.05)


def screenshot(name, widget=None):
    iface.messageBar().clearWidgets()
    pause()
    wait_for(lambda: not iface.mapCanvas().isDrawing())
    pause()
    (widget or iface.mainWindow()).grab().save(str(FOLDER / f"{name}.png"))


def canvas_colours():
    image = iface.mapCanvas().grab().toImage()
    return len({image.pixel(x, y) for x in range(0, image.width(), 7) for y in range(0, image.height(), 7)})


def open_dialog(algorithm, parameters):
    from qgis import processing

    dialog = processing.createAlgorithmDialog(algorithm, parameters)
    dialog.resize(1000, 900)
    dialog.show()
    pause()
    return dialog


def press_run(dialog):
    """Returns the layers that the run added, by name."""
    before, finished = set(QgsProject.instance().mapLayers()), []
    dialog.algorithmFinished.connect(lambda succeeded, _: finished.append(succeeded))
    dialog.findChild(QTabWidget).setCurrentIndex(0)
    dialog.runButton().click()
    wait_for(lambda: finished)
    pause()
    assert finished[0], dialog.findChild(QTextEdit, "txtLog").toPlainText()
    return {layer.name(): layer for key, layer in QgsProject.instance().mapLayers().items() if key not in before}


def run_dialog(algorithm, parameters, picture=""):
    dialog = open_dialog(algorithm, parameters)
    if picture:
        screenshot(picture, dialog)
    layers = press_run(dialog)
    dialog.close()
    return layers


def show_only(*layers):
    for node in QgsProject.instance().layerTreeRoot().findLayers():
        node.setItemVisibilityChecked(node.layer() in layers)
        node.setExpanded(False)
        node.setExpanded(node.layer() in layers[:-1])
    for dock in iface.mainWindow().findChildren(QDockWidget):
        if dock.windowTitle() in ("Browser", "Results Viewer"):
            dock.hide()


def legend(layer):
    if hasattr(layer, "legendSymbologyItems"):
        return [label for label, _ in layer.legendSymbologyItems()]
    return [item.label() for item in layer.renderer().legendSymbolItems()]


def drive(scenario):
    """Installs the ZIP as the plugin manager does, runs the scenario, and saves what it returns."""

    def run():
        try:
            import pyplugin_installer

            iface.mainWindow().setGeometry(0, 0, 1500, 950)
            pyplugin_installer.instance().installFromZipFile(os.environ["DESKTOP_ZIP"])
            iface.messageBar().clearWidgets()
            seen = scenario()
        except BaseException:
            seen = {"error": traceback.format_exc()}
            QApplication.primaryScreen().grabWindow(0).save(str(FOLDER / "error.png"))
        (FOLDER / "seen.json").write_text(json.dumps(seen))
        os._exit(0)

    QTimer.singleShot(1000, run)
