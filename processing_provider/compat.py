"""Names that moved between QGIS 3.22 and 4. The `Qgis.*` spelling is preferred where it exists."""

from __future__ import annotations

from typing import Any

from qgis import core
from qgis.PyQt import QtCore


def _first(*paths: str) -> Any:
    for path in paths:
        found: Any = core
        for name in path.split("."):
            found = getattr(found, name, None)
        if found is not None:
            return found
    raise AttributeError(f"This QGIS has none of {paths}")


ADVANCED = _first("Qgis.ProcessingParameterFlag.Advanced", "QgsProcessingParameterDefinition.FlagAdvanced")
OPTIONAL = _first("Qgis.ProcessingParameterFlag.Optional", "QgsProcessingParameterDefinition.FlagOptional")
NO_THREADING = _first("Qgis.ProcessingAlgorithmFlag.NoThreading", "QgsProcessingAlgorithm.FlagNoThreading")
DOUBLE = _first("Qgis.ProcessingNumberParameterType.Double", "QgsProcessingParameterNumber.Double")
INTEGER = _first("Qgis.ProcessingNumberParameterType.Integer", "QgsProcessingParameterNumber.Integer")
SOURCE_TYPES = {
    name.lower() or "table": _first(f"Qgis.ProcessingSourceType.Vector{name}", f"QgsProcessing.TypeVector{name}")
    for name in ("Point", "Line", "Polygon", "AnyGeometry", "")
}
NO_GEOMETRY = _first("Qgis.FeatureRequestFlag.NoGeometry", "QgsFeatureRequest.NoGeometry")
SKIP_VALIDITY_CHECKS = _first(
    "Qgis.ProcessingFeatureSourceFlag.SkipGeometryValidityChecks",
    "QgsProcessingFeatureSource.FlagSkipGeometryValidityChecks",
)
POLYGON_GEOMETRY = _first("Qgis.GeometryType.Polygon", "QgsWkbTypes.PolygonGeometry")
FLOAT64 = _first("Qgis.DataType.Float64", "Qgis.Float64")
BYTE = _first("Qgis.DataType.Byte", "Qgis.Byte")
PICTURE_TYPES = tuple(_first(f"Qgis.DataType.{name}", f"Qgis.{name}") for name in ("ARGB32", "ARGB32_Premultiplied"))
WKT2 = _first("Qgis.CrsWktVariant.Preferred", "QgsCoordinateReferenceSystem.WKT_PREFERRED")
RASTER_HINT = _first("QgsProcessingUtils.LayerHint.Raster", "QgsProcessingUtils.Raster")
VECTOR_HINT = _first("QgsProcessingUtils.LayerHint.Vector", "QgsProcessingUtils.Vector")
# QGIS 3.22 calls a model invalid if a step leaves out a parameter that is not optional, even one with a default.
MODELS_IGNORE_DEFAULTS = core.Qgis.QGIS_VERSION_INT < 34400

if core.Qgis.QGIS_VERSION_INT >= 33800:
    _types = QtCore.QMetaType.Type
    FIELD_TYPES = {str: _types.QString, int: _types.Int, float: _types.Double, bool: _types.Bool}
else:
    _types = QtCore.QVariant
    FIELD_TYPES = {str: _types.String, int: _types.Int, float: _types.Double, bool: _types.Bool}


def plain_value(value: Any) -> Any:
    """An attribute without Qt in it: None for NULL, `datetime` for dates."""
    if isinstance(value, QtCore.QVariant):
        return None if value.isNull() else value.value()
    if isinstance(value, (QtCore.QDateTime, QtCore.QDate)):
        convert = value.toPyDateTime if isinstance(value, QtCore.QDateTime) else value.toPyDate
        return convert() if value.isValid() else None
    return value
