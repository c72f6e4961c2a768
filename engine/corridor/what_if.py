"""A stored section with other strengths or other water."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from enum import Enum

from ..sections import Layer, Section

EDITABLE = ("c", "phi", "gamma", "ru")


class Water(Enum):
    AS_ANALYSED = "As analysed"
    DRY = "Dry"
    DEPTH = "Table at a depth (m)"
    LEVEL = "Table at a level (m)"


@dataclass(frozen=True)
class Changes:
    """Soils go by name, so the same changes carry over from one section to the next."""

    soils: Mapping[tuple[str, str], float] = field(default_factory=dict)  # by (layer name, one of EDITABLE)
    water: Water = Water.AS_ANALYSED
    water_value: float = 0.0
    kh: float | None = None

    def apply(self, section: Section) -> Section:
        tables = {
            Water.AS_ANALYSED: section.water_table,
            Water.DRY: None,
            Water.DEPTH: [[x, z - self.water_value] for x, z in section.ground],
            Water.LEVEL: [[x, self.water_value] for x, _ in (section.ground[0], section.ground[-1])],
        }
        layers = [self._layer(layer) for layer in section.layers]
        return replace(
            section, layers=layers, water_table=tables[self.water], kh=section.kh if self.kh is None else self.kh
        )

    def _layer(self, layer: Layer) -> Layer:
        def value(key: str, otherwise: float) -> float:
            return self.soils.get((layer.name, key), otherwise)

        # New water replaces r_u, which would otherwise override it.
        ru = value("ru", layer.ru or 0 if self.water is Water.AS_ANALYSED else 0)
        gamma = value("gamma", layer.gamma)
        return replace(
            layer,
            c=value("c", layer.c),
            phi=value("phi", layer.phi),
            gamma=gamma,
            gamma_sat=None if layer.gamma_sat is None else max(layer.gamma_sat + (gamma - layer.gamma), gamma),
            ru=ru or (0 if layer.ru == 0 and self.water is Water.AS_ANALYSED else None),
        )
