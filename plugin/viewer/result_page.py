"""The outcome: in a line over the plot, and in full on a page."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtWidgets import QDoubleSpinBox, QHBoxLayout, QSizePolicy, QWidget

from ...engine.jobs import JOBS
from ...engine.sections import Mechanism
from ...engine.sections.export import unit_labels
from ...engine.styles.legend import NO_VALUE_COLOUR, WORST_TO_BEST
from ...processing_provider.labels import with_labels
from ..editing import wording
from ..editing.document import Document
from ..editing.wording import Standing, fs_text
from .form import count_as_unsaved, locale_mark, plain_label
from .page import Page
from .session import Session
from .tables import Table

# The background and the text.
_BADGES = {
    Standing.NO_FS: (NO_VALUE_COLOUR, "black"),
    Standing.FAILS: (WORST_TO_BEST[0], "white"),
    Standing.FAILS_ELSEWHERE: (WORST_TO_BEST[0], "white"),
    Standing.DOUBTFUL: (WORST_TO_BEST[2], "black"),
    Standing.PASSES: (WORST_TO_BEST[4], "white"),
}


def _list(table: Table, headings: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    table.fill(headings, rows)
    table.fit_rows(len(rows))
    table.setVisible(bool(rows))


class _TargetBox(QDoubleSpinBox):
    """Takes a point or a comma as the decimal mark. Qt would read the other one as a mark of thousands."""

    def __init__(self) -> None:
        super().__init__()
        count_as_unsaved(self.lineEdit())

    def keyPressEvent(self, event: Any) -> None:
        steps_along_route = event.key() in (Qt.Key.Key_PageUp, Qt.Key.Key_PageDown)
        event.ignore() if steps_along_route else super().keyPressEvent(event)

    def validate(self, text: str, position: int) -> Any:
        return super().validate(re.sub("[.,]", locale_mark(), text), position)

    def textFromValue(self, value: float) -> str:
        return str(super().textFromValue(value)).removesuffix("0")


class Headline(QWidget):
    def __init__(self, session: Session) -> None:
        super().__init__()
        self._session = session
        self.badge, self.words, self.target = plain_label(wraps=False), plain_label(wraps=False), _TargetBox()
        self.badge.setAlignment(Qt.AlignmentFlag.AlignCenter)
        self.badge.setMinimumWidth(self.fontMetrics().horizontalAdvance("Searching…") + 24)
        self.words.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.target.setPrefix("Target ")
        self.target.setDecimals(3)
        self.target.setRange(0.1, 100)
        self.target.setSingleStep(0.05)
        self.target.setKeyboardTracking(False)
        row = QHBoxLayout(self)
        row.setContentsMargins(0, 0, 0, 0)
        for widget in (self.badge, self.words, self.target):
            row.addWidget(widget, int(widget is self.words))
        self.target.valueChanged.connect(session.set_target)
        session.changed.connect(self._refresh)

    def _refresh(self) -> None:
        document, outcome = self._session.document, self._session.outcome
        self.setVisible(document is not None)
        if document is None:
            return
        standing, badge, words = Standing.NO_FS, "Searching…", ""
        if outcome is not None:
            standing, badge = wording.standing(document, outcome), "FS " * bool(outcome.fs) + fs_text(outcome.fs)
            words = wording.headline(document, outcome)
        self.badge.setText(badge)
        self.badge.setStyleSheet(
            "font-weight: bold; padding: 2px; background: {}; color: {}".format(*_BADGES[standing])
        )
        self.words.setText(words)
        self.words.setToolTip(words)
        if self.target.value() != document.target:
            self.target.blockSignals(True)
            self.target.setValue(document.target)
            self.target.blockSignals(False)


class ResultPage(Page):
    title = "Result"

    def __init__(self, session: Session) -> None:
        super().__init__(session)
        self.description, self.cautions, self.methods = plain_label(), plain_label(), plain_label()
        self.mechanisms, self.cases = Table(wide=0), Table(wide=0)
        self.cases.pick_rows()
        self.mechanisms.pick_rows()
        self._listed: list[Mechanism] = []
        for widget in (self.description, self.cautions, self.cases, self.mechanisms, self.methods):
            self.column.addWidget(widget)
        self.column.addStretch()
        self.mechanisms.itemSelectionChanged.connect(self._single_out)

    def show_document(self, document: Document) -> None:
        outcome = self.session.outcome
        self._listed = outcome.mechanisms if outcome else []
        texts = {
            self.description: wording.description(outcome) if outcome else "Searching…",
            self.cautions: "\n".join(
                f"⚠ {with_labels(JOBS['corridor'], note)}" for note in wording.cautions(document, outcome)
            )
            if outcome
            else "",
            self.methods: wording.by_each_method(outcome) if outcome else "",
        }
        for label, text in texts.items():
            label.setText(text)
            label.setVisible(bool(text))
        headings = ("Mechanism", "FS", f"Depth ({unit_labels(document.section).length})")
        rows = [(wording.mechanism_name(each), fs_text(each.fs), f"{each.slip.depth:.1f}") for each in self._listed]
        _list(self.mechanisms, headings, rows)
        _list(self.cases, ("Design case", "FS", "Target"), wording.case_rows(document, outcome) if outcome else [])

    def _single_out(self) -> None:
        rows = [index.row() for index in self.mechanisms.selectedIndexes() if index.row() < len(self._listed)]
        self.session.choose_mechanism(self._listed[rows[0]] if rows else None)
