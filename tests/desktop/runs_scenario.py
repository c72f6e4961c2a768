"""Whatever is closed, removed or unloaded while a run goes on."""

import gc
import time

from qgis.core import (
    QgsApplication,
    QgsExpressionContextUtils,
    QgsProcessingModelAlgorithm,
    QgsProcessingModelChildAlgorithm,
    QgsProcessingModelChildParameterSource,
    QgsProject,
)
from qgis.gui import QgsProcessingAlgorithmDialogBase
from qgis.PyQt.QtCore import QTimer
from qgis.utils import iface

from support import desktop, person
from support.person import QUICK_CHECK, case

LONG_CHECK = {"SPACING": 2, "TARGET_FS": 1.3}


def groups():
    return [name for name, _ in desktop.tree()]


def begun(algorithm):
    yield from person.until(lambda: "Values given" in person.log_of(algorithm))


@case
def a_dialog_is_closed_during_its_run():
    site = person.sample_site()
    for from_menu in (True, False):
        yield from person.open_dialog("corridor", from_menu)
        if not from_menu:  # so soon that the click is handled while the run is being started
            QTimer.singleShot(0, lambda: next(person.press_close("corridor")))
        person.press_run("corridor", **site, **QUICK_CHECK)
        if from_menu:
            yield from person.press_close("corridor")
        assert person.is_running() and not person.dialogs()
        yield from person.runs_end()
    assert groups() == ["Corridor check: road (2)", "Corridor check: road"]


@case
def the_dialog_of_a_users_own_model_is_closed_during_its_run():
    site = person.sample_site()
    registry, model = QgsApplication.processingRegistry(), QgsProcessingModelAlgorithm()
    model.fromFile(registry.algorithmById("slopestability:Route screening").sourceFilePath())
    registry.providerById("project").add_model(model)
    yield from person.open_dialog("project:Route screening")
    soil = {"COHESION": 25, "FRICTION": 38, "UNIT_WEIGHT": 19, "DEPTH": 2}
    person.press_run("Route screening", DEM=site["DEM"], ROUTE=site["INPUT"], **soil, SPACING=200)
    yield from person.press_close("Route screening")  # QGIS 3.22 has ended the run by now: it has no thread for it
    yield from person.runs_end()
    assert groups() == ["Route screening: DEM"] and person.layers("Checked sections")


@case
def a_shipped_model_is_cancelled_as_a_step_of_a_users_own():
    site, model = person.sample_site(), QgsProcessingModelAlgorithm("Outer")
    step = QgsProcessingModelChildAlgorithm("slopestability:Route screening")
    soil = {"COHESION": 3, "FRICTION": 28, "UNIT_WEIGHT": 19, "DEPTH": 2}
    first, last = desktop.FOLDER / "first.tif", desktop.FOLDER / "last.gpkg"
    files = {"map:Screening map": str(first), "check:Checked sections": str(last)}
    values = {"DEM": site["DEM"], "ROUTE": site["INPUT"], **soil, "SPACING": 2}
    for name, value in {**values, **files}.items():
        step.addParameterSources(name, [QgsProcessingModelChildParameterSource.fromStaticValue(value)])
    model.addChildAlgorithm(step)
    QgsApplication.processingRegistry().providerById("project").add_model(model)
    yield from person.open_dialog("project:Outer")
    timer = QTimer()  # on QGIS 3.22, pressing Run returns only when the model has ended
    timer.timeout.connect(lambda: first.exists() and person.dialog("Outer").cancelButton().click())
    timer.start(100)
    person.press_run("Outer")
    yield from person.runs_end()
    timer.stop()
    assert first.exists() and not last.exists(), person.log_of("Outer")
    yield from person.press_close("Outer")


@case
def the_projects_variables_are_read_while_a_model_runs():
    """As the map and every dialog do. There are many, so that a step begins while they are being gathered."""
    site, project = person.sample_site(), QgsProject.instance()
    project.setCustomVariables({f"variable{number}": number for number in range(20_000)})
    yield from person.open_dialog("Route screening")
    soil = {"COHESION": 25, "FRICTION": 38, "UNIT_WEIGHT": 19, "DEPTH": 2}
    person.press_run("Route screening", DEM=site["DEM"], ROUTE=site["INPUT"], **soil, SPACING=200)
    while person.is_running():
        pause = time.monotonic() + 0.2
        while time.monotonic() < pause:
            project.layerStore()  # which makes QGIS gather them anew
            assert QgsExpressionContextUtils.projectScope(project).variable("variable7") == 7
        yield 0.01
    yield from person.press_close("Route screening")
    assert person.layers("Checked sections")


@case
def two_dialogs_run_at_once_and_close_in_the_order_that_they_opened():
    site = person.sample_site()
    yield from person.open_dialog("corridor", from_menu=True)
    yield from person.open_dialog("infiniteslope", from_menu=True)
    person.press_run("corridor", **site, **QUICK_CHECK)
    person.press_run("infiniteslope", DEM=site["DEM"], SOILS=site["SOILS"])
    yield from person.runs_end()
    for algorithm in ("corridor", "infiniteslope"):
        yield from person.press_close(algorithm)
    assert sorted(groups()) == ["Corridor check: road", "Factor of safety map: DEM"]


@case
def the_inputs_are_removed_during_a_run():
    site = person.sample_site()
    yield from person.run("corridor", **site, **QUICK_CHECK)
    expected = [feature["fs"] for feature in person.layers("Sections")[0].getFeatures()]
    yield from person.open_dialog("corridor")
    person.press_run("corridor")
    QgsProject.instance().removeAllMapLayers()
    gc.collect()
    yield from person.runs_end()
    yield from person.press_close("corridor")
    assert [feature["fs"] for feature in person.layers("Sections")[0].getFeatures()] == expected


@case
def another_project_is_opened_during_a_run():
    site = person.sample_site()
    yield from person.open_dialog("corridor")
    person.press_run("corridor", **site, **QUICK_CHECK)
    iface.newProject(False)
    yield from person.runs_end()
    yield from person.press_close("corridor")
    assert groups() == ["Corridor check: road"]


@case
def the_plugin_is_unticked_during_a_run():
    site = person.sample_site()
    yield from person.open_dialog("storm")
    yield from person.open_dialog("corridor")
    person.press_run("corridor", **site, **LONG_CHECK)
    yield from begun("corridor")
    person.untick_plugin()
    assert not person.is_running() and not person.dialogs()
    assert any("cancelled" in message for message in person.messages())
    yield from person.step_away()
    person.tick_plugin()
    yield from person.run("corridor", **QUICK_CHECK)
    assert groups() == ["Corridor check: road"]


@case
def the_plugin_is_unticked_while_a_closed_dialog_runs():
    """The dialog then logs the cancel, and handles events from within that method."""
    site = person.sample_site()
    for _ in range(3):
        yield from person.open_dialog("corridor", from_menu=True)
        person.press_run("corridor", **site, **LONG_CHECK, WORKERS=1)
        person.dialog("corridor").close()
        yield 0.5
        person.untick_plugin()
        yield from person.until(lambda: not iface.mainWindow().findChildren(QgsProcessingAlgorithmDialogBase), 30)
        person.tick_plugin()
    assert not groups()


def start_a_batch(count, **settings):
    site = person.sample_site()
    soil = {"DEM": site["DEM"], "INPUT": site["INPUT"], "COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19, **settings}
    rows = [{**soil, "OUTPUT": str(desktop.FOLDER / f"batch{count}-{row}.gpkg")} for row in range(count)]
    yield from person.later(lambda: desktop.batch_dialog("slopestability:corridor", rows).exec())
    yield from person.until(lambda: person.dialogs("corridor"))
    yield from person.later(lambda: person.dialog("corridor").runButton().click())
    yield from begun("corridor")


@case
def a_batch_dialog_is_closed_during_its_run():
    yield from start_a_batch(2, SPACING=200, REFINE=False)
    yield from person.press_close("corridor")
    yield from person.runs_end()
    assert len(list(desktop.FOLDER.glob("batch2-*.gpkg"))) == 2


@case
def a_batch_that_is_cancelled_leaves_no_task():
    yield from start_a_batch(1, SPACING=2)
    person.dialog("corridor").cancelButton().click()
    yield from person.until(lambda: not person.is_running(), 20)
    yield from person.press_close("corridor")


@case
def the_plugin_is_unticked_during_a_batch():
    yield from start_a_batch(3, SPACING=2)
    person.untick_plugin()
    yield from person.step_away()
    assert not list(desktop.FOLDER.glob("batch3*")) and not person.dialogs()
    yield from person.until(lambda: not person.is_running(), 20)  # or QGIS would refuse to quit
    person.tick_plugin()


desktop.drive(person.every_case)
