"""QGIS layers and files as the engine's `Sheet`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from dataclasses import replace
from itertools import chain
from pathlib import Path
from typing import Any
from urllib.parse import parse_qs

from qgis.core import QgsFeatureRequest, QgsProcessingContext, QgsVectorLayer

from ..engine.geo.sources import files_behind, is_plain_table, split_source
from ..engine.tables.files import TABLE_SUFFIXES, read_sheet
from ..engine.tables.layer_rows import SavedLayer, chosen_rows, driver_doubts, refuse_unless_plain
from ..engine.tables.table import LazyRows, RowChoice, Sheet
from .vector_input import SourceFeatures

_DELIMITED_TEXT = "delimitedtext"


def is_table_file(source: str) -> bool:
    """Whether the text names a file that the engine reads better than OGR does."""
    path, options = split_source(source)
    return path.lower().endswith(TABLE_SUFFIXES) and "subset" not in options and os.path.isfile(path)


def read_table_file(source: str, encoding: str | None) -> Sheet:
    path, options = split_source(source)
    return read_sheet(Path(path), options, encoding)


def unsaved_change(layer: QgsVectorLayer) -> tuple[str, str] | None:
    """What the layer holds that its source does not, and how the user can end that."""
    if layer.isModified():
        return "unsaved edits", "Save or discard the edits"
    if layer.fields().names() != layer.dataProvider().fields().names():
        return "joined or virtual fields", "Remove those fields, or add them to the file"
    return None


def holds_coordinates(layer: QgsVectorLayer, features: SourceFeatures) -> bool:
    """Whether a layer that is given for points is a table file, and not QGIS's own geometry."""
    source = _file_source(layer, features)
    if not source or not layer.isSpatial():
        return bool(source)
    return layer.providerType() == "ogr" and is_plain_table(source)


def unplaced_rows(layer: QgsVectorLayer) -> list[str]:
    """The warning for the rows that a delimited text layer drops, since it cannot read their coordinates."""
    if layer.providerType() != _DELIMITED_TEXT:
        return []
    address, _, query = layer.source().partition("?")
    dropped = ("xField=", "yField=", "zField=", "mField=", "wktField=", "geomType=", "subset=")
    options = [option for option in query.split("&") if not option.startswith(dropped)]
    table = QgsVectorLayer(f"{address}?{'&'.join([*options, 'geomType=none'])}", layer.name(), _DELIMITED_TEXT)
    lost = table.featureCount() - _unfiltered(layer).featureCount()
    warning = f"Rows of {layer.name()} whose coordinates QGIS cannot read are left out ({lost:,}). Correct them."
    return [warning] if lost > 0 else []


class LayerTable:
    """Made on the thread that owns the layer. It holds only snapshots, so `sheet` may be called on another."""

    def __init__(
        self, layer: QgsVectorLayer, features: SourceFeatures, encoding: str | None, context: QgsProcessingContext
    ) -> None:
        self._features, self._source = features, _file_source(layer, features)
        self._encoding, self._change = encoding or _stated_encoding(layer), unsaved_change(layer)
        self._saved: SourceFeatures | None = None
        # A delimited text layer has settings of its own, such as lines to skip.
        if self._source and (features.chosen_by or self._change or layer.providerType() == _DELIMITED_TEXT):
            self._saved = SourceFeatures(_unfiltered(layer), None, context)
            self._saved_fields = layer.dataProvider().fields().names()
        self._left_out = 0
        if features.chosen_by and (self._change or not self._source):
            whole = _unfiltered(layer)  # named, since its provider goes with it
            filtered_out = _count(whole.dataProvider()) - _count(layer.dataProvider())
            self._left_out = filtered_out + _count(layer) - features.count()

    def sheet(self) -> Sheet:
        features, doubts = self._features, self._features.doubts
        if self._source:
            sheet = read_table_file(self._source, self._encoding)
            if self._saved is None:
                return sheet
            width = len(self._saved_fields)
            saved = SavedLayer(self._saved_fields, ((key, row[:width]) for key, row in _rows(self._saved)))
            if not self._change:
                return replace(chosen_rows(sheet, saved, _rows(features), features.chosen_by), doubts=doubts)
            refuse_unless_plain(sheet, saved, *self._change)
        else:
            doubts = [*doubts, *driver_doubts({*features.files, *files_behind(features.files)})]
        return Sheet(
            features.name,
            LazyRows(lambda: chain([features.fields], (row for _, row in _rows(features)))),
            features.files,
            count=features.count(),
            place=features.place,
            doubts=doubts,
            choice=RowChoice(features.chosen_by, left_out=self._left_out) if features.chosen_by else None,
        )


def _rows(features: SourceFeatures) -> Iterator[tuple[int, list[Any]]]:
    return ((feature.id, list(feature.attributes.values())) for feature in features.read(None))


def _file_source(layer: QgsVectorLayer, features: SourceFeatures) -> str:
    """Without its filter. Empty unless it is a file that the engine reads."""
    sources = {"ogr": layer.source().partition("|subset=")[0], _DELIMITED_TEXT: "".join(map(str, features.files))}
    source = sources.get(layer.providerType(), "")
    return source if is_table_file(source) else ""


def _stated_encoding(layer: QgsVectorLayer) -> str | None:
    """That of a delimited text layer, unless it is one of the dialog's defaults."""
    query = parse_qs(layer.source().partition("?")[2]) if layer.providerType() == _DELIMITED_TEXT else {}
    return next((name for name in query.get("encoding", ()) if name not in ("UTF-8", "System")), None)


def _unfiltered(layer: QgsVectorLayer) -> QgsVectorLayer:
    """As it is saved. A copy, so that the user's layer stays as it is."""
    if not layer.subsetString() and not layer.isModified():
        return layer
    copy = layer.clone()
    copy.setSubsetString("")
    return copy


def _count(source: Any) -> int:
    """A provider's own count may be an estimate."""
    return sum(1 for _ in source.getFeatures(QgsFeatureRequest().setNoAttributes()))
