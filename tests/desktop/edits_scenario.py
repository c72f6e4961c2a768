"""Edited sections belong to the project."""

import json

from qgis.core import QgsProject
from qgis.PyQt.QtCore import Qt
from qgis.utils import iface

from support import desktop, person
from support.editor import Editor
from support.person import ANSWERS, QUICK_CHECK, case


def pick(chainage, side):
    (layer,) = person.layers("Sections")
    layer.selectByExpression(f"chainage = {chainage} AND side = '{side}'")


def rows(name):
    layers = person.layers(name)
    return [dict(zip(layer.fields().names(), f.attributes())) for layer in layers for f in layer.getFeatures()]


def verdicts():
    return [(row["fs"], row["verdict"], row["section"]) for row in rows("Sections")]


def regrade_the_cut(**settings):
    """Returns its FS before and after."""
    yield from person.run("corridor", **person.sample_site(), **QUICK_CHECK, **settings)
    desktop.hide_panels()
    editor = Editor()
    pick(560, "right")
    before, page = editor.fs(), editor.page("Repair")
    desktop.click(page.buttons["Size"])
    yield from person.until(lambda: not page.worker.is_busy)
    desktop.click_item(page.table, 1)
    desktop.click(page.buttons["Apply"])
    assert before < 1.3 <= editor.fs()
    return before, editor.fs()


def new_slope():
    editor = Editor()
    desktop.in_modal(lambda: editor.press("New"), lambda _: desktop.press(Qt.Key_Return))
    desktop.click_item(editor.page("Soils").table, 0, 1)
    desktop.type_text("17\n")
    return editor.fs()


def from_the_list(words):
    editor = Editor()
    editor.dock.edited.menu.aboutToShow.emit()
    (action,) = (action for action in editor.dock.edited.menu.actions() if action.text().startswith(words))
    return action


@case
def a_repair_is_there_after_stepping_away_and_after_reopening():
    before, after = yield from regrade_the_cut()
    editor, checked = Editor(), verdicts()
    editor.with_file("Save", "repair.json")
    for tool in ("Next", "Previous"):
        editor.press(tool)
    assert editor.fs() == after
    editor.press("Undo")
    assert editor.fs() == before and not person.layers("Edited")
    editor.press("Redo")
    editor.panel.headline.target.setValue(1.25)
    editor.press("Next")  # before its search can end
    yield from person.until(lambda: rows("Edited")[0]["verdict"] == "passes")
    iface.mapCanvas().setCenter(person.layers("Edited")[0].extent().center())
    iface.mapCanvas().zoomScale(2500)
    editor.press("Previous")
    editor.screenshot("editor-edited")

    yield from person.run("infiniteslope", REPORT=None)
    assert person.layers()[0].name() == "Edited sections" and editor.fs() == after
    yield from person.reopen()
    assert editor.session.document is None and verdicts() == checked
    (shown,) = rows("Edited")
    assert (shown["fs"], shown["fs_before"], shown["target_fs"]) == (after, before, 1.25)
    assert shown["origin"] == "Corridor check: road" and shown["repair"].startswith("Regrade")
    pick(560, "right")
    (feature,) = person.layers("Sections")[0].selectedFeatures()
    assert next(person.layers("Edited")[0].getFeatures()).geometry().hausdorffDistance(feature.geometry()) < 1e-6
    assert (editor.fs(), editor.session.document.target) == (after, 1.25)
    assert not QgsProject.instance().isDirty()

    editor.with_file("Open", "repair.json")
    assert (editor.fs(), editor.session.document.target) == (after, 1.3)
    assert json.loads((desktop.FOLDER / "repair.json").read_text())["target_fs"] == 1.3


@case
def edits_outlast_their_layer_and_are_reported_together():
    cases = desktop.FOLDER / "cases.csv"
    cases.write_text("name,target_fs,kh\nlong term,1.3,0\nearthquake,1.0,0.1\n")
    before, after = yield from regrade_the_cut(CASES=str(cases))
    editor = Editor()
    others, built = editor.session.outcome.cases, new_slope()
    QgsProject.instance().removeAllMapLayers()
    person.save_project("bare.qgz")
    yield from person.close_project()
    assert QgsProject.instance().read(str(desktop.FOLDER / "bare.qgz"))  # as a script opens it
    yield 0.3
    from_the_list("Show them").trigger()
    assert [row["fs"] for row in rows("Edited")] == [after, built]
    from_the_list(rows("Edited")[0]["name"]).trigger()
    assert editor.fs() == after and editor.session.outcome.cases == others and len(others) == 1

    desktop.in_modal(from_the_list("Report them all").trigger, desktop.naming("edited.html"))
    yield from person.until(lambda: not editor.dock.edited.worker.is_busy)
    report = (desktop.FOLDER / "edited.html").read_text(encoding="utf-8")
    for words in (f"FS = {after:.3f}", f"FS = {built:.3f}", f"was {before:.3f}", "Corridor check: road", "Regrade"):
        assert words in report, words

    for button, left in ((ANSWERS.Cancel, 2), (ANSWERS.Discard, 1)):
        yield from person.later(from_the_list("Remove this one").trigger)
        _, buttons = yield from person.answer(button)
        assert ANSWERS.Save in buttons and len(rows("Edited")) == left


@case
def a_row_of_one_design_case_is_judged_in_them_all_and_changes_stay_out_of_a_later_run():
    cases, output = desktop.FOLDER / "hard.csv", str(desktop.FOLDER / "sections.gpkg")
    cases.write_text("name,target_fs,kh\nlong term,1.2,0\nearthquake,1.5,0.3\n")
    editor = Editor()
    inputs = {**person.sample_site(), **QUICK_CHECK, "CASES": str(cases), "OUTPUT": output}
    yield from person.run("corridor", **inputs, OUTPUT_CASES="TEMPORARY_OUTPUT")
    desktop.hide_panels()
    assert editor.dock.route.layer.name() == "Sections"
    by_case = person.layers("Sections by design case")[0]
    by_case.selectByExpression("chainage = 560 AND side = 'right' AND \"case\" = 'long term'")
    desktop.click_item(editor.page("Soils").table, 1, 1)
    desktop.type_text("30\n")
    assert editor.fs() > 1.2 and "another design case fails" in editor.headline()
    assert rows("Edited")[0]["verdict"] == "fails"
    editor.press("Next")
    assert (editor.session.document.case, editor.session.document.row["chainage"]) == ("long term", 700)
    by_case.setSubsetString("\"case\" = 'long term'")
    by_case.selectByExpression("chainage = 840 AND side = 'right'")
    assert editor.fs() > 1.2 and "may be too high" in editor.headline() and editor.session.document.lacks_other_cases
    by_case.selectByExpression("chainage = 560 AND side = 'right'")
    assert editor.session.document.belongs_to_project

    next(layer for layer in person.layers() if layer.name() == "Sections").selectByExpression("chainage = 560")
    editor.page("Soils").table.item(1, 1).setText("30")
    yield from person.open_dialog("corridor")
    person.dialog("corridor").choose({"CASES": None})
    person.press_run("corridor", OUTPUT=output, REPORT=None, SPACING=280)
    yield from person.runs_end()
    yield from person.press_close("corridor")
    assert person.layers("Sections")[0].featureCount() == 10
    assert "cases" not in person.layers("Sections")[0].fields().names()
    editor.press("Worst")
    assert editor.fs() < 1 and not editor.session.document.is_edited and not editor.session.document.case


@case
def a_value_that_is_still_being_typed_is_saved_with_the_project():
    new_slope()
    person.save_project()
    desktop.click_item(Editor().page("Soils").table, 0, 1)
    desktop.type_text("2")
    Editor().session.changed.emit()  # as when a search ends
    desktop.type_text("3")
    assert QgsProject.instance().isDirty()
    yield from person.reopen()
    from_the_list("New slope").trigger()
    for box, text in (
        (lambda: Editor().panel.headline.target, "1.35"),
        (lambda: Editor().page("Loads").earthquake.boxes["Earthquake kh"], "0.1"),
    ):
        Editor().fs()
        person.save_project()
        desktop.fill(box(), text, end="")
        assert QgsProject.instance().isDirty()
    yield from person.reopen()
    from_the_list("New slope").trigger()
    assert (Editor().section.layers[0].c, Editor().session.document.target, Editor().section.kh) == (23, 1.35, 0.1)


@case
def a_value_that_is_still_being_typed_stays_with_its_own_section():
    yield from person.run("corridor", **person.sample_site(), **QUICK_CHECK)
    editor = Editor()
    pick(560, "right")
    desktop.fill(editor.panel.headline.target, "1.77", end="")
    pick(420, "right")
    desktop.fill(editor.panel.headline.target, "1.88", end="")
    desktop.press(Qt.Key_PageDown)
    assert editor.session.document.target == 1.77
    editor.press("Previous")
    assert editor.session.document.target == 1.88


@case
def no_way_of_closing_discards_an_edit():
    person.save_project("slope.qgz")
    fs = new_slope()
    person.untick_plugin()
    yield from person.step_away()
    for action in (iface.actionExit(), iface.actionNewProject()):
        yield from person.later(action.trigger)
        _, buttons = yield from person.answer(ANSWERS.Cancel)
        assert ANSWERS.Save in buttons
    person.tick_plugin()
    yield from person.later(iface.actionNewProject().trigger)
    yield from person.answer(ANSWERS.Save)
    assert from_the_list("No section has been edited")
    yield from person.open_project("slope.qgz")
    from_the_list("New slope").trigger()
    assert Editor().fs() == fs and Editor().section.layers[0].c == 17


desktop.drive(person.every_case)
