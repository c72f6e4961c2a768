"""Names and styles for the layers that Processing loads when a run ends."""

from __future__ import annotations

import itertools
import threading
from typing import Any

from qgis.core import QgsMapLayer, QgsProcessingContext, QgsProcessingLayerPostProcessorInterface
from qgis.PyQt import sip
from qgis.PyQt.QtXml import QDomDocument

from ..engine.run import StyledLayer
from ..engine.styles.legend import FS_LEGEND
from .compat import RASTER_HINT, VECTOR_HINT
from .grouping import Member, Origin, gather, is_model_step
from .thread_safe_crs import restore_crs

# A post-processor loses its Python half unless Python keeps it.
_alive: list[_Styler] = []
_lock = threading.Lock()
_places = itertools.count()


def apply_style(layer: QgsMapLayer, style: str) -> None:
    document = QDomDocument()
    document.setContent(style)
    layer.importNamedStyle(document)
    layer.triggerRepaint()


class _Styler(QgsProcessingLayerPostProcessorInterface):
    """The last of a run's stylers to be called also gathers the layers into their group."""

    def __init__(self, style: str, origin: Origin) -> None:
        super().__init__()
        self._style, self._origin, self._place = style, origin, next(_places)
        self._member: Member | None = None

    def postProcessLayer(self, layer: QgsMapLayer, context: Any, feedback: Any) -> None:
        restore_crs(layer)
        apply_style(layer, self._style)
        self._member = Member(layer, self._place, all(label in self._style for label in FS_LEGEND.labels))
        stylers = _stylers(context)
        members = [styler._member for styler in stylers if styler._member]
        if self._origin.name and stylers and len(members) == len(stylers) and layer.project() is not None:
            gather(self._origin, members, layer.project())


def _stylers(context: QgsProcessingContext) -> list[_Styler]:
    processors = (details.postProcessor() for details in context.layersToLoadOnCompletion().values())
    return sorted((each for each in processors if isinstance(each, _Styler)), key=lambda each: each._place)


def first_origin(context: QgsProcessingContext) -> Origin | None:
    """In a model, the first step that has a layer to load names the whole run."""
    return next((styler._origin for styler in _stylers(context) if is_model_step(context)), None)


def load_on_completion(context: QgsProcessingContext, source: str, name: str, layer: StyledLayer) -> None:
    """For a result that has no destination parameter to ask for it."""
    if context.project() is not None:
        hint = RASTER_HINT if layer.table is None else VECTOR_HINT
        details = QgsProcessingContext.LayerDetails(layer.title, context.project(), name, hint)
        if hasattr(details, "layerSortKey"):
            details.layerSortKey = len(context.layersToLoadOnCompletion())
        context.addLayerToLoadOnCompletion(source, details)


def load_from(context: QgsProcessingContext, destination: str, source: str) -> None:
    """A result that is one layer among a file's others has another source than the destination that was typed."""
    if destination != source and context.willLoadLayerOnCompletion(destination):
        loads = context.layersToLoadOnCompletion()
        context.setLayersToLoadOnCompletion({source if key == destination else key: own for key, own in loads.items()})


def style_on_completion(
    context: QgsProcessingContext, source: str, layer: StyledLayer, default_name: str, origin: Origin
) -> None:
    if not context.willLoadLayerOnCompletion(source):
        return
    details = context.layerToLoadOnCompletionDetails(source)
    if details.name in ("", default_name):  # a name that a model gave its output stays
        details.name = layer.title
    details.forceName = True
    styler = _Styler(layer.style, origin)
    with _lock:
        _alive[:] = [*(each for each in _alive if not sip.isdeleted(each)), styler]
    details.setPostProcessor(styler)
