"""The editor's tables."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import QEvent, Qt, pyqtSignal
from qgis.PyQt.QtGui import QKeySequence
from qgis.PyQt.QtWidgets import (
    QAbstractItemView,
    QApplication,
    QHeaderView,
    QStyledItemDelegate,
    QTableWidget,
    QTableWidgetItem,
)

from ...engine.errors import InputError
from ..editing.entries import number_text
from ..editing.lines import Line, typed_number
from .form import count_as_unsaved, locale_mark

_STANDARD = QKeySequence.StandardKey


class _CellEditors(QStyledItemDelegate):
    def createEditor(self, parent: Any, option: Any, index: Any) -> Any:
        box = super().createEditor(parent, option, index)
        count_as_unsaved(box)
        return box


class Table(QTableWidget):
    """With `wide`, that column takes the spare width; otherwise the columns share it."""

    typed = pyqtSignal(int, int, str)

    def __init__(self, wide: int | None = None) -> None:
        super().__init__()
        self._wide = wide
        self.verticalHeader().hide()
        self.verticalHeader().setMinimumSectionSize(1)
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 5)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setWordWrap(False)
        self.setItemDelegate(_CellEditors(self))
        self.itemChanged.connect(lambda item: self.typed.emit(item.row(), item.column(), item.text()))

    def pick_rows(self) -> None:
        self.setEditTriggers(QAbstractItemView.EditTrigger.NoEditTriggers)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)

    def fill(self, headings: Sequence[str], rows: Sequence[Sequence[str | None]]) -> None:
        """A cell of None cannot be edited. Cells that are unchanged are left alone, so that typing goes on."""
        self.blockSignals(True)
        self.setColumnCount(len(headings))
        self.setHorizontalHeaderLabels(list(headings))
        self.setRowCount(len(rows))
        modes = QHeaderView.ResizeMode
        for column in range(len(headings)):
            mode = modes.Stretch if self._wide in (None, column) else modes.ResizeToContents
            self.horizontalHeader().setSectionResizeMode(column, mode)
            for row, cells in enumerate(rows):
                self._set(row, column, cells[column])
        self.blockSignals(False)

    def fit_rows(self, most: int) -> None:
        rows = min(max(self.rowCount(), 1), most) * self.verticalHeader().defaultSectionSize()
        self.setFixedHeight(self.horizontalHeader().sizeHint().height() + rows + 2 * self.frameWidth() + 2)

    def _set(self, row: int, column: int, text: str | None) -> None:
        if self.item(row, column) is None:
            self.setItem(row, column, QTableWidgetItem())
        item, editable = self.item(row, column), Qt.ItemFlag.ItemIsEditable
        item.setText("–" if text is None else text)
        if bool(item.flags() & editable) == (text is None):  # even the same flags would reset a cell's editor
            item.setFlags(item.flags() ^ editable)


class PointsTable(Table):
    """A line's points, with an empty row for the next. It holds what is typed until that makes a line."""

    edited = pyqtSignal()
    pasted = pyqtSignal(str)

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumHeight(90)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ContiguousSelection)
        self.typed.connect(self._take)

    def show_points(self, points: Line) -> None:
        mark = locale_mark()
        self.fill(("x", "z"), [*([number_text(x, mark), number_text(z, mark)] for x, z in points), ["", ""]])
        for column in (0, 1):
            self._put(0, column, [point[column] for point in points])

    def paste_column(self, values: Sequence[float]) -> None:
        """From the first selected cell down, as in a spreadsheet."""
        selected = [(index.row(), index.column()) for index in self.selectedIndexes()]
        if not selected:
            raise InputError("That is one column. Click the x or z cell where it starts, then paste again.")
        row, column = min(selected)
        while self.rowCount() <= row + len(values):
            self._add_row(self.rowCount())
        self._put(row, column, values)

    def _put(self, first_row: int, column: int, values: Sequence[float]) -> None:
        mark = locale_mark()
        self.blockSignals(True)
        for row, value in enumerate(values, first_row):
            self.item(row, column).setText(number_text(value, mark))
            self.item(row, column).setData(Qt.ItemDataRole.UserRole, value)
        self.blockSignals(False)

    def points(self) -> Line:
        points = []
        for row in range(self.rowCount()):
            point = [value for value in (self._value(row, 0), self._value(row, 1)) if value is not None]
            if len(point) == 1:
                raise InputError(f"Point {row + 1} needs both x and z.")
            if point:
                points.append(point)
        return points

    def insert_row(self) -> None:
        self._add_row(max(self.currentRow(), 0))
        self.setCurrentCell(max(self.currentRow() - 1, 0), 0)
        self.setFocus()

    def delete_rows(self) -> None:
        for row in sorted({index.row() for index in self.selectedIndexes()} - {self.rowCount() - 1}, reverse=True):
            self.removeRow(row)
        self.edited.emit()

    def _value(self, row: int, column: int) -> float | None:
        """A cell that has not been typed in keeps all its digits."""
        item, mark = self.item(row, column), locale_mark()
        exact = item.data(Qt.ItemDataRole.UserRole)
        is_unchanged = isinstance(exact, float) and number_text(exact, mark) == item.text()
        return exact if is_unchanged else typed_number(item.text(), mark)

    def _add_row(self, row: int) -> None:
        self.blockSignals(True)
        self.insertRow(row)
        for column in (0, 1):
            self._set(row, column, "")
        self.blockSignals(False)

    def _take(self, row: int, _column: int, text: str) -> None:
        if row == self.rowCount() - 1 and text:
            self._add_row(row + 1)
        self.edited.emit()

    def event(self, event: Any) -> bool:
        # QGIS would otherwise copy, paste or delete features.
        keys = (_STANDARD.Copy, _STANDARD.Paste, _STANDARD.Delete, _STANDARD.SelectAll)
        if event.type() == QEvent.Type.ShortcutOverride and any(map(event.matches, keys)):
            event.accept()
            return True
        return bool(super().event(event))

    def keyPressEvent(self, event: Any) -> None:
        if event.matches(_STANDARD.Paste):
            self.pasted.emit(QApplication.clipboard().text())
        elif event.matches(_STANDARD.Copy):
            rows = (f"{self.item(row, 0).text()}\t{self.item(row, 1).text()}" for row in range(self.rowCount()))
            QApplication.clipboard().setText("\n".join(row for row in rows if row.strip()))
        elif event.matches(_STANDARD.Delete):
            self.delete_rows()
        else:
            super().keyPressEvent(event)
