"""The infinite slope.

With t = tan β and s = 1 + t², dividing the stresses on the slip plane by W cos²β, W being the vertical load, gives

    FS = (A s + B max(1 − K t − U g, 0)) / (t + K)

A is cohesion / W, B is tan φ, K the seismic force / W, and U the pore pressure head's weight / W. g is 1 for
seepage parallel to the slope, s for r_u, and s / (1 + t tan θ) for seepage at θ below the horizontal.
A, B, K and U depend on the soil alone, so a map needs no trigonometry per cell.
"""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace
from enum import IntEnum
from typing import Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..soils import properties as soil
from ..soils.properties import GAMMA_W, Property
from .tile import Tile

Soil = Mapping[str, np.ndarray]

LIMITS = (
    "The infinite slope assumes a slip plane parallel to the ground, much longer than it is deep, and no support "
    "from neighbouring cells. It suits shallow slides in soil over rock, not deep or rotational slips, short "
    "cuts or cliffs. A coarse DEM smooths slopes and so overstates the factor of safety."
)
# Keeps FS on flat ground without any strength from being 0 / 0.
_TRACE = 1e-30


class Case(IntEnum):
    DRY = 0
    SEEPAGE = 1
    RU = 2
    SUBMERGED = 3
    UNDRAINED = 4

    @property
    def label(self) -> str:
        return "r_u" if self is Case.RU else self.name.lower()

    @property
    def properties(self) -> tuple[Property, ...]:
        drained = (soil.COHESION, soil.FRICTION)
        own = {
            Case.DRY: (*drained, soil.UNIT_WEIGHT),
            Case.SEEPAGE: (*drained, soil.UNIT_WEIGHT, soil.SAT_UNIT_WEIGHT, soil.WATER_RATIO),
            Case.RU: (*drained, soil.UNIT_WEIGHT, soil.RU),
            Case.SUBMERGED: (*drained, soil.SAT_UNIT_WEIGHT),
            Case.UNDRAINED: (soil.UNDRAINED_STRENGTH, soil.UNIT_WEIGHT),
        }
        return (*own[self], soil.DEPTH, soil.ROOT_COHESION, soil.SURCHARGE)


@dataclass(frozen=True)
class Loading:
    """A, B, K and U of the module's equation."""

    cohesion: np.ndarray
    friction: np.ndarray
    seismic: np.ndarray
    water: np.ndarray
    flow: float | None  # tan θ; None for g = 1. With 0, g = s, which is r_u's form too.

    def apply(self, function: Callable[[np.ndarray], np.ndarray]) -> Loading:
        cohesion, friction, seismic, water = map(function, (self.cohesion, self.friction, self.seismic, self.water))
        return Loading(cohesion, friction, seismic, water, self.flow)

    def simplified(self) -> Loading:
        """Folds U into B where the bracket does not depend on the slope."""
        if self.flow is not None or self.seismic.ndim or self.seismic:
            return self
        return replace(self, friction=self.friction * np.maximum(1 - self.water, 0), water=np.zeros(()))


def saturated_weight(values: Soil) -> np.ndarray:
    saturated = values["SAT_UNIT_WEIGHT"]
    return np.where(np.isnan(saturated), values["UNIT_WEIGHT"], saturated)


class Forces(NamedTuple):
    """On the slip plane, per unit of plan area. All but `friction` are linear in depth, water and kh."""

    cohesion: np.ndarray
    friction: np.ndarray  # tan φ
    load: np.ndarray
    seismic: np.ndarray
    water: np.ndarray


def forces(values: Soil, case: Case, kh: float) -> Forces:
    none = np.zeros((), np.float32)
    if case is Case.UNDRAINED:
        cohesion, friction = values["UNDRAINED_STRENGTH"], none
    else:
        cohesion, friction = values["COHESION"], np.tan(np.radians(values["FRICTION"]))
    depth, water = values["DEPTH"], none
    weight = shaken = values["UNIT_WEIGHT"]
    if case is Case.SUBMERGED:
        shaken = saturated_weight(values)
        weight = np.maximum(shaken - GAMMA_W, 1e-6)
    elif case is Case.SEEPAGE:
        weight = shaken = weight + values["WATER_RATIO"] * (saturated_weight(values) - weight)
        water = GAMMA_W * values["WATER_RATIO"] * depth
    elif case is Case.RU:
        water = values["RU"] * weight * depth
    load = weight * depth + values["SURCHARGE"]
    return Forces(cohesion + values["ROOT_COHESION"], friction, load, kh * shaken * depth if kh else none, water)


def loading(values: Soil, case: Case, kh: float, flow_angle: float | None = None) -> Loading:
    cohesion, friction, load, seismic, water = forces(values, case, kh)
    flow = 0.0 if case is Case.RU else None
    if case is Case.SEEPAGE and flow_angle is not None:
        flow = math.tan(math.radians(flow_angle))
    is_wet = case in (Case.SEEPAGE, Case.RU)
    return Loading(
        cohesion / load + _TRACE, friction, seismic / load if kh else seismic, water / load if is_wet else water, flow
    )


def factor_of_safety(load: Loading, tan: np.ndarray, sec2: np.ndarray) -> np.ndarray:
    """Uncapped: infinite on flat ground without kh."""
    shaken, wet = bool(np.ndim(load.seismic) or load.seismic), bool(np.ndim(load.water) or load.water)
    friction = load.friction
    if shaken or wet:
        normal = 1 - (load.water if load.flow is None else load.water * sec2 / _flow_divisor(load.flow, tan))
        friction = friction * np.maximum(normal - load.seismic * tan if shaken else normal, 0)
    result = load.cohesion * sec2 + friction
    result /= tan + load.seismic if shaken else tan
    return np.asarray(result)


def _flow_divisor(flow: float, tan: np.ndarray) -> np.ndarray | float:
    # Flow that leaves the face at 90° or more has no bounded pressure: friction is lost, never gained.
    return np.maximum(1 + flow * tan, 1e-12) if flow else 1.0


def refuse_floating_soil(tile: Tile) -> None:
    lightest = np.fmin.reduce(saturated_weight(tile.soil), axis=None)
    if lightest <= GAMMA_W:
        raise InputError(
            f"A unit weight of {lightest:g} kN/m³ would float, so it cannot be the saturated one. Give SAT_UNIT_WEIGHT."
        )


@dataclass(frozen=True)
class SafetyMaps:
    """The map model: an FS map per case, and the slope."""

    cases: Mapping[str, Case]
    kh: float
    flow_angle: float | None
    max_fs: float
    slope_output: str = ""

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        maps = {}
        for name, case in self.cases.items():
            if case is Case.SUBMERGED:
                refuse_floating_soil(tile)
            load = loading(tile.soil, case, self.kh, self.flow_angle).simplified().apply(tile.spread)
            safety = factor_of_safety(load, tile.tan, tile.sec2)
            maps[name] = np.minimum(safety, np.float32(self.max_fs), out=safety)
        if self.slope_output:
            maps[self.slope_output] = np.degrees(np.arctan(tile.tan))
        return maps
