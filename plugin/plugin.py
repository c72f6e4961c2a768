"""What QGIS starts: registers the provider and, on the desktop, a menu."""

from __future__ import annotations

from functools import partial
from typing import Any

from qgis.core import QgsApplication
from qgis.PyQt.QtCore import Qt
from qgis.PyQt.QtGui import QIcon
from qgis.PyQt.QtWidgets import QMenu

from ..engine.jobs import JOBS
from ..engine.version import PRODUCT
from ..processing_provider.algorithm import ICON
from ..processing_provider.provider import SlopeStabilityProvider


class SlopeStabilityPlugin:
    def __init__(self, iface: Any) -> None:
        self._iface = iface  # None under qgis_process
        self._provider: SlopeStabilityProvider | None = None
        self._menu: QMenu | None = None
        self._viewer: Any = None

    def initProcessing(self) -> None:
        if self._provider is None:
            self._provider = SlopeStabilityProvider()
            self._provider.register()

    def initGui(self) -> None:
        self.initProcessing()
        self._menu = menu = self._iface.pluginMenu().addMenu(QIcon(ICON), PRODUCT)
        for group in dict.fromkeys(job.group for job in JOBS.values()):
            for job in JOBS.values():
                if job.group == group:
                    menu.addAction(f"{job.title}…").triggered.connect(partial(_open_dialog, job.id))
            menu.addSeparator()
        menu.addAction(QIcon(ICON), "Section viewer").triggered.connect(self._show_viewer)

    def _show_viewer(self, _checked: bool = False) -> None:
        if self._viewer is None:
            from .viewer.dock import SectionViewer

            self._viewer = SectionViewer(self._iface)
            self._iface.addDockWidget(Qt.DockWidgetArea.BottomDockWidgetArea, self._viewer)
            self._iface.mainWindow().resizeDocks([self._viewer], [380], Qt.Orientation.Vertical)
        self._viewer.setUserVisible(True)

    def unload(self) -> None:
        if self._viewer is not None:
            self._viewer.shut_down()
            self._iface.removeDockWidget(self._viewer)
            self._viewer.deleteLater()
            self._viewer = None
        if self._menu is not None:
            self._iface.pluginMenu().removeAction(self._menu.menuAction())
            self._menu.deleteLater()
            self._menu = None
        if self._provider is not None:
            QgsApplication.processingRegistry().removeProvider(self._provider)
            self._provider = None


def _open_dialog(algorithm: str, _checked: bool = False) -> None:
    from qgis import processing

    processing.execAlgorithmDialog(f"slopestability:{algorithm}")
