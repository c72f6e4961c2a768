"""The section viewer: shows the selected section, steps along the route, and tries other soils and water."""

from __future__ import annotations

import contextlib
from pathlib import Path
from typing import Any

from qgis.core import QgsProject, QgsVectorLayer
from qgis.gui import QgsDockWidget
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import (
    QCheckBox,
    QComboBox,
    QFileDialog,
    QHBoxLayout,
    QLabel,
    QPushButton,
    QSplitter,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from ...engine.corridor.what_if import Changes
from ...engine.errors import SlopeStabilityError
from ...engine.sections import Result, Section, analyse, section_to_json
from ...engine.sections.export import slices_to_csv
from ...engine.staging import Staging
from .drawing import Drawing
from .editor import Editor
from .picker import SectionPicker
from .results_layer import attributes, holds_sections, running_order, stored_section

_FORMATS = {
    "Drawing as PNG (*.png)": ".png",
    "Drawing as SVG (*.svg)": ".svg",
    "Drawing as PDF (*.pdf)": ".pdf",
    "Slices as CSV (*.csv)": ".csv",
    "Section file (*.json)": ".json",
}
_NO_LAYER = "Run Corridor check or Analyse sections, then pick one of its sections."


def _label() -> QLabel:
    label = QLabel()
    label.setTextFormat(Qt.TextFormat.PlainText)  # names come from users' data
    label.setWordWrap(True)
    return label


class SectionViewer(QgsDockWidget):
    def __init__(self, iface: Any) -> None:
        super().__init__("Section viewer", iface.mainWindow())
        self.setObjectName("SlopeStabilitySectionViewer")
        self._canvas = iface.mapCanvas()
        self._layer: QgsVectorLayer | None = None
        self._feature_id: int | None = None
        self._values: dict[str, Any] = {}
        self._section: Section | None = None
        self.result: Result | None = None
        self.layers = QComboBox()
        self.pick = QToolButton()
        self.pick.setText("Pick on map")
        self.pick.setCheckable(True)
        self.previous, self.next, self.other_side = QPushButton("◀"), QPushButton("▶"), QPushButton("Other side")
        self.zoom, self.save = QCheckBox("Zoom to slip"), QPushButton("Save…")
        self.headline, self.details = _label(), _label()
        self.drawing, self.editor = Drawing(), Editor()
        self._picker = SectionPicker(self._canvas, lambda: self._layer)
        self._picker.setButton(self.pick)
        self._lay_out()
        self._connect()
        self._list_layers()

    def shut_down(self) -> None:
        QgsProject.instance().layersAdded.disconnect(self._list_layers)
        QgsProject.instance().layersRemoved.disconnect(self._list_layers)
        self._follow(None)
        self._canvas.unsetMapTool(self._picker)

    def save_as(self, path: Path) -> None:
        """The format follows the extension."""
        if self.result is None:
            return
        staging = Staging()
        try:
            staged, suffix = staging.path_for(path), path.suffix.lower()
            if suffix == ".csv":
                staged.write_bytes(slices_to_csv(self.result).encode("utf-8-sig"))
            elif suffix == ".json":
                staged.write_bytes(section_to_json(self.result.section).encode("utf-8"))
            else:
                self.drawing.save(staged)
            staging.commit()
            self.details.setText(f"Saved {path}")
        except (OSError, SlopeStabilityError) as error:
            self.details.setText(f"Could not save {path.name}: {error}")
        finally:
            staging.discard()

    def _lay_out(self) -> None:
        self.headline.setStyleSheet("font-weight: bold")
        self.layers.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.previous.setToolTip("Previous chainage")
        self.next.setToolTip("Next chainage")
        controls = QWidget()
        column = QVBoxLayout(controls)
        for widgets in ((self.layers, self.pick, self.zoom), (self.previous, self.next, self.other_side, self.save)):
            row = QHBoxLayout()
            for widget in widgets:
                row.addWidget(widget, int(widget is self.layers))
            column.addLayout(row)
        for widget in (self.headline, self.details, self.editor):
            column.addWidget(widget, int(widget is self.editor))
        splitter = QSplitter()
        splitter.addWidget(controls)
        splitter.addWidget(self.drawing)
        splitter.setStretchFactor(1, 1)
        splitter.setSizes([440, 900])
        self.setWidget(splitter)

    def _connect(self) -> None:
        QgsProject.instance().layersAdded.connect(self._list_layers)
        QgsProject.instance().layersRemoved.connect(self._list_layers)
        self.layers.activated.connect(self._choose_layer)
        self.pick.clicked.connect(
            lambda on: (self._canvas.setMapTool if on else self._canvas.unsetMapTool)(self._picker)
        )
        self.previous.clicked.connect(lambda: self._step(-1))
        self.next.clicked.connect(lambda: self._step(1))
        self.other_side.clicked.connect(lambda: self._step(0))
        self.zoom.toggled.connect(self._draw)
        self.save.clicked.connect(self._ask_and_save)
        self.editor.changed.connect(self._solve)
        self.visibilityChanged.connect(self._show_selected)

    def _list_layers(self, changed: Any = ()) -> None:
        """A layer that has just been added becomes the one shown."""
        wanted = [self.layers.currentData(), *(layer.id() for layer in changed if holds_sections(layer))][-1]
        self.layers.clear()
        for layer in filter(holds_sections, QgsProject.instance().mapLayers().values()):
            self.layers.addItem(layer.name(), layer.id())
        self.layers.setCurrentIndex(max(self.layers.findData(wanted), 0))
        self._choose_layer()

    def _choose_layer(self, _index: int = 0) -> None:
        layer = QgsProject.instance().mapLayer(self.layers.currentData() or "")
        if layer is None or layer is not self._layer:
            self._follow(layer)
            self.editor.changes = Changes()
            self._show(None)
            self._show_selected()

    def _follow(self, layer: QgsVectorLayer | None) -> None:
        if self._layer is not None:
            with contextlib.suppress(RuntimeError, TypeError):  # the layer may be gone already
                self._layer.selectionChanged.disconnect(self._show_selected)
        self._layer, self._section = layer, None
        if layer is not None:
            layer.selectionChanged.connect(self._show_selected)

    def _show_selected(self, *_: Any) -> None:
        selected = self._layer.selectedFeatureIds() if self._layer is not None and self.isVisible() else []
        if selected and self._feature_id not in selected:
            self._show(min(selected))

    def _step(self, way: int) -> None:
        """Along the same side; 0 crosses to the other."""
        if self._layer is None:
            return
        order = running_order(self._layer)
        here = next((entry for entry in order if entry[2] == self._feature_id), None)
        if here and way:
            order = [entry for entry in order[::way] if entry[1] == here[1] and (entry[0] - here[0]) * way > 0]
        elif here:
            order = [entry for entry in order if entry[0] == here[0] and entry != here]
        if order:
            self._layer.selectByIds([order[0][2]])

    def _show(self, feature_id: int | None) -> None:
        self._feature_id, self._values, self._section = feature_id, {}, None
        if self._layer is not None and feature_id is not None:
            self._values = attributes(self._layer, feature_id)
            try:
                self._section = stored_section(self._layer, self._values)
            except SlopeStabilityError as error:
                self._values["note"] = str(error)
        for button in (self.pick, self.previous, self.next):
            button.setEnabled(self._layer is not None)
        self.other_side.setEnabled(bool(self._values.get("side")))
        self.editor.show_section(self._section)
        self._solve()

    def _solve(self) -> None:
        self.result = None if self._section is None else analyse(self.editor.changes.apply(self._section))
        self.save.setEnabled(self.result is not None)
        headline, details = self._described()
        self.headline.setText(headline)
        self.details.setText(details)
        self._draw()

    def _described(self) -> tuple[str, str]:
        values, result = self._values, self.result
        if not values:
            return "", _NO_LAYER if self._layer is None else "Pick a section on the map, or press ▶."
        if result is None:
            return f"Section {values['section_id']} {values['side'] or ''}: {values['status']}", values.get(
                "note"
            ) or ""
        is_edited = result.section != self._section
        stored = "no FS" if values.get("fs") is None else f"{values['fs']:.3f}"
        outcome = "no FS" if result.fs is None else f"FS {result.fs:.3f} ({result.method.label})"
        headline = f"{result.section.name}\n{outcome}" + f" with your changes; the layer has {stored}" * is_edited
        slip = result.slip
        shape = [f"A {slip.mode} slide {slip.depth:.1f} m deep, in a {slip.height:.1f} m face."] if slip else []
        notes = result.notes if is_edited else ()
        stands = not is_edited or values["status"] == "skew"
        return headline, " ".join(filter(None, (*shape, *notes, values.get("note") if stands else "")))

    def _draw(self, _checked: bool = False) -> None:
        self.drawing.show_result(self.result, bool(self._values.get("side")), self.zoom.isChecked())

    def _ask_and_save(self) -> None:
        name = f"section_{self._values['section_id']}_{self._values['side'] or ''}".rstrip("_")
        start = str(Path(QgsProject.instance().homePath() or Path.home()) / name)
        dialog = QFileDialog(self, "Save", start, ";;".join(_FORMATS))
        dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
        dialog.setDefaultSuffix("png")
        dialog.filterSelected.connect(lambda chosen: dialog.setDefaultSuffix(_FORMATS[chosen][1:]))
        if dialog.exec():
            path = Path(dialog.selectedFiles()[0])
            ending = "" if path.suffix.lower() in _FORMATS.values() else _FORMATS[dialog.selectedNameFilter()]
            self.save_as(path.with_name(path.name + ending))
