"""The engine's feature tables written to QGIS sinks and files."""

from __future__ import annotations

import re
from pathlib import Path
from typing import Any

from osgeo import gdal
from qgis.core import (
    QgsFeature,
    QgsField,
    QgsFields,
    QgsGeometry,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingUtils,
    QgsWkbTypes,
)

from ..engine.errors import OutputError
from ..engine.host import FeatureTable
from ..engine.styles.storage import save_in_geopackage
from . import crs
from .compat import FIELD_TYPES
from .gdal_calls import gdal_errors


def _layout(table: FeatureTable) -> tuple[QgsFields, Any, Any]:
    fields = QgsFields()
    for field in table.fields:
        fields.append(QgsField(field.name, FIELD_TYPES[field.type]))
    return fields, QgsWkbTypes.parseType(table.geometry), crs.to_qgis(table.crs)


def _fill(sink: Any, table: FeatureTable, fields: QgsFields) -> str:
    """Returns what went wrong. Raising here would keep the sink, and so its file, open."""
    for wkb, values in table.rows:
        feature, geometry = QgsFeature(fields), QgsGeometry()
        if wkb:
            geometry.fromWkb(wkb)
            feature.setGeometry(geometry)
        feature.setAttributes(list(values))
        if not sink.addFeature(feature):
            return sink.lastError() or "a feature was refused"
    return "" if sink.flushBuffer() else sink.lastError() or "it could not be finished"


def _failure(name: str, reason: str) -> OutputError:
    return OutputError(f"Could not write {name}: {reason}. Check the format and the disk's free space.")


def write_file(path: Path, table: FeatureTable, context: QgsProcessingContext) -> None:
    fields, geometry_type, reference = _layout(table)
    try:
        options = {"fileEncoding": "UTF-8"}
        sink, _ = QgsProcessingUtils.createFeatureSink(str(path), context, fields, geometry_type, reference, options)
    except QgsProcessingException as error:
        raise _failure(path.name, str(error)) from error
    problem = _fill(sink, table, fields)
    with gdal_errors(lambda reason: _failure(path.name, reason)):
        del sink  # closes the file
        # OGR's text writers say nothing of a full disk.
        if not problem and path.suffix.lower() in (".geojson", ".json", ".csv"):
            written = gdal.OpenEx(str(path), gdal.OF_VECTOR)
            problem = "it is incomplete" * (written.GetLayer(0).GetFeatureCount() != len(table.rows))
    if problem:
        raise _failure(path.name, problem)


class ParameterSink:
    """A destination that QGIS manages: a temporary layer, or a table in a database."""

    def __init__(
        self,
        algorithm: QgsProcessingAlgorithm,
        parameters: dict[str, Any],
        name: str,
        context: QgsProcessingContext,
    ) -> None:
        self._open = lambda *layout: algorithm.parameterAsSink(parameters, name, context, *layout)

    def write(self, table: FeatureTable) -> str:
        layout = _layout(table)
        sink, destination = self._open(*layout)
        problem = _fill(sink, table, layout[0])
        del sink
        if problem:
            raise _failure(table.title, problem)
        in_geopackage = re.fullmatch(r"(.*\.gpkg)\|layername=([^|]*)", destination, re.IGNORECASE)
        if in_geopackage:
            save_in_geopackage(Path(in_geopackage[1]), in_geopackage[2], table.style)
        return str(destination)
