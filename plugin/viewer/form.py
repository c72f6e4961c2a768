"""Entries as boxes to type in."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from functools import partial
from typing import Any, Callable

from qgis.core import QgsProject
from qgis.PyQt.QtCore import QEvent, QLocale, Qt
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import QCheckBox, QComboBox, QGridLayout, QLabel, QLineEdit, QSizePolicy, QWidget

from ..editing.entries import Entry

_HISTORY_KEYS = (QKeySequence.StandardKey.Undo, QKeySequence.StandardKey.Redo)


def locale_mark() -> str:
    """The decimal mark of the locale that is chosen in QGIS."""
    return "," if QLocale().decimalPoint() == "," else "."


def in_locale(entry: Entry) -> Entry:
    return replace(entry, mark=locale_mark())


def plain_label(text: str = "", wraps: bool = True) -> QLabel:
    label = QLabel(text)
    label.setTextFormat(Qt.TextFormat.PlainText)  # names come from users' data
    label.setWordWrap(wraps)
    return label


def count_as_unsaved(box: QLineEdit) -> None:
    """So that QGIS asks to save a value that is still being typed."""
    box.textEdited.connect(lambda: QgsProject.instance().setDirty(True))


class Choices(QComboBox):
    """Only as wide as there is room for, and deaf to the wheel, which scrolls the page."""

    def __init__(self) -> None:
        super().__init__()
        self.setSizeAdjustPolicy(QComboBox.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon)
        self.setMinimumContentsLength(6)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)

    def wheelEvent(self, event: Any) -> None:
        event.ignore()

    def offer(self, words: Iterable[str], current: int) -> None:
        words = list(words)
        if words != [self.itemText(index) for index in range(self.count())]:
            self.clear()
            self.addItems(words)
        self.setCurrentIndex(current)


class _Box(QLineEdit):
    def event(self, event: Any) -> bool:
        # Once a value is entered, undo belongs to the section and not to the text.
        is_key = event.type() in (QEvent.Type.ShortcutOverride, QEvent.Type.KeyPress)
        if is_key and not self.isModified() and any(map(event.matches, _HISTORY_KEYS)):
            event.ignore()
            return False
        return bool(super().event(event))


class Form(QWidget):
    """Numbers go two to a row. `enter` is given an entry and what was typed, and says whether it was taken."""

    def __init__(self, enter: Callable[[Entry, Any], bool]) -> None:
        super().__init__()
        self._enter = enter
        self._entries: list[Entry] = []
        self.boxes: dict[str, Any] = {}
        self._grid = QGridLayout(self)
        self._grid.setContentsMargins(0, 0, 0, 0)
        self._grid.setSpacing(4)
        for column in (1, 3):
            self._grid.setColumnStretch(column, 1)

    def show_entries(self, entries: Iterable[Entry]) -> None:
        old, self._entries = self._entries, list(map(in_locale, entries))
        if [entry.label for entry in old] != [entry.label for entry in self._entries]:
            self._lay_out()
            old = []
        for index, entry in enumerate(self._entries):
            # A search that ends must not wipe what is being typed.
            if not old or entry.value != old[index].value or entry.choices:
                self._fill(entry)

    def _fill(self, entry: Entry) -> None:
        box = self.boxes[entry.label]
        if entry.choices:
            box.offer(entry.choices, entry.choices.index(entry.value) if entry.value in entry.choices else -1)
        elif entry.kind is bool:
            box.setChecked(entry.value)
        else:
            box.setText(entry.text)
            box.setCursorPosition(0)

    def _lay_out(self) -> None:
        focused = next((label for label, box in self.boxes.items() if box.hasFocus()), "")
        self.boxes = {}
        while self._grid.count():
            widget = self._grid.takeAt(0).widget()
            widget.blockSignals(True)
            widget.hide()
            widget.deleteLater()
        cell = 0
        for entry in self._entries:
            is_wide = entry.kind is not float
            cell += is_wide and cell % 2
            row, column = cell // 2, 2 * (cell % 2)
            self.boxes[entry.label] = box = self._box(entry)
            if entry.kind is bool:
                self._grid.addWidget(box, row, 0, 1, 4)
            else:
                self._grid.addWidget(plain_label(entry.label, wraps=False), row, column)
                self._grid.addWidget(box, row, column + 1, 1, 3 if is_wide else 1)
            cell += 1 + is_wide
        if focused in self.boxes:
            self.boxes[focused].setFocus()

    def _box(self, entry: Entry) -> QWidget:
        take = partial(self._take, entry.label)
        if entry.choices:
            box = Choices()
            box.textActivated.connect(take)
        elif entry.kind is bool:
            box = QCheckBox(entry.label)
            box.clicked.connect(take)
        else:
            box = _Box()
            count_as_unsaved(box)
            box.setPlaceholderText(entry.empty)
            box.setMinimumWidth(48)
            box.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Fixed)
            box.editingFinished.connect(lambda: box.isModified() and take(box.text()))
        box.setToolTip(entry.tip or (f"Empty: {entry.empty}" if entry.empty else ""))
        box.setAccessibleName(entry.label)
        return box

    def _take(self, label: str, given: Any) -> None:
        entry = next(entry for entry in self._entries if entry.label == label)
        if not entry.choices or given != entry.value:
            self._enter(entry, given)
        # The box shows what the section holds, whether or not the value was taken.
        for entry in self._entries:
            if entry.label == label:
                self._fill(entry)
