"""A layer of analysed sections, as the viewer reads it."""

from __future__ import annotations

import json
from pathlib import Path
from typing import Any

from qgis.core import QgsFeatureRequest, QgsProject, QgsVectorLayer

from ...engine.corridor.layers import SECTION_PATH, SECTION_TEXT
from ...engine.errors import InputError
from ...engine.sections import Section, read_section, section_from_dict
from ...processing_provider.compat import plain_value


def holds_sections(layer: Any) -> bool:
    if not isinstance(layer, QgsVectorLayer) or not layer.isValid():
        return False
    names = set(layer.fields().names())
    return {"section_id", "side", "status"} <= names and bool({SECTION_TEXT.name, SECTION_PATH.name} & names)


def attributes(layer: QgsVectorLayer, feature_id: int) -> dict[str, Any]:
    """Empty if the feature has gone."""
    return dict(zip(layer.fields().names(), map(plain_value, layer.getFeature(feature_id).attributes())))


def running_order(layer: QgsVectorLayer) -> list[tuple[int, str, int]]:
    """(section id, side, feature id) along the route."""
    request = QgsFeatureRequest().setSubsetOfAttributes(["section_id", "side"], layer.fields())
    found = layer.getFeatures(request)
    return sorted((plain_value(f["section_id"]) or 0, plain_value(f["side"]) or "", f.id()) for f in found)


def stored_section(layer: QgsVectorLayer, values: dict[str, Any]) -> Section | None:
    if values.get(SECTION_TEXT.name):
        try:
            return section_from_dict(json.loads(values[SECTION_TEXT.name]))
        except json.JSONDecodeError:
            if not values.get(SECTION_PATH.name):
                raise InputError("This layer's format has cut the section short. Use a GeoPackage.") from None
    if not values.get(SECTION_PATH.name):
        return None
    path = Path(values[SECTION_PATH.name])
    # The folder may have moved along with the layer or the project.
    homes = (Path(layer.source().partition("|")[0]).parent, Path(QgsProject.instance().homePath()))
    places = [path, *(home / folder / path.name for home in homes for folder in (path.parent.name, ""))]
    return read_section(next((place for place in places if place.exists()), path))
