"""The shipped models, which on the desktop get the same dialogs as the algorithms."""

from __future__ import annotations

from dataclasses import replace
from pathlib import Path
from typing import Any

from qgis.core import QgsApplication, QgsProcessingContext, QgsProcessingModelAlgorithm
from qgis.PyQt.QtCore import QThread

from ..engine.jobs import JOBS
from .compat import NO_THREADING, OPTIONAL
from .desktop import Desktop, Form
from .help import MODELS_URL


def load_model(path: Path, desktop: Desktop | None) -> QgsProcessingModelAlgorithm | None:
    model = QgsProcessingModelAlgorithm() if desktop is None else _DesktopModel(desktop)
    if not model.fromFile(str(path)):
        return None
    model.setSourceFilePath(str(path))
    model.setHelpContent({**model.helpContent(), "HELP_URL": MODELS_URL})
    return model


class _DesktopModel(QgsProcessingModelAlgorithm):
    def __init__(self, desktop: Desktop) -> None:
        super().__init__()
        self._desktop = desktop

    def createInstance(self) -> _DesktopModel:
        model = _DesktopModel(self._desktop)
        model.loadVariant(self.toVariant())
        model.setSourceFilePath(self.sourceFilePath())
        return model

    def flags(self) -> Any:
        """On a task's thread, QGIS frees the project's variables before each step, while the main thread reads them.

        As a step of a model that is already on such a thread it stays there, or it could not be cancelled.
        """
        is_on_main_thread = QThread.currentThread() == QgsApplication.instance().thread()
        return super().flags() | NO_THREADING if is_on_main_thread else super().flags()

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return self._desktop.make_dialog(self._form(), self)

    def prepareAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> bool:
        self._desktop.run_starts(self._form(), parameters, context)
        return True

    def _form(self) -> Form:
        """Each input is described by the first parameter that it feeds."""
        feeds: dict[str, tuple[str, str]] = {}
        for step in self.childAlgorithms().values():
            for name, sources in step.parameterSources().items():
                for source in sources:
                    feeds.setdefault(source.parameterName(), (step.algorithmId().partition(":")[2], name))
        parameters = []
        for definition in self.parameterDefinitions():
            job, name = feeds.get(definition.name(), ("", ""))
            if job in JOBS:
                fed = next(parameter for parameter in JOBS[job].parameters if parameter.name == name)
                is_optional = bool(definition.flags() & OPTIONAL)
                parameters.append(
                    replace(fed, name=definition.name(), label=definition.description(), optional=is_optional)
                )
        return Form(self.name(), tuple(parameters), feeds)
