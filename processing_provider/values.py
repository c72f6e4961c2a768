"""Processing's parameter values as the plain values and protocols that a job takes."""

from __future__ import annotations

import os
import re
from functools import partial
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsFeatureRequest,
    QgsProcessing,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProcessingOutputLayerDefinition,
    QgsProperty,
    QgsVectorFileWriter,
    QgsVectorLayer,
)

from ..engine.errors import InputError
from ..engine.geo.grid import Bounds, Extent
from ..engine.geo.raster_files import open_band
from ..engine.geo.shakemap_grid import is_shakemap_grid, read_shakemap_grid
from ..engine.geo.sources import is_plain_table, split_destination, split_source
from ..engine.host import LayerPath
from ..engine.parameters import NUMERIC_KINDS, Kind, Parameter
from ..engine.staging import refuse_remote
from ..engine.tables.files import codec_of
from ..engine.tables.table import Sheet
from . import crs
from .compat import NO_GEOMETRY, SKIP_VALIDITY_CHECKS, plain_value
from .raster_input import ProjectRasters, open_raster
from .table_input import LayerTable, holds_coordinates, is_table_file, read_table_file, unplaced_rows, unsaved_change
from .vector_input import SourceFeatures, database_place, place_of, with_layer_named
from .vector_output import ParameterSink

_PROVIDER_PREFIX = re.compile(r"[a-z0-9_]{3,}:", re.IGNORECASE)  # "memory:", "ogr:", but not "C:"


def raw_value(parameters: dict[str, Any], name: str, context: QgsProcessingContext) -> Any:
    """As given, with expressions evaluated; None if it is empty."""
    value = parameters.get(name)
    if isinstance(value, QgsProcessingOutputLayerDefinition):
        value = value.sink
    if isinstance(value, QgsProperty):
        value = value.value(context.expressionContext())[0]
    value = plain_value(value)
    return None if isinstance(value, str) and not value.strip() else value


def is_file_source(raw: Any, context: QgsProcessingContext) -> bool:
    """Text that names a file, and not a layer of the project that was opened from it."""
    if not isinstance(raw, str) or not os.path.exists(split_source(raw)[0]):
        return False
    project = context.project()
    return project is None or not any(raw in (own.source(), own.name()) for own in project.mapLayers().values())


def _cannot_open(name: str, raw: Any) -> InputError:
    return InputError(f"{name}: cannot open '{raw}'. Check the path or the layer's name.")


def _recoded(layer: QgsVectorLayer, encoding: str) -> QgsVectorLayer:
    """A copy, so that the user's layer stays as it is."""
    if change := unsaved_change(layer):
        raise InputError(f"ENCODING cannot be applied to {layer.name()}, which has {change[0]}. {change[1]}.")
    copy = QgsVectorLayer(layer.source(), layer.name(), "ogr")
    copy.setProviderEncoding({"cp932": "Shift_JIS"}.get(codec_of(encoding), encoding))
    return copy


def _part_of(definition: QgsProcessingFeatureSourceDefinition) -> str:
    """In words, what the dialog's options keep of a layer. Empty if they keep it all."""
    expression = getattr(definition, "filterExpression", "")
    parts = ["the selection"] * definition.selectedFeaturesOnly + [f"the filter {expression}"] * bool(expression)
    return " and ".join(parts + [f"the feature limit of {definition.featureLimit}"] * (definition.featureLimit >= 0))


class _Reader:
    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        self._algorithm, self._parameters, self._context = algorithm, parameters, context

    def _raw(self, name: str) -> Any:
        return raw_value(self._parameters, name, self._context)

    def _as(self, getter: str, name: str) -> Any:
        return getattr(self._algorithm, f"parameterAs{getter}")(self._parameters, name, self._context)


class Outputs(_Reader):
    """Read on the run's thread, since its context lists the layers to load."""

    def __init__(
        self, algorithm: QgsProcessingAlgorithm, parameters: dict[str, Any], context: QgsProcessingContext
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self.loading_keys: dict[str, str] = {}  # by which Processing expects to load each output

    def values(self, declared: tuple[Parameter, ...]) -> dict[str, Any]:
        return {parameter.name: self._value(parameter) for parameter in declared if parameter.is_output}

    def _value(self, parameter: Parameter) -> Any:
        name, raw = parameter.name, self._raw(parameter.name)
        if raw is None:
            return None
        refuse_remote(name, raw)
        if parameter.kind is Kind.FEATURES_OUT:
            return self._vector_destination(name, str(raw))
        if parameter.kind is Kind.RASTER_OUT:
            self.loading_keys[name] = self._as("OutputLayer", name)
            return Path(self.loading_keys[name])
        return Path(self._as("FileOutput", name))

    def _vector_destination(self, name: str, text: str) -> Any:
        given = self._parameters[name]
        if isinstance(given, QgsProcessingOutputLayerDefinition) and given.useRemapping():  # "append to layer"
            path, options = split_source(text.removeprefix("ogr:"))
            place = database_place(text) or (path, options.get("layername") or Path(path).stem)
            return ParameterSink(self._algorithm, self._parameters, name, self._context, place)
        path, layer = split_destination(text)
        if not layer and not _is_vector_file(text):
            table = database_place(text.partition(":")[2])
            return ParameterSink(self._algorithm, self._parameters, name, self._context, table)
        self.loading_keys[name] = self._as("OutputLayer", name)
        return LayerPath(Path(path), layer) if layer else Path(self.loading_keys[name])


class Inputs(_Reader):
    """Made on the thread that owns the project. What it gives holds no layer, and may be used on another thread."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        declared: tuple[Parameter, ...],
        parameters: dict[str, Any],
        context: QgsProcessingContext,
    ) -> None:
        super().__init__(algorithm, parameters, context)
        self.rasters = ProjectRasters(context.project())
        layers = context.project().mapLayers().values() if context.project() is not None else ()
        edited = (layer for layer in layers if isinstance(layer, QgsVectorLayer) and layer.isModified())
        self._edited = [(layer.name(), *place) for layer in edited if (place := place_of(layer))]
        bands = {p.parent: p.checked(self._value(p, {})) for p in declared if p.kind is Kind.BAND}
        self._values = {p.name: self._value(p, bands) for p in declared if not p.is_output}
        unknown = parameters.keys() - {p.name for p in declared}
        self._values.update((name, None) for name in sorted(unknown) if self._raw(name) is not None)

    def values(self) -> dict[str, Any]:
        """Tables are read only now, since that can take long."""
        return {name: value() if isinstance(value, partial) else value for name, value in self._values.items()}

    def refuse_edited(self, destinations: dict[str, Any]) -> None:
        """QGIS would apply a layer's unsaved edits to the features that replace its own."""
        for name, destination in destinations.items():
            path, table = destination if isinstance(destination, LayerPath) else (destination, "")
            for layer, file, own in self._edited if isinstance(path, Path) and path.is_file() else ():
                is_same_table = path.suffix.lower() != ".gpkg" or own.casefold() == (table or path.stem).casefold()
                if is_same_table and os.path.isfile(file) and path.samefile(file):
                    raise InputError(
                        f"{name} would replace the layer '{layer}', which has unsaved edits. "
                        "Save or discard them, or choose another name."
                    )

    def _value(self, parameter: Parameter, bands: dict[str, int]) -> Any:
        name, kind, raw = parameter.name, parameter.kind, self._raw(parameter.name)
        if raw is None:
            return None
        if kind in (*NUMERIC_KINDS, Kind.CHOICE, Kind.FLAG):
            # Left to the engine: QGIS turns text that it cannot read into the default or 0.
            return raw[0] if isinstance(raw, list) and len(raw) == 1 else raw
        if kind is Kind.TEXT and isinstance(raw, (list, tuple)):
            return " ".join(map(str, raw))
        if kind is Kind.RASTER and parameter.extension and is_shakemap_grid(raw):
            return partial(read_shakemap_grid, Path(raw), name.removesuffix("_RASTER"))
        if kind is Kind.RASTER:
            layer = self._as("RasterLayer", name)
            if layer is None:
                raise _cannot_open(name, raw)
            return open_band(partial(open_raster, layer), bands.get(name, 1), name)
        if kind is Kind.FEATURES:
            return self._points(parameter, raw) if parameter.takes_table else self._opened(parameter, raw)[1]
        if kind is Kind.TABLE:
            encoding = self._raw("ENCODING")
            if is_file_source(raw, self._context) and is_table_file(raw):
                return partial(read_table_file, raw, encoding)
            return self._table(*self._opened(parameter, raw, encoding))
        if kind is Kind.EXTENT:
            return self._extent(name, raw)
        return Path(self._as("File", name)) if kind is Kind.FILE else self._as("String", name)

    def _points(self, parameter: Parameter, raw: Any) -> Any:
        """A layer, or the table of coordinates that is its file."""
        if is_file_source(raw, self._context) and is_plain_table(raw):
            return partial(read_table_file, raw, self._raw("ENCODING"))
        layer, features = self._opened(parameter, raw)
        if holds_coordinates(layer, features):
            return self._table(layer, features)
        features.doubts += unplaced_rows(layer)
        return features

    def _table(self, layer: QgsVectorLayer, features: SourceFeatures) -> partial[Sheet]:
        return partial(LayerTable(layer, features, self._raw("ENCODING"), self._context).sheet)

    def _opened(
        self, parameter: Parameter, raw: Any, encoding: str | None = None
    ) -> tuple[QgsVectorLayer, SourceFeatures]:
        name = parameter.name
        doubts: list[str] = []
        given = self._parameters[name]
        if is_file_source(raw, self._context):
            given, doubts = with_layer_named(raw, parameter.geometry)
        is_defined = isinstance(raw, QgsProcessingFeatureSourceDefinition)
        layer = self._algorithm.parameterAsVectorLayer({name: raw.source if is_defined else given}, name, self._context)
        if layer is None or not layer.isValid():
            raise _cannot_open(name, raw)
        ids, part = None, _part_of(raw) if is_defined else ""
        if part:
            source, request = self._as("Source", name), QgsFeatureRequest()
            request.setFlags(NO_GEOMETRY)
            # QGIS's own validity check aborts the run.
            ids = [feature.id() for feature in source.getFeatures(request, SKIP_VALIDITY_CHECKS)]
        if encoding and re.search(r"(?i)\.(dbf|shp)($|\|)", layer.source()):
            layer = _recoded(layer, encoding)
        features = SourceFeatures(layer, ids, self._context, part)
        features.doubts = doubts
        return layer, features

    def _extent(self, name: str, raw: Any) -> Extent:
        box = self._as("Extent", name)
        if box.isNull():
            raise InputError(f"{name}: cannot read '{raw}'. Write it as xmin,xmax,ymin,ymax [EPSG:code].")
        bounds = Bounds(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())
        # QGIS would give bare numbers the project's CRS, which a script's author does not mean.
        is_bare = isinstance(raw, str) and re.fullmatch(r"[-+\d.,eE\s]+", raw)
        return Extent(bounds, None if is_bare else crs.from_qgis(self._as("ExtentCrs", name)))


def _is_vector_file(destination: str) -> bool:
    if destination == QgsProcessing.TEMPORARY_OUTPUT or _PROVIDER_PREFIX.match(destination):
        return False
    return bool(QgsVectorFileWriter.driverForExtension(Path(destination).suffix))
