"""QGIS feature sources as the engine's `Features` and `Sheet`."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsFeature,
    QgsFeatureRequest,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRectangle,
    QgsVectorLayer,
    QgsWkbTypes,
)

from ..engine.geo.grid import Bounds, Crs, needs_transform
from ..engine.host import Feature
from ..engine.tables.files import TABLE_SUFFIXES, read_sheet
from ..engine.tables.table import Sheet
from . import crs
from .compat import POLYGON_GEOMETRY, SKIP_VALIDITY_CHECKS, plain_value


def _source_parts(layer: QgsVectorLayer) -> dict[str, Any]:
    return dict(QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source()))


class SourceFeatures:
    """Through the feature source, so that filters, selections and unsaved edits are honoured."""

    def __init__(
        self, source: Any, layer: QgsVectorLayer | None, is_subset: bool, context: QgsProcessingContext
    ) -> None:
        self.name = source.sourceName()
        self.crs = crs.from_qgis(source.sourceCrs())
        self.fields = source.fields().names()
        path = _source_parts(layer).get("path") if layer is not None else None
        self.files = [Path(path)] if path else []
        self._source, self._transform_context = source, context.transformContext()
        self._out_of_order = is_subset or (layer is not None and layer.isModified())

    def count(self) -> int:
        return int(self._source.featureCount())

    def bounds(self) -> Bounds | None:
        box = self._source.sourceExtent()
        if box.isNull() or not box.isFinite() or not self._source.featureCount():
            return None
        return Bounds(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())

    def read(self, target: Crs | None, near: Bounds | None = None) -> Iterator[Feature]:
        transform = None
        if needs_transform(self.crs, target):
            transform = QgsCoordinateTransform(self._source.sourceCrs(), crs.to_qgis(target), self._transform_context)
        box = QgsRectangle(*near) if near else None
        # QGIS's own validity check aborts the run, and a spatial filter would change the order.
        found = self._source.getFeatures(QgsFeatureRequest(), SKIP_VALIDITY_CHECKS)
        if self._out_of_order:  # unsaved features have ids -1, -2, ... and will be saved last
            found = sorted(found, key=lambda feature: (feature.id() < 0, abs(feature.id())))
        for feature in found:
            converted = self._converted(feature, transform, box)
            if converted:
                yield converted

    def _converted(
        self, feature: QgsFeature, transform: QgsCoordinateTransform | None, box: QgsRectangle | None
    ) -> Feature | None:
        geometry = feature.geometry()
        if not geometry.isNull() and QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry.convertToStraightSegment()
        try:
            if transform is not None and not geometry.isNull():
                geometry.transform(transform)
        except QgsCsException:
            geometry = type(geometry)()  # it lies where the target CRS is undefined, so off the DEM
        if box is not None and (geometry.isEmpty() or not geometry.boundingBox().intersects(box)):
            return None
        valid = geometry.type() != POLYGON_GEOMETRY or geometry.isGeosValid()
        attributes = dict(zip(self.fields, map(plain_value, feature.attributes())))
        return Feature(feature.id(), attributes, bytes(geometry.asWkb()), valid)


def read_table_file(source: str) -> Sheet | None:
    """None unless the text names a file that the engine reads better than OGR does."""
    path, _, options = source.partition("|")
    if not path.lower().endswith(TABLE_SUFFIXES) or "subset=" in options or not Path(path).is_file():
        return None
    return read_sheet(Path(path), options.partition("layername=")[2].partition("|")[0])


def layer_sheet(features: SourceFeatures, layer: QgsVectorLayer | None, is_subset: bool) -> Sheet:
    if layer is not None and layer.providerType() == "ogr" and not is_subset:
        as_saved = not layer.isModified() and layer.fields().names() == layer.dataProvider().fields().names()
        sheet = read_table_file(layer.source()) if as_saved else None
        if sheet:
            return sheet
    rows = [list(feature.attributes.values()) for feature in features.read(None)]
    return Sheet(features.name, [features.fields, *rows], features.files)
