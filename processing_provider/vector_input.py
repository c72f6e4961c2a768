"""QGIS feature sources as the engine's `Features`."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterator, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from osgeo import gdal, ogr
from qgis.core import (
    QgsCoordinateTransform,
    QgsCsException,
    QgsDataSourceUri,
    QgsFeature,
    QgsFeatureRequest,
    QgsGeometry,
    QgsProcessingContext,
    QgsProviderRegistry,
    QgsRectangle,
    QgsVectorLayer,
    QgsVectorLayerFeatureSource,
    QgsWkbTypes,
)

from ..engine.errors import InputError
from ..engine.geo.grid import Bounds, Crs, needs_transform
from ..engine.geo.sources import split_source
from ..engine.host import Feature
from ..engine.tables.choosing import LayerEntry, choose_layer
from . import crs
from .compat import POLYGON_GEOMETRY, plain_value
from .gdal_calls import gdal_errors
from .thread_safe_crs import live_transform, with_definition


def _source_parts(layer: QgsVectorLayer) -> dict[str, Any]:
    parts = QgsProviderRegistry.instance().decodeUri(layer.providerType(), layer.source())
    return {name: plain_value(value) for name, value in parts.items()}


def database_place(uri: str) -> tuple[str, str] | None:
    """The database and the table in a source such as `dbname='a' host=b table="c"`."""
    parts = QgsDataSourceUri(uri)
    if not parts.table():
        return None
    if os.path.isfile(parts.database()):
        return parts.database(), parts.table()
    server = parts.service() or f"{parts.host()}:{parts.port() or 5432}"
    return f"{server}/{parts.database()}", f"{parts.schema() or 'public'}.{parts.table()}"


def _layer_at(path: str, index: int) -> str:
    """The name of the layer that QGIS opens when a source names none."""
    with contextlib.suppress(InputError), gdal_errors(InputError):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR) if path.lower().endswith((".gpkg", ".sqlite")) else None
        if dataset is not None and 0 <= index < dataset.GetLayerCount():
            return str(dataset.GetLayer(index).GetName())
    return Path(path).stem


def place_of(layer: QgsVectorLayer) -> tuple[str, str] | None:
    """Its database or file, and its table there."""
    parts, place = _source_parts(layer), database_place(layer.source())
    if place or not parts.get("path"):
        return place
    return parts["path"], parts.get("layerName") or _layer_at(parts["path"], int(parts.get("layerId") or 0))


class SourceFeatures:
    """A snapshot of the layer, with its filter and unsaved edits. The layer may change or go while this is read.

    `ids` are those of a selection or some other part of it, which `part` names.
    """

    def __init__(
        self, layer: QgsVectorLayer, ids: list[int] | None, context: QgsProcessingContext, part: str = "the selection"
    ) -> None:
        self.name = layer.name()
        self._crs = with_definition(layer.crs())
        self.crs = crs.from_qgis(self._crs)
        self.fields = layer.fields().names()
        parts = _source_parts(layer)
        self.files = [Path((parts.get("vsiPrefix") or "") + parts["path"])] if parts.get("path") else []
        self.place = place_of(layer)
        self.doubts: list[str] = []
        self._snapshot, self._transform_context = QgsVectorLayerFeatureSource(layer), context.transformContext()
        self._request = QgsFeatureRequest() if ids is None else QgsFeatureRequest().setFilterFids(ids)
        self._out_of_order = ids is not None or layer.isModified()
        self._count = int(layer.featureCount()) if ids is None else len(ids)
        self._box = QgsRectangle(layer.extent()) if ids is None else None
        limits = [f"the filter {layer.subsetString()}"] * bool(layer.subsetString())
        limits += [part] * (ids is not None and len(ids) != layer.featureCount())
        self.chosen_by = " and ".join(limits)  # empty where it has every feature

    def count(self) -> int:
        return self._count

    def bounds(self) -> Bounds | None:
        box = self._box
        if box is None:
            shapes = (feature.geometry() for feature in self._snapshot.getFeatures(self._request))
            box = QgsGeometry.collectGeometry([shape for shape in shapes if not shape.isEmpty()]).boundingBox()
        if box.isNull() or not box.isFinite() or not self._count:
            return None
        return Bounds(box.xMinimum(), box.yMinimum(), box.xMaximum(), box.yMaximum())

    def read(self, target: Crs | None, near: Bounds | None = None) -> Iterator[Feature]:
        transform = None
        if needs_transform(self.crs, target):
            transform = live_transform(self._crs, crs.to_qgis(target), self._transform_context)
        box = QgsRectangle(*near) if near else None
        # A spatial filter would change the order.
        found = self._snapshot.getFeatures(self._request)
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
        is_placed = not geometry.isEmpty()
        if not geometry.isNull() and QgsWkbTypes.isCurvedType(geometry.wkbType()):
            geometry.convertToStraightSegment()
        try:
            if transform is not None and not geometry.isNull():
                geometry.transform(transform)
        except QgsCsException:
            geometry = QgsGeometry()  # it lies where the target CRS is undefined, so off the DEM
        if box is not None and is_placed and (geometry.isEmpty() or not geometry.boundingBox().intersects(box)):
            return None
        valid = geometry.type() != POLYGON_GEOMETRY or geometry.isGeosValid()
        attributes = dict(zip(self.fields, map(plain_value, feature.attributes())))
        return Feature(feature.id(), attributes, bytes(geometry.asWkb()), valid)


def with_layer_named(source: str, geometry: Sequence[str]) -> tuple[str, list[str]]:
    """A file's source with the layer meant, and any doubts. QGIS would open the first, whatever it holds."""
    path, options = split_source(source)
    if not os.path.exists(path):
        return source, []
    dataset = None
    with contextlib.suppress(InputError), gdal_errors(InputError):
        dataset = gdal.OpenEx(path, gdal.OF_VECTOR)
    if dataset is None:
        return source, []
    layers = [dataset.GetLayer(index) for index in range(dataset.GetLayerCount())]
    kinds = [ogr.GeometryTypeToName(own.GetGeomType()).replace("None", "") for own in layers]
    entries = [LayerEntry(own.GetName(), kind) for own, kind in zip(layers, kinds)]

    name, doubts = choose_layer(Path(path).name, entries, options, geometry, partial(_is_empty, path))
    if len(layers) == 1 and not {"layername", "layerid"} & options.keys():
        return source, doubts
    rest = "".join(re.findall(r"\|subset=.*|\|(?!layername=|layerid=)[^|]*", source, re.IGNORECASE | re.DOTALL))
    return f"{path}|layername={name}{rest}", doubts


def _is_empty(path: str, name: str) -> bool:
    return next(QgsVectorLayer(f"{path}|layername={name}", name, "ogr").getFeatures(), None) is None
