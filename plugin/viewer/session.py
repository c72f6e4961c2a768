"""What the editor's parts share: the document, what is selected in it, and its outcome."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Callable

from qgis.PyQt.QtCore import QObject, pyqtSignal

from ...engine.errors import InputError
from ...engine.sections import Mechanism, Section, Slip
from ..editing.document import Document
from ..editing.keys import GROUND, Key
from ..editing.lines import Points, line_names, with_line
from ..editing.solving import Outcome, solve
from .background import Background


class Session(QObject):
    leaving = pyqtSignal()  # this document for another
    opened = pyqtSignal()  # another document, or none
    changed = pyqtSignal()  # anything that is shown
    selected = pyqtSignal(object)  # the key of what was clicked in the plot
    said = pyqtSignal(str, bool)  # a message, and whether it is a refusal

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.document: Document | None = None
        self.outcome: Outcome | None = None  # None while it is being sought: never that of another section
        self.last_slip: Slip | None = None  # of this document, though perhaps before the last edit
        self.mechanism: Mechanism | None = None  # one that the user has singled out
        self.line: Key = GROUND  # the line that has handles
        self.ground_leads = True
        self._search = Background(self)
        self._search.failed.connect(self._fail)

    @property
    def is_busy(self) -> bool:
        return self._search.is_busy

    def shut_down(self) -> None:
        self._search.shut_down()

    def open(self, document: Document | None) -> None:
        if document is not None:
            self.leaving.emit()
        self.document, self.last_slip, self.line = document, None, GROUND
        self._solve()
        self.opened.emit()

    def edit(self, label: str, make: Callable[[], Section], merges: bool = False) -> bool:
        """Whether the edit was accepted. If not, the reason has been said."""
        try:
            is_new = self.document is not None and self.document.edit(make(), label, merges)
        except InputError as error:
            self.said.emit(f"Not changed. {error}", True)
            return False
        self._solve() if is_new else self.said.emit("", False)
        return True

    def set_line(self, section: Section, key: Key, points: Points) -> Section:
        return with_line(section, key, points, self.ground_leads)

    def note_saved(self, path: Path) -> None:
        if self.document is not None:
            self.document.saved_as(path, self.outcome)
            self._solve()

    def undo(self) -> None:
        if self.document is not None and self.document.undo():
            self._solve()

    def redo(self) -> None:
        if self.document is not None and self.document.redo():
            self._solve()

    def revert(self) -> None:
        if self.document is not None:
            start = self.document.start
            self.edit("Revert", lambda: start)

    def choose_line(self, key: Key) -> None:
        self.line = key
        self.changed.emit()

    def choose_mechanism(self, mechanism: Mechanism | None) -> None:
        self.mechanism = mechanism
        self.changed.emit()

    def set_target(self, target: float) -> None:
        if self.document is not None:
            asked = self.document.to_analyse
            self.document.target = target
            self.changed.emit() if asked == self.document.to_analyse else self._solve()

    def _solve(self) -> None:
        document = self.document
        self._search.cancel()
        self.outcome = self.mechanism = None
        self.said.emit("", False)
        if document is not None and self.line not in line_names(document.section):
            self.line = GROUND
        if (
            document is not None
            and document.before
            and document.before.section == document.to_analyse
            and not document.case
        ):
            self._take(document, document.before)
            return
        if document is not None:
            work = partial(solve, document.to_analyse, document.other_cases())
            self._search.start(work, partial(self._take, document))
        self.changed.emit()

    def _take(self, document: Document, outcome: Outcome) -> None:
        if outcome.section == document.aimed(document.original):
            document.before = outcome
        if outcome.section == document.to_analyse:
            self.outcome = outcome
            self.last_slip = (outcome.result and outcome.result.slip) or self.last_slip
        if document.before is None:
            self._search.start(partial(solve, document.aimed(document.original), ()), partial(self._take, document))
        self.changed.emit()

    def _fail(self, problem: str) -> None:
        if self.document is not None and self.outcome is None:
            self.outcome = Outcome(self.document.to_analyse, problem=problem)
            self.changed.emit()
