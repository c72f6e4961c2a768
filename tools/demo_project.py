"""A QGIS project of the demo's results, and a picture of it with a legend."""

from __future__ import annotations

import os
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from qgis import core
from qgis.PyQt.QtCore import QRectF

_MAP_WIDTH, _LEGEND_WIDTH = 230, 96  # mm


def save_project(folder: Path, dem: str, layers: Sequence[tuple[str, str, bool]]) -> None:
    """`layers` are (name, path, visible), top first. Each brings its own style."""
    application = core.QgsApplication([], True)
    application.initQgis()
    project = core.QgsProject.instance()
    shade = core.QgsRasterLayer(os.path.abspath(dem) if os.path.exists(dem) else dem, "Hillshade")
    renderer = core.QgsHillshadeRenderer(shade.dataProvider(), 1, 315, 45)
    renderer.setZFactor(1 / 111_320 if shade.crs().isGeographic() else 1)
    shade.setRenderer(renderer)
    project.setCrs(shade.crs())
    shown = []
    for name, path, visible in layers:
        layer = (core.QgsRasterLayer if path.endswith(".tif") else core.QgsVectorLayer)(path, name)
        _add(project, layer, visible)
        shown += [layer] * visible
    _add(project, shade, True)
    extent = shown[-1].extent()
    project.viewSettings().setDefaultViewExtent(core.QgsReferencedRectangle(extent, shade.crs()))
    project.write(str(folder / "project.qgz"))
    _save_picture(project, shown, shade, extent, folder / "map.png")
    project.clear()


def _add(project: Any, layer: Any, visible: bool) -> None:
    project.addMapLayer(layer, False)
    project.layerTreeRoot().addLayer(layer).setItemVisibilityChecked(visible)


def _save_picture(project: Any, shown: list[Any], shade: Any, extent: Any, path: Path) -> None:
    height = min(max(_MAP_WIDTH * extent.height() / extent.width(), 110), 260)
    layout = core.QgsPrintLayout(project)
    layout.initializeDefaults()
    layout.pageCollection().page(0).setPageSize(core.QgsLayoutSize(_MAP_WIDTH + _LEGEND_WIDTH, height))
    picture = core.QgsLayoutItemMap(layout)
    picture.attemptSetSceneRect(QRectF(0, 0, _MAP_WIDTH, height))
    picture.setLayers([*shown, shade])
    picture.zoomToExtent(extent)
    layout.addLayoutItem(picture)
    legend = core.QgsLayoutItemLegend(layout)
    legend.setAutoUpdateModel(False)
    for layer in project.mapLayers().values():
        if layer not in shown:
            legend.model().rootGroup().removeLayer(layer)
    for node in legend.model().rootGroup().findLayers():
        if isinstance(node.layer(), core.QgsRasterLayer):  # without the line that names its band
            core.QgsMapLayerLegendUtils.setLegendNodeOrder(
                node, list(range(1, len(legend.model().layerLegendNodes(node))))
            )
            legend.model().refreshLayerLegend(node)
    legend.attemptMove(core.QgsLayoutPoint(_MAP_WIDTH + 1, 2))
    layout.addLayoutItem(legend)
    exporter = core.QgsLayoutExporter(layout)
    exporter.renderPageToImage(0, dpi=130).save(str(path))
