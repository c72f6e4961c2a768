"""One Processing algorithm for each of the engine's jobs."""

from __future__ import annotations

import inspect
from html import escape
from pathlib import Path
from typing import Any, Callable

from qgis.core import (
    QgsApplication,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingUtils,
)
from qgis.PyQt.QtCore import QCoreApplication
from qgis.PyQt.QtGui import QIcon

from ..engine.cancelling import cancelled_by
from ..engine.errors import Cancelled, InputError, SlopeStabilityError
from ..engine.execution import LocalExecutor
from ..engine.geo.sources import is_plain_table, split_source
from ..engine.job import Job
from ..engine.parameters import NUMERIC_KINDS, Kind
from ..engine.run import Run
from ..engine.tables.files import TABLE_SUFFIXES
from ..engine.threads import default_threads
from .active_runs import active
from .definitions import parameter_definition, result_definition
from .desktop import IN_DIALOG, Desktop, Form
from .gdal_calls import small_cache
from .grouping import Origin, file_name, is_model_step, run_name
from .help import help_url
from .host import QgisFeedback, QgisHost
from .labels import with_labels
from .raster_input import lock_safe
from .styling import first_origin, load_from, load_on_completion, style_on_completion
from .thread_safe_crs import lasting_crs_cache
from .thread_state import keep_thread_state
from .values import Inputs, Outputs, is_file_source, raw_value
from .vector_input import with_layer_named

ICON = str(Path(__file__).with_name("icon.svg"))


class _Worded(QgisFeedback):
    def __init__(self, feedback: QgsProcessingFeedback, worded: Callable[[str], str]) -> None:
        super().__init__(feedback)
        self._worded = worded

    def info(self, message: str) -> None:
        super().info(self._worded(message))

    def warn(self, message: str) -> None:
        super().warn(self._worded(message))


class JobAlgorithm(QgsProcessingAlgorithm):
    """On the desktop, runs are named and messages speak of labels."""

    def __init__(self, job: Job, desktop: Desktop | None = None) -> None:
        super().__init__()
        self._job, self._desktop, self._form = job, desktop, Form(job.id, job.parameters)
        self._run_name = ""
        self._inputs: Inputs | SlopeStabilityError | None = None

    def createInstance(self) -> JobAlgorithm:
        return type(self)(self._job, self._desktop)

    def createCustomParametersWidget(self, parent: Any = None) -> Any:
        return self._desktop.make_dialog(self._form, self) if self._desktop else None

    def helpUrl(self) -> str:
        return help_url(self._job.id) if self._desktop else ""

    def _worded(self, message: str) -> str:
        return with_labels(self._job, message) if self._desktop else message

    def tr(self, text: str) -> str:
        return str(QCoreApplication.translate("SlopeStability", text)) if text.isascii() else text

    def name(self) -> str:
        return self._job.id

    def displayName(self) -> str:
        return self.tr(self._job.title)

    def group(self) -> str:
        return self.tr(self._job.group)

    def groupId(self) -> str:
        return self._job.group.lower()

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def tags(self) -> list[str]:
        return ["landslide", "slope", "stability", "safety", "geotechnical", "susceptibility"]

    def shortDescription(self) -> str:
        return self.tr(self._job.paragraphs[0])

    def shortHelpString(self) -> str:
        return "\n".join(escape(self._worded(self.tr(paragraph)), quote=False) for paragraph in self._job.paragraphs)

    def initAlgorithm(self, config: Any = None) -> None:
        in_dialog = bool(config and config.get(IN_DIALOG))
        for parameter in self._job.parameters:
            help_text = self._worded(self.tr(parameter.help))
            self.addParameter(parameter_definition(parameter, self.tr(parameter.label), help_text, in_dialog))
        for result in self._job.results:
            self.addOutput(result_definition(result, self.tr(result.label)))

    def checkParameterValues(self, parameters: dict[str, Any], context: QgsProcessingContext) -> tuple[bool, str]:
        """QGIS says only that a value is incorrect; the engine says why."""
        settled = {}
        try:
            for parameter in self._job.parameters:
                name, raw = parameter.name, raw_value(parameters, parameter.name, context)
                if parameter.kind in NUMERIC_KINDS or (parameter.kind is Kind.CHOICE and isinstance(raw, str)):
                    settled[name] = parameter.checked(raw)
                elif parameter.kind in (Kind.FEATURES, Kind.TABLE) and is_file_source(raw, context):
                    is_read_here = parameter.kind is Kind.TABLE and split_source(raw)[0].lower().endswith(
                        TABLE_SUFFIXES
                    )
                    is_read_here = is_read_here or (parameter.takes_table and is_plain_table(raw))
                    settled[name] = raw if is_read_here else with_layer_named(raw, parameter.geometry)[0]
        except InputError as error:
            return False, self._worded(str(error))
        accepted, reason = super().checkParameterValues({**parameters, **settled}, context)
        return accepted, reason

    def prepareAlgorithm(self, parameters: dict[str, Any], context: QgsProcessingContext, feedback: Any) -> bool:
        """On the thread that owns the project. The run takes its own copy of whatever it will read."""
        if self._desktop is not None:
            self._run_name = run_name(self._job.title, parameters, context)
            self._desktop.run_starts(self._form, parameters, context)
        try:
            with lasting_crs_cache():
                self._inputs = Inputs(self, self._job.parameters, parameters, context)
        except SlopeStabilityError as error:
            # If it were raised here, `processing.run` would say only that there were errors.
            self._inputs = error
        return True

    def processAlgorithm(
        self,
        parameters: dict[str, Any],
        context: QgsProcessingContext,
        feedback: QgsProcessingFeedback | None,
    ) -> dict[str, Any]:
        keep_thread_state()
        feedback = feedback or QgsProcessingFeedback()
        if self._inputs is None:  # a script has called this method itself
            self.prepareAlgorithm(parameters, context, feedback)
        if self._run_name and raw_value(parameters, "REPORT", context) == QgsProcessing.TEMPORARY_OUTPUT:
            report = QgsProcessingUtils.generateTempFilename("report.html")
            parameters = {**parameters, "REPORT": str(Path(report).with_name(f"{file_name(self._run_name)}.html"))}
        outputs = Outputs(self, parameters, context)
        try:
            with active(feedback), lasting_crs_cache(), small_cache():
                run = self._run(outputs, context, feedback)
        except Cancelled as error:
            context.setLayersToLoadOnCompletion({})
            problem = str(error)
        except SlopeStabilityError as error:
            problem = self._worded(str(error))
        else:
            self._hand_over(run, outputs, context)
            return run.results
        if is_model_step(context):
            problem += " Any earlier steps of the model have already replaced their outputs."
        if self._desktop is not None:
            self._desktop.run_fails(inspect.currentframe())
        # Not chained to the error: QGIS never frees the traceback, which would keep the inputs' files open.
        raise QgsProcessingException(problem)

    def _run(self, outputs: Outputs, context: QgsProcessingContext, feedback: QgsProcessingFeedback) -> Run:
        inputs, self._inputs = self._inputs, None
        if not isinstance(inputs, Inputs):
            raise inputs or Cancelled
        allowed = QgsApplication.maxThreads()
        executor = LocalExecutor(min(allowed, default_threads()) if allowed > 0 else None)
        destinations = outputs.values(self._job.parameters)
        inputs.refuse_edited(destinations)

        def check_cancelled() -> None:
            if feedback.isCanceled():
                raise Cancelled

        with cancelled_by(check_cancelled):
            values = {**inputs.values(), **destinations}
        return self._job.run(values, QgisHost(context, inputs.rasters), _Worded(feedback, self._worded), executor)

    def _hand_over(self, run: Run, outputs: Outputs, context: QgsProcessingContext) -> None:
        """Tells Processing how to load the layers, and the desktop where the other outputs are."""
        labels = {parameter.name: parameter.label for parameter in self._job.parameters}
        origin = first_origin(context) or Origin(self._job, self._run_name)
        for name in (
            *(name for name in labels if name in run.layers),
            *(name for name in run.layers if name not in labels),
        ):
            layer, source = run.layers[name], lock_safe(run.results[name])
            load_from(context, outputs.loading_keys.get(name, ""), source)
            if name not in labels:
                load_on_completion(context, source, name, layer)
            style_on_completion(context, source, layer, self.tr(labels.get(name, "")), origin)
        if self._desktop is not None:
            self._desktop.layers_written([lock_safe(run.results[name]) for name in run.layers])
            files = [p for p in self._job.parameters if p.kind in (Kind.FILE_OUT, Kind.FOLDER_OUT) and run[p.name]]
            layers = [Path(split_source(str(run.results[name]))[0]).parent for name in run.layers]
            others = {run[p.name]: f"{self._job.title} - {p.label}" for p in files if run[p.name] not in layers}
            self._desktop.files_written(origin.name, others, bool(context.layersToLoadOnCompletion()))
