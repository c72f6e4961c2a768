"""The plugin holds every dialog that runs one of its algorithms, and ends their runs before it is unloaded.

A dialog owns the context and the feedback of its task. Processing leaves the dialog to Python's collector, which
would free all three while the task still runs. The dialog also handles clicks from within its own methods, each time
that it adds to its log, so it can be deleted safely only while QGIS is idle. All that goes for batches, and for the
plain dialogs of users' own models too.
"""

from __future__ import annotations

import time
from contextlib import suppress
from types import FrameType
from typing import Any, Callable

from qgis import gui
from qgis.core import QgsApplication, QgsProcessingModelAlgorithm
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QAbstractEventDispatcher, QEvent, QEventLoop, QObject, QTimer
from qgis.PyQt.QtWidgets import QApplication

from ...processing_provider import active_runs

# The first is its name from QGIS 4.2.
_DIALOG = getattr(gui, "QgsProcessingAlgorithmWidgetBase", None) or gui.QgsProcessingAlgorithmDialogBase
_PREFIX = "slopestability:"
_RUN, _PROGRESS = "QgsProcessingAlgRunnerTask", "QgsProxyProgressTask"  # by name, which PyQt need not know
_LOOK_EVERY = 500  # ms, for dialogs to let go of
_LONGEST_WAIT = 120  # seconds, for a cancelled run to notice


def wait_until(is_done: Callable[[], bool]) -> None:
    """A task reports its end through the event loop."""
    deadline = time.monotonic() + _LONGEST_WAIT
    while not is_done() and time.monotonic() < deadline:
        QApplication.processEvents(QEventLoop.ProcessEventsFlag.ExcludeUserInputEvents)
        time.sleep(0.01)


def _uses_us(algorithm: Any) -> bool:
    if algorithm is None:
        return False
    steps = algorithm.childAlgorithms().values() if isinstance(algorithm, QgsProcessingModelAlgorithm) else ()
    return algorithm.id().startswith(_PREFIX) or any(
        step.algorithmId().startswith(_PREFIX)
        or (step.algorithmId().startswith("model:") and _uses_us(step.algorithm()))
        for step in steps
    )


def _is_busy(dialog: Any) -> bool:
    return not dialog.runButton().isEnabled()


class DialogOwner(QObject):
    """A child of the main window, so that it outlasts the plugin until its last dialog has gone."""

    def __init__(self, window: Any) -> None:
        super().__init__(window)
        self._window = window
        self._dialogs: list[Any] = []
        self._closed: list[Any] = []  # whose deletion was put off
        self._tasks: list[Any] = []
        self._frames: list[FrameType] = []
        self._is_shut_down = self._awaits_idle = False
        self._timer = QTimer(self)
        self._timer.timeout.connect(self._await_idle)
        QgsApplication.taskManager().taskAdded.connect(self._note_task)

    def hold(self, dialog: Any) -> None:
        if dialog not in self._dialogs:
            self._dialogs.append(dialog)
            dialog.installEventFilter(self)
            self._timer.start(_LOOK_EVERY)

    def clear_later(self, frame: FrameType) -> None:
        """QGIS 3.22 never frees a failed run's traceback, nor so the variables of the batch that called it.

        One of those keeps the batch's task active, and QGIS will not quit while it is.
        """
        caller = frame.f_back
        if caller is not None and caller.f_code.co_name == "runAlgorithm":
            self._frames += [frame, caller]

    def eventFilter(self, dialog: Any, event: Any) -> bool:
        if event.type() != QEvent.Type.DeferredDelete:
            return False
        self.hold(dialog)
        self._closed.append(dialog)
        return True

    def shut_down(self) -> int:
        """Returns how many runs were cancelled. No algorithm may outlive its provider."""
        cancelled, dialogs = max(active_runs.cancel_all(), len(self._running())), self._open_dialogs()
        for dialog in dialogs:
            self.hold(dialog)
            dialog.cancelButton().click()  # or a batch would go on to its next row
        wait_until(lambda: self._cancel_all(dialogs))
        QgsApplication.taskManager().taskAdded.disconnect(self._note_task)
        for dialog in dialogs:
            if not sip.isdeleted(dialog):
                dialog.algorithm().setProvider(None)
                dialog.close()
                self._closed.append(dialog)
        self._is_shut_down = True
        self._timer.start(_LOOK_EVERY)
        return cancelled

    def _cancel_all(self, dialogs: list[Any]) -> bool:
        """Returns whether they have ended."""
        for task in self._running():
            task.cancel()
        # A batch on this thread cannot end meanwhile.
        waited_for = () if active_runs.is_on_this_thread() else (each for each in dialogs if not sip.isdeleted(each))
        return not (active_runs.cancel_all() or self._running() or any(map(_is_busy, waited_for)))

    def _running(self) -> list[Any]:
        """The task manager drops a task once its end has been reported."""
        listed = QgsApplication.taskManager().tasks()
        return [task for task in self._tasks if not sip.isdeleted(task) and task in listed]

    def _open_dialogs(self) -> list[Any]:
        """With those that are hidden."""
        found = dict.fromkeys((*QApplication.topLevelWidgets(), *self._window.findChildren(_DIALOG)))
        return [dialog for dialog in found if isinstance(dialog, _DIALOG) and _uses_us(dialog.algorithm())]

    def _await_idle(self) -> None:
        if not self._awaits_idle:
            self._awaits_idle = True
            QAbstractEventDispatcher.instance().aboutToBlock.connect(self._let_go)

    def _let_go(self) -> None:
        """Of those that are neither shown nor running."""
        QAbstractEventDispatcher.instance().aboutToBlock.disconnect(self._let_go)
        self._awaits_idle = False
        for frame in list(self._frames):
            with suppress(RuntimeError):  # the batch has not ended
                frame.clear()
                self._frames.remove(frame)
        if self.thread().loopLevel() > 1:  # a window's own loop, which a dialog's method may have started
            return
        alive = [dialog for dialog in self._dialogs if not sip.isdeleted(dialog)]
        self._dialogs = [dialog for dialog in alive if dialog.isVisible() or _is_busy(dialog)]
        for dialog in alive:
            if dialog in self._closed and dialog not in self._dialogs:
                sip.delete(dialog)
        self._closed = [dialog for dialog in self._closed if dialog in self._dialogs]
        if not self._dialogs:
            self._timer.stop()
            if self._is_shut_down:
                self.deleteLater()

    def _note_task(self, number: int) -> None:
        """Of a batch, only the task that shows its progress is announced."""
        task = QgsApplication.taskManager().task(number)
        if task is None or not (task.inherits(_RUN) or task.inherits(_PROGRESS)):
            return
        self._tasks = self._running()
        for dialog in self._open_dialogs():
            if dialog.isVisible() or _is_busy(dialog):
                self.hold(dialog)
        names = (dialog.algorithm().displayName() for dialog in self._dialogs if not sip.isdeleted(dialog))
        # A task does not tell its algorithm, except in its description.
        if task.inherits(_RUN) and any(name in task.description() for name in names):
            self._tasks.append(task)
