"""The `slopestability` Processing provider."""

from __future__ import annotations

from qgis.core import QgsProcessingProvider
from qgis.PyQt.QtGui import QIcon

from ..engine.jobs import JOBS
from ..engine.maps.formats import DRIVERS
from ..engine.version import PRODUCT, VERSION
from .algorithm import ICON, JobAlgorithm


class SlopeStabilityProvider(QgsProcessingProvider):
    def id(self) -> str:
        return "slopestability"

    def name(self) -> str:
        return PRODUCT

    def versionInfo(self) -> str:
        return VERSION

    def icon(self) -> QIcon:
        return QIcon(ICON)

    def supportedOutputRasterLayerExtensions(self) -> list[str]:
        return list(DRIVERS)

    def loadAlgorithms(self) -> None:
        for job in JOBS.values():
            self.addAlgorithm(JobAlgorithm(job))
