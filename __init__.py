"""Slope Stability. QGIS calls `classFactory`; nothing else here needs QGIS."""

from __future__ import annotations

from typing import Any


def classFactory(iface: Any) -> Any:
    from .plugin.plugin import SlopeStabilityPlugin

    return SlopeStabilityPlugin(iface)
