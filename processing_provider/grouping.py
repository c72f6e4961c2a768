"""A run's layers as one named group in the layer tree, with one map showing."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from qgis.core import (
    QgsLayerTreeGroup,
    QgsLayerTreeLayer,
    QgsMapLayer,
    QgsProcessingContext,
    QgsProcessingFeatureSourceDefinition,
    QgsProject,
    QgsRasterLayer,
)

from ..engine.job import Job
from ..engine.parameters import Kind
from .compat import FLOAT64, plain_value

# Custom properties, which are saved with the project.
RUN, _KIND = "slope_stability/run", "slope_stability/kind"
EDITED = "slope_stability/edited_sections"  # marks their layer
_SAMPLE = 400  # cells each way, by which maps are compared


class Origin(NamedTuple):
    job: Job
    name: str  # of the run; empty off the desktop, where layers are left ungrouped


class Member(NamedTuple):
    layer: QgsMapLayer
    place: int  # among the run's outputs
    is_fs: bool


def is_model_step(context: QgsProcessingContext) -> bool:
    return bool(context.expressionContext().hasVariable("model_name"))


def run_name(title: str, parameters: Mapping[str, Any], context: QgsProcessingContext) -> str:
    """The algorithm's title and its main input, numbered if the project has had such a run."""
    main = "INPUT" if "INPUT" in parameters else "DEM"
    title = plain_value(context.expressionContext().variable("model_name")) or title.removeprefix("Create ")
    title = title[0].upper() + title[1:]
    name = ": ".join(filter(None, (title, _name_of(parameters.get(main), context.project()))))
    return _numbered(name, context.project())


def _numbered(name: str, project: QgsProject | None) -> str:
    taken = {layer.customProperty(RUN) for layer in project.mapLayers().values()} if project else set()
    stem = re.sub(r" \(\d+\)$", "", name)
    return name if name not in taken else next(f"{stem} ({n})" for n in count(2) if f"{stem} ({n})" not in taken)


def file_name(name: str) -> str:
    """Fit for any system."""
    return " ".join(re.sub(r"[^\w.() -]", " ", name).split())[:80].rstrip(". ")


def _name_of(value: Any, project: QgsProject | None) -> str:
    if isinstance(value, QgsProcessingFeatureSourceDefinition):
        value = value.source.staticValue()
    if isinstance(value, str) and project is not None:
        value = next((own for own in project.mapLayers().values() if value in (own.id(), own.source())), value)
    if isinstance(value, QgsMapLayer):
        return str(value.name())
    name = Path(value.partition("|")[0]).stem if isinstance(value, str) else ""
    return "" if re.fullmatch(r"output_[\da-f_]{36}", name) else name  # QGIS's name for the feature of an iteration


def gather(origin: Origin, members: Sequence[Member], project: QgsProject) -> None:
    """Lines lie over maps. Earlier runs that this one would be confused with are hidden."""
    (job, name), root = origin, project.layerTreeRoot()
    name = _numbered(name, project)  # two runs that started together have one name
    members = [member for member in members if root.findLayer(member.layer.id())]
    maps = sorted((m for m in members if isinstance(m.layer, QgsRasterLayer)), key=lambda member: member.place)
    vectors = sorted((m for m in members if m not in maps), key=lambda member: member.place)
    vectors = vectors[1:] + vectors[:1]  # the main one has most features, and would hide the others
    kind = "map" if maps and any(p.kind is Kind.RASTER_OUT for p in job.parameters) else job.id
    for earlier in root.findGroups():
        if earlier.customProperty(_KIND) == kind:
            earlier.setItemVisibilityChecked(False)
            earlier.setExpanded(False)
    group: QgsLayerTreeGroup = root.insertGroup(_place_for_run(root, members), name)
    group.setCustomProperty(_KIND, kind)
    shown = _show_worst(maps) if maps else None
    for member in (*vectors, *maps):
        layer, old = member.layer, root.findLayer(member.layer.id())
        layer.setCustomProperty(RUN, name)
        # The new node comes first: a layer that is left without one is removed from the project.
        node = group.addLayer(layer)
        old.parent().removeChildNode(old)
        node.setItemVisibilityChecked(member in vectors or layer is shown)
        node.setExpanded(layer is shown if maps else member in (vectors[0], vectors[-1]))


def _place_for_run(root: QgsLayerTreeGroup, members: Sequence[Member]) -> int:
    """The top, but under the edited sections if they were there before Processing added these layers."""
    own = {member.layer.id() for member in members}
    for place, node in enumerate(root.children()):
        if not isinstance(node, QgsLayerTreeLayer) or node.layer() is None:
            return 0
        if node.layerId() not in own:
            return place + 1 if node.layer().customProperty(EDITED) else 0
    return 0


def _show_worst(maps: Sequence[Member]) -> QgsRasterLayer:
    """The first map; or, if that is of FS, the case and the time at which most ground fails."""
    if not maps[0].is_fs:
        return maps[0].layer
    rivals = [(member.layer, band + 1) for member in maps if member.is_fs for band in range(member.layer.bandCount())]
    worst = dict(sorted(rivals, key=lambda rival: _severity(*rival)))  # each layer keeps its last band
    for member in maps:
        layer = member.layer
        if layer.bandCount() > 1:
            # The depths go with the FS of the same time.
            band = min(worst.get(layer) or worst[maps[0].layer], layer.bandCount())
            renderer = layer.renderer()
            (renderer.setInputBand if hasattr(renderer, "setInputBand") else renderer.setBand)(band)
            layer.setName(f"{layer.bandName(band).partition(': ')[2] or layer.name()}, the worst time")
    return max(worst, key=lambda layer: _severity(layer, worst[layer]))


def _severity(layer: QgsRasterLayer, band: int) -> tuple[float, float]:
    width, height = min(layer.width(), _SAMPLE), min(layer.height(), _SAMPLE)
    block = layer.dataProvider().block(band, layer.extent(), width, height)
    block.convert(FLOAT64)
    fs = np.frombuffer(bytes(block.data()), np.float64)
    fs = fs[fs >= 0]  # no-data is negative
    return (float((fs < 1).mean()), -float(fs.mean())) if len(fs) else (0.0, -np.inf)
