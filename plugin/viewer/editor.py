"""The viewer's controls for trying other strengths and other water."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from qgis.PyQt.QtCore import pyqtSignal
from qgis.PyQt.QtWidgets import (
    QComboBox,
    QDoubleSpinBox,
    QGridLayout,
    QHeaderView,
    QLabel,
    QPushButton,
    QTableWidget,
    QWidget,
)

from ...engine.corridor.what_if import EDITABLE, Changes, Water
from ...engine.sections import Section

# Heading, least, greatest and step, in the order of EDITABLE.
_COLUMNS = (("c (kPa)", 0, 5000, 1), ("φ (°)", 0, 80, 1), ("γ (kN/m³)", 1, 50, 0.5), ("r_u", 0, 1, 0.05))


def _spin_box(least: float, greatest: float, step: float) -> QDoubleSpinBox:
    box = QDoubleSpinBox()
    box.setRange(least, greatest)
    box.setSingleStep(step)
    box.setKeyboardTracking(False)
    return box


class Editor(QWidget):
    changed = pyqtSignal()

    def __init__(self) -> None:
        super().__init__()
        self.changes = Changes()
        self._section: Section | None = None
        self.soils = QTableWidget(0, len(_COLUMNS))
        self.soils.setHorizontalHeaderLabels([column[0] for column in _COLUMNS])
        self.soils.horizontalHeader().setSectionResizeMode(QHeaderView.ResizeMode.Stretch)
        self.soils.verticalHeader().setMaximumWidth(130)
        self.water = QComboBox()
        self.water.addItems([choice.value for choice in Water])
        self.water_value, self.kh = _spin_box(-12_000, 9000, 0.5), _spin_box(0, 2, 0.05)
        self.water_value.setEnabled(False)
        self.reset = QPushButton("Reset")
        layout = QGridLayout(self)
        layout.setContentsMargins(0, 0, 0, 0)
        layout.addWidget(self.soils, 0, 0, 1, 3)
        for row, widgets in enumerate(
            ((QLabel("Water"), self.water, self.water_value), (QLabel("kh"), self.kh, self.reset)), 1
        ):
            for column, widget in enumerate(widgets):
                layout.addWidget(widget, row, column)
        self.water.currentIndexChanged.connect(self._choose_water)
        self.water_value.valueChanged.connect(lambda value: self._change(replace(self.changes, water_value=value)))
        self.kh.valueChanged.connect(lambda value: self._change(replace(self.changes, kh=value)))
        self.reset.clicked.connect(lambda: self._change(Changes(), refill=True))

    def show_section(self, section: Section | None) -> None:
        """`section` is as stored; the controls show it with the changes made so far."""
        self._section = section
        self.setEnabled(section is not None)
        shown = self.changes.apply(section) if section else None
        layers = {layer.name: layer for layer in shown.layers} if shown else {}
        self.soils.setRowCount(len(layers))
        self.soils.setVerticalHeaderLabels(list(layers))
        for row, (name, layer) in enumerate(layers.items()):
            for column, key in enumerate(EDITABLE):
                box = _spin_box(*_COLUMNS[column][1:])
                box.setValue(getattr(layer, key) or 0)
                box.valueChanged.connect(partial(self._change_soil, name, key))
                self.soils.setCellWidget(row, column, box)
        for widget, show, value in (
            (self.water, self.water.setCurrentIndex, list(Water).index(self.changes.water)),
            (self.water_value, self.water_value.setValue, self.changes.water_value),
            (self.kh, self.kh.setValue, shown.kh if shown else 0),
        ):
            widget.blockSignals(True)
            show(value)
            widget.blockSignals(False)
        self.water_value.setEnabled(self.changes.water in (Water.DEPTH, Water.LEVEL))

    def _change_soil(self, name: str, key: str, value: float) -> None:
        self._change(replace(self.changes, soils={**self.changes.soils, (name, key): value}))

    def _choose_water(self, index: int) -> None:
        water = list(Water)[index]
        lowest = min(z for _, z in self._section.ground) if self._section else 0
        soils = {key: value for key, value in self.changes.soils.items() if key[1] != "ru"}
        start = round(lowest, 1) if water is Water.LEVEL else 1.0
        self._change(replace(self.changes, water=water, water_value=start, soils=soils), refill=True)

    def _change(self, changes: Changes, refill: bool = False) -> None:
        self.changes = changes
        if refill:
            self.show_section(self._section)
        self.changed.emit()
