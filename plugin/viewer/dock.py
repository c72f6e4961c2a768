"""The section editor: its toolbar, and what each button does."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QApplication, QMenu, QToolButton, QVBoxLayout, QWidget

from ...engine.errors import SlopeStabilityError
from ...engine.sections import read_section
from ..edited_sections import EditedSections
from ..editing import wording
from ..editing.document import Document
from ..manual import open_manual
from . import files
from .edited_menu import EditedMenu
from .new_slope import NewSlopeDialog
from .panel import Panel
from .picker import SectionPicker
from .route import RouteBrowser
from .session import Session
from .toolbar import Toolbar
from .tracer import LineCutter, LineTool

TITLE = "Section editor"
_START = "Start a new slope, open a section file, or draw a line on the map."
_NO_LAYER = f"{_START}\nAfter a Corridor check, pick one of its sections."
_NOTHING_PICKED = f"Pick a section on the map, or press Worst.\n{_START}"
_FLOATING_SHARE = 0.9  # of the screen
_STANDARD = QKeySequence.StandardKey


class SectionEditor(QgsDockWidget):
    def __init__(self, iface: Any, edits: EditedSections, open_dialog: Callable[..., Any]) -> None:
        super().__init__(TITLE, iface.mainWindow())
        self.setObjectName("SlopeStabilitySectionViewer")  # saved window layouts know it by this
        self._iface, self._canvas, self.edits = iface, iface.mapCanvas(), edits
        self.session = Session(self)
        self.panel, self.route = Panel(self.session), RouteBrowser(self.session, edits, self)
        self.cutter = LineCutter(open_dialog, self)
        self._picker, self._tracer = SectionPicker(self._canvas, lambda: self.route.layer), LineTool(self._canvas)
        self.toolbar = Toolbar(self.panel.plot)
        self.tools = self.toolbar.tools
        self._fill_toolbar()
        body = QWidget()
        column = QVBoxLayout(body)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.toolbar)
        column.addWidget(self.panel, 1)
        self.setWidget(body)
        self._connect()
        self.route.list_layers()
        self.session.open(None)

    def shut_down(self) -> None:
        self._enter_typed()
        QgsProject.instance().writeProject.disconnect(self._enter_typed)
        self.edits.replaced.disconnect(self._leave_project)
        self._canvas.unsetMapTool(self._picker)
        for part in (self._tracer, self.route, self.cutter, self.edited, self.panel, self.session):
            part.shut_down()

    def open_file(self, path: Path) -> None:
        try:
            section = read_section(path)
            self.session.open(Document(section, path=path))
        except SlopeStabilityError as error:
            self.panel.say(str(error), True)
            return
        edited = (edit.document for edit in self.edits.by_key.values())
        if any(document.path == path and document.section != section for document in edited):
            self.panel.say(f"This is {path.name} as it was saved. Your later changes to it are under Edited.")

    def write(self, path: Path) -> bool:
        """The format follows the extension. Returns whether it was written."""
        scene, document, suffix = self.panel.plot.scene(), self.session.document, path.suffix.lower()
        if scene is None or document is None:
            return False
        try:
            files.write(path, files.content_of(scene, self.panel.plot.view, suffix, document, self.session.outcome))
        except SlopeStabilityError as error:
            self.panel.say(str(error), True)
            return False
        if suffix == ".json":
            self.session.note_saved(path)
        self.panel.say(f"Saved {path.name}.")
        return True

    def _connect(self) -> None:
        self.session.leaving.connect(self._enter_typed)
        self.session.changed.connect(self._note_edit)
        self.session.changed.connect(self._refresh)
        self.session.opened.connect(self._tracer.clear)
        self.edits.replaced.connect(self._leave_project)
        QgsProject.instance().writeProject.connect(self._enter_typed)
        self.edited.chosen.connect(self.route.go_to)
        self.route.changed.connect(self._refresh)
        self.route.without_section.connect(self._explain)
        self._tracer.drawn.connect(self.cutter.start)
        self.cutter.cut.connect(self.session.open)
        self.cutter.said.connect(self.panel.say)
        self.visibilityChanged.connect(self._follow_selection)

    def _enter_typed(self, *_: Any) -> None:
        """A box enters its value when it loses the focus, which QGIS's toolbars and menus do not take."""
        if self.isAncestorOf(QApplication.focusWidget()):
            self.panel.plot.setFocus()

    def _note_edit(self) -> None:
        self.edits.note(self.session.document, self.session.outcome)

    def _leave_project(self) -> None:
        self.cutter.cancel()
        self.session.open(None)

    def _fill_toolbar(self) -> None:
        session, plot, route, tool = self.session, self.panel.plot, self.route, self.toolbar.add
        tool("New", "mActionFileNew", "A new slope from its height and angle", self._new, _STANDARD.New)
        tool("Open", "mActionFileOpen", "Open a section file", self._open, _STANDARD.Open)
        tool("Save", "mActionFileSave", "Save as a section file", self._save, _STANDARD.Save)
        tool(
            "Export", "mActionSharingExport", "Export a report, the drawing, DXF or the slices", self._export, "Ctrl+E"
        )
        tool("Edited", "mActionAllEdits", "The sections edited in this project", lambda: None, text=True)
        menu = self.toolbar.menu_of("Edited", QToolButton.ToolButtonPopupMode.InstantPopup)
        self.edited = EditedMenu(menu, self.edits, session, self._save, self._iface, self)
        self.toolbar.addSeparator()
        tool("Undo", "mActionUndo", "Undo", session.undo, _STANDARD.Undo)
        tool("Redo", "mActionRedo", "Redo", session.redo, "Ctrl+Y", "Ctrl+Shift+Z")
        tool("Revert", "mActionRefresh", "Back to the section as it was opened", session.revert)
        self.toolbar.addSeparator()
        tip = "Draw a line down a slope on the map, and end it with a right click"
        for name, icon, words, map_tool in (
            ("Draw on map", "mActionCaptureLine", tip, self._tracer),
            ("Pick", "mActionSelectRectangle", "Click a section on the map", self._picker),
        ):
            action = tool(name, icon, words, partial(self._use, name, map_tool), text=True)
            action.setCheckable(True)
            map_tool.setAction(action)
        self.tools["Layers"] = self.toolbar.addWidget(route.layers)
        tool("Worst", "mIconWarning", "The section with the least FS for its target", route.go_to_worst, text=True)
        tool("Previous", "mActionArrowLeft", "Previous chainage", partial(route.step, -1), "PgUp")
        tool("Next", "mActionArrowRight", "Next chainage", partial(route.step, 1), "PgDown")
        tool("Other side", "mActionReverseLine", "Across the route", partial(route.step, 0), text=True)
        self.toolbar.addSeparator()
        tool("Whole section", "mActionZoomFullExtent", "Zoom to the section (Home)", plot.fit)
        tool("Zoom to slip", "mActionZoomToSelected", "Zoom to the slip", partial(plot.fit, True))
        tool("Options", "mActionShowAllLayers", "What is drawn, and what is carried along the route", lambda: None)
        self._fill_options(self.toolbar.menu_of("Options", QToolButton.ToolButtonPopupMode.InstantPopup))
        tool("Float", "mDockify", "In a window of its own, or back in the dock", self._float, text=True)
        tool("Help", "mActionHelpContents", "The manual", partial(open_manual, "editor"), "F1")

    def _fill_options(self, menu: QMenu) -> None:
        plot = self.panel.plot
        options = [(what, is_on, partial(plot.set_shown, what)) for what, is_on in plot.shows.items()]
        options.append(("Carry changes along the route", self.route.carries, partial(setattr, self.route, "carries")))
        for words, is_on, act in options:
            action = self.tools[words] = menu.addAction(words)
            action.setCheckable(True)
            action.setChecked(is_on)
            action.toggled.connect(act)

    def _refresh(self) -> None:
        document, has_layer = self.session.document, self.route.layer is not None
        enabled = {
            **dict.fromkeys(("Save", "Export", "Whole section", "Zoom to slip"), document is not None),
            "Undo": document and document.undo_label,
            "Redo": document and document.redo_label,
            "Revert": document and document.is_edited,
            "Other side": self.route.is_on_route and document and document.row.get("side"),
        }
        for name, is_on in enabled.items():
            self.tools[name].setEnabled(bool(is_on))
        self.tools["Undo"].setToolTip(f"Undo {document.undo_label if document else ''} (Ctrl+Z)")
        self.tools["Redo"].setToolTip(f"Redo {document.redo_label if document else ''} (Ctrl+Y)")
        for name in ("Pick", "Layers", "Worst", "Previous", "Next", "Other side"):
            self.tools[name].setVisible(has_layer)
        edited = " (edited)" if document and document.is_edited and document.belongs_to_project else ""
        name = f": {wording.title(document)}{edited}" if document else ""
        self.setWindowTitle(TITLE + name)
        self._explain(_NOTHING_PICKED if has_layer else _NO_LAYER)

    def _explain(self, text: str) -> None:
        self.panel.plot.empty_text = text
        self.panel.plot.update()

    def _follow_selection(self, is_visible: bool) -> None:
        self.route.is_active = is_visible
        if self.session.document is None or self.route.is_on_route:
            self.route.show_selected()

    def _use(self, name: str, map_tool: Any) -> None:
        (self._canvas.setMapTool if self.tools[name].isChecked() else self._canvas.unsetMapTool)(map_tool)

    def _new(self) -> None:
        dialog = NewSlopeDialog(self)
        if dialog.exec():
            self.session.open(Document(dialog.slope.section(), stays=True))
            self.panel.plot.fit()
        dialog.deleteLater()

    def _open(self) -> None:
        path = files.ask_to_open(self)
        if path is not None:
            self.open_file(path)

    def _save(self) -> bool:
        document = self.session.document
        if document is None:
            return False
        path = files.ask_to_write(self, "Save", files.SECTION_FILES, document.path or document.section.name)
        return path is not None and self.write(path)

    def _export(self) -> None:
        document = self.session.document
        path = files.ask_to_write(self, "Export", files.EXPORTS, document.section.name) if document else None
        if path is not None:
            self.write(path)

    def _float(self) -> None:
        self.setFloating(not self.isFloating())
        if self.isFloating():
            screen = self._iface.mainWindow().screen().availableGeometry()
            self.resize(screen.size() * _FLOATING_SHARE)
            self.move(screen.center() - self.rect().center())
            self.activateWindow()

    def event(self, event: Any) -> bool:
        # Events arrive before there is a toolbar.
        return (hasattr(self, "toolbar") and self.toolbar.takes(event)) or bool(super().event(event))
