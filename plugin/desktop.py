"""The desktop's side of the provider's `Desktop`: dialogs, remembered inputs, and files to keep."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from types import FrameType
from typing import Any, Callable

from qgis.core import QgsMessageLog, QgsProcessingContext, QgsProject
from qgis.PyQt.QtCore import QObject, QThread, pyqtSignal

from ..engine.version import PRODUCT
from ..processing_provider.desktop import IN_DIALOG, Form
from ..processing_provider.grouping import is_model_step
from .dialogs.ownership import DialogOwner
from .dialogs.remembered import recall_as_defaults, remember
from .temporary_results import note_files
from .written_layers import reopen_written


class QgisDesktop(QObject):
    _for_main_thread = pyqtSignal(object)

    def __init__(self, iface: Any) -> None:
        super().__init__()
        self._iface, self._owner = iface, DialogOwner(iface.mainWindow())
        self._for_main_thread.connect(self._call)

    def shut_down(self) -> None:
        if self._owner.shut_down():
            self._iface.messageBar().pushWarning(PRODUCT, "Its runs were cancelled, since the plugin was unloaded.")

    def make_dialog(self, form: Form, algorithm: Any) -> Any:
        """Processing's dialog is no public interface. Where it has changed beyond use, its plain form is opened."""
        try:
            from .dialogs.dialog import JobDialog

            dialog = JobDialog(form, algorithm.create({IN_DIALOG: True}), self._iface.mainWindow())
        except (ImportError, AttributeError, TypeError) as error:
            QgsMessageLog.logMessage(f"This QGIS gets Processing's plain dialog: {error}", PRODUCT)
            recall_as_defaults(form, algorithm)
            return None
        self._owner.hold(dialog)
        return dialog

    def open_dialog(self, algorithm: str, **values: Any) -> Any:
        """Without waiting for it, so that dialogs can be closed in any order."""
        from qgis import processing

        dialog = processing.createAlgorithmDialog(f"slopestability:{algorithm}")
        self._owner.hold(dialog)
        if values:
            getattr(dialog, "choose", dialog.setParameters)(values)
        # From QGIS 4.2 it is a widget, inside a dock or a window that only `showWidget` shows.
        getattr(dialog, "showWidget", dialog.show)()
        return dialog

    def run_starts(self, form: Form, parameters: Mapping[str, Any], context: QgsProcessingContext) -> None:
        is_step = is_model_step(context)
        if QThread.currentThread() == self.thread() and context.project() is QgsProject.instance() and not is_step:
            remember(form, parameters, context)

    def run_fails(self, frame: FrameType | None) -> None:
        if frame is not None and QThread.currentThread() == self.thread():
            self._owner.clear_later(frame)

    def layers_written(self, sources: Sequence[str]) -> None:
        self._for_main_thread.emit(partial(reopen_written, sources))

    def files_written(self, run: str, titles: Mapping[Path, str], has_layers: bool) -> None:
        self._for_main_thread.emit(partial(note_files, run, titles, has_layers))

    def _call(self, act: Callable[[], None]) -> None:
        """As a method of this object, it is called on the main thread, and before the run's end is reported."""
        act()
