"""The ground model of a run: what lies under any section."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Callable

import numpy as np

from ..errors import InputError
from ..geo.sampling import interpolate, to_crs
from ..host import Host
from ..run import Run
from ..sections import TensionCrack
from ..soils import properties as soil
from ..soils.model import SoilModel, load_soils, refuse_missing
from ..soils.parameters import names_of
from ..tables.terms import listed
from ..terrain.dem import Terrain
from .parameters import RU, THICKNESS
from .strata import Stratum, Surface, open_surface, read_strata, warn_of_unused_columns

Lookup = Callable[[str], np.ndarray]  # a soil property, by name, at the points in hand


@dataclass(frozen=True)
class GroundModel:
    host: Host
    terrain: Terrain
    soils: SoilModel
    has_top_layer: bool
    undrained: bool
    strata: tuple[Stratum, ...]
    water_level: float | None
    water_surface: Surface | None
    crack: TensionCrack | None
    kh: float

    @property
    def has_water_table(self) -> bool:
        return self.soils.has("WATER_DEPTH") or self.water_level is not None or self.water_surface is not None

    def elevations(self, surface: Surface, points: np.ndarray) -> np.ndarray:
        x, y = to_crs(self.host, self.terrain.grid.crs, surface.raster.grid.crs, points[..., 0], points[..., 1])
        return np.asarray(interpolate(surface.raster, x, y) * surface.z_scale)

    def bottoms(self, points: np.ndarray, z: np.ndarray, value: Lookup, unlimited: np.ndarray) -> np.ndarray:
        """The top layer's, then each stratum's, under points of the map whose ground is at `z`."""
        top = z - value("DEPTH") if self.soils.has("DEPTH") else unlimited
        top = np.where(top == z, z + 0.001, top)  # so that rounding leaves no film of soil on bare ground
        bottoms = [top if self.has_top_layer else z]
        for stratum in self.strata:
            if stratum.surface:
                bottoms.append(self.elevations(stratum.surface, points))
            elif stratum.kind == "elevation":
                bottoms.append(np.full(z.shape, stratum.bottom))
            elif stratum.kind:
                bottoms.append((z if stratum.kind == "depth" else np.min(bottoms, axis=0)) - stratum.bottom)
            else:
                bottoms.append(unlimited)
        return np.array(bottoms)

    def water_table(self, points: np.ndarray, z: np.ndarray, value: Lookup) -> np.ndarray | None:
        if not self.has_water_table:
            return None
        level = np.full(z.shape, np.nan if self.water_level is None else self.water_level)
        if self.water_surface:
            mapped = self.elevations(self.water_surface, points)
            level = np.where(np.isnan(mapped), level, mapped)
        if not self.soils.has("WATER_DEPTH"):
            return level
        under_ground = z - value("WATER_DEPTH")
        return np.where(np.isnan(under_ground), np.nan, np.fmax(level, under_ground))


def read_ground_model(run: Run, terrain: Terrain, undrained: bool | None = None) -> GroundModel:
    """`undrained` is given for a design case, and takes the place of DRAINAGE."""
    undrained = run["DRAINAGE"] == 1 if undrained is None else undrained
    strength = (soil.UNDRAINED_STRENGTH,) if undrained else (soil.COHESION, soil.FRICTION)
    top = (*strength, soil.UNIT_WEIGHT)
    rest = (soil.SAT_UNIT_WEIGHT, THICKNESS, soil.ROOT_COHESION, soil.SURCHARGE, RU, soil.WATER_DEPTH)
    soils = load_soils(run, terrain.grid, terrain.grid.window, (), (*top, *rest))
    strata = () if run["STRATA"] is None else read_strata(run, run["STRATA"], terrain, undrained)
    has_top_layer = not strata or (soils.source("DEPTH") != "0" and any(soils.has(p.name) for p in (*top, THICKNESS)))
    if has_top_layer:
        refuse_missing(soils, [prop.name for prop in top])
    if strata and has_top_layer and not soils.has("DEPTH"):
        raise InputError(
            "The top layer has no thickness, so it would hide the strata. "
            "Give DEPTH, or 0 to start them at the surface."
        )
    raster = run["WATER_LEVEL_RASTER"]
    model = GroundModel(
        run.host,
        terrain,
        soils,
        has_top_layer,
        undrained,
        strata,
        run["WATER_LEVEL"],
        None if raster is None else open_surface(run, "WATER_LEVEL_RASTER", raster, terrain),
        TensionCrack(run["CRACK_DEPTH"], filled=run["CRACK"] == 2) if run["CRACK"] else None,
        run["KH"],
    )
    _state_assumptions(run, model)
    return model


def warn_of_unused(run: Run, models: Sequence[GroundModel]) -> None:
    """Of the values that have no effect in any of the run's design cases."""
    strength = (soil.COHESION, soil.FRICTION, soil.UNDRAINED_STRENGTH, soil.ROOT_COHESION)
    strata = models[0].strata
    has_drained = not all(model.undrained for model in models)
    has_undrained = any(model.undrained for model in models)
    has_water = any(model.has_water_table for model in models)
    if not any(model.has_top_layer for model in models):
        top = names_of(*strength, soil.UNIT_WEIGHT, soil.SAT_UNIT_WEIGHT)
        run.not_used(top, "DEPTH is 0, so the strata start at the surface")
    if not has_undrained:
        run.not_used(names_of(soil.UNDRAINED_STRENGTH), "the analysis is drained. Check DRAINAGE")
    if not has_water:
        run.not_used(names_of(soil.SAT_UNIT_WEIGHT), "there is no water table. Give WATER_DEPTH or WATER_LEVEL")
    warn_of_unused_columns(run, strata, has_drained, has_undrained, has_water)
    if not has_drained and all("UNDRAINED_STRENGTH" in stratum.given for stratum in strata):
        is_heavier_wet = models[0].soils.has("SAT_UNIT_WEIGHT") or any(own.material.gamma_sat for own in strata)
        water = [RU] if is_heavier_wet else [RU, soil.WATER_DEPTH]
        reason = "the analysis is undrained, and takes total stresses. Check DRAINAGE"
        run.not_used(names_of(soil.COHESION, soil.FRICTION, *water), reason)


def warn_of_own_ru(run: Run, model: GroundModel, whose: str) -> None:
    """A column of zeros, or of everyday values, would otherwise cancel a storm's r_u in silence."""
    if not model.soils.has("RU") or model.soils.source("RU") == "0":
        return
    given = model.soils.numbers["RU"]
    is_number = "RU" not in (*model.soils.rasters, *model.soils.units.values)
    own = [stratum.material for stratum in model.strata if stratum.material.ru is not None]
    if kept := [f"{each.name} ({each.ru:g})" for each in own if not (is_number and each.ru == given)]:
        run.warn(
            f"{whose} r_u is not used in these strata, which keep their own: {listed(kept)}. To use it there, empty "
            "their cells in the ru column."
        )


def _state_assumptions(run: Run, model: GroundModel) -> None:
    soils = model.soils
    warn_of_own_ru(run, model, "The run's")
    has_runs_ru = soils.has("RU") and soils.source("RU") != "0"
    has_ru = has_runs_ru or any(stratum.material.ru for stratum in model.strata)
    if has_ru and model.has_water_table:
        run.warn("Both r_u and a water table are given. Layers with r_u take their pore pressure from it alone.")
    with_piezo = [stratum.material.name for stratum in model.strata if stratum.material.has_piezo]
    if with_piezo and (has_runs_ru or model.has_water_table):
        run.warn(
            f"These strata take their pore pressure from their own piezometric line, not from the run's water table or "
            f"r_u: {listed(with_piezo)}. To use the run's water there, empty their piezometric cells."
        )
    if not (has_ru or with_piezo or model.has_water_table or run.get("CASES")):
        run.info("Water: none is given, so the ground is dry.")
    if not model.strata:
        run.info("Under the top layer is rock." if soils.has("DEPTH") else "The soil is of unlimited depth.")
    if soils.source("ROOT_COHESION") != "0" and not soils.numbers["DEPTH"] <= 3:
        run.warn(
            "Root cohesion acts through the whole top layer. Keep DEPTH to the rooted depth, with STRATA under it."
        )
    if not run["CRACK"]:
        run.not_used("CRACK_DEPTH", "CRACK is None")
    if model.terrain.z_scale != 1 and (
        model.water_level is not None or any(s.kind == "elevation" for s in model.strata)
    ):
        run.warn("Water levels and strata elevations given as numbers are in metres, though the DEM's heights are not.")
