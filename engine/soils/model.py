"""Where each place gets each property: raster beats field beats table beats number."""

from __future__ import annotations

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ..errors import InputError
from ..geo.grid import Grid, Window
from ..geo.raster_files import AdjustedRaster
from ..geo.sampling import to_crs, value_range
from ..host import Raster
from ..run import Run
from ..terrain.inspection import check_values
from ..terrain.own_maps import own_map
from .checks import check_value
from .columns import GivenUnits
from .parameters import column_name, names_of
from .properties import EVERY_PROPERTY, RU, SAT_UNIT_WEIGHT, UNIT_WEIGHT, WATER_DEPTH, WATER_RATIO, Property
from .units import SoilUnits, read_units


@dataclass(frozen=True)
class SoilModel:
    properties: Mapping[str, Property]
    units: SoilUnits
    numbers: Mapping[str, float]  # NaN where none was given
    rasters: Mapping[str, Raster]
    required: tuple[str, ...]

    def unit_values(self, name: str, units: np.ndarray) -> np.ndarray:
        """Before rasters. NaN where nothing gives a value."""
        if name not in self.units.values:
            return np.full(np.shape(units), self.numbers[name])
        values = self.units.values[name][units]
        return np.where(np.isnan(values), self.numbers[name], values)

    def check_raster(self, name: str, values: np.ndarray) -> str | None:
        """Raises for an impossible value read from a property's raster; returns any warning."""
        place = f"{name}_RASTER ({self.rasters[name].name})"
        low, high = value_range(values)
        if low == 0 < high:  # a zero is fine, but must not hide the least of the other values
            check_value(self.properties[name], low, place)
            low = float(np.fmin.reduce(np.where(values > 0, values, np.nan), axis=None))
        warnings = [check_value(self.properties[name], value, place) for value in (high, low)]
        return warnings[0] or warnings[1]

    def has(self, name: str) -> bool:
        return name in self.rasters or name in self.units.values or not np.isnan(self.numbers.get(name, np.nan))

    def source(self, name: str) -> str:
        chain = [f"raster {self.rasters[name].name}"] if name in self.rasters else []
        chain += self.units.sources.get(name, [])
        if not np.isnan(self.numbers[name]):
            chain.append(f"{self.numbers[name]:g}")
        if name == SAT_UNIT_WEIGHT.name and np.isnan(self.numbers[name]):
            chain.append("the unit weight")
        return ", else ".join(chain) or "not given"


def load_soils(
    run: Run, grid: Grid, window: Window, required: Sequence[Property], optional: Sequence[Property] = ()
) -> SoilModel:
    """Reads and checks only the properties that this run uses."""
    spare = [UNIT_WEIGHT] if SAT_UNIT_WEIGHT in required and UNIT_WEIGHT not in required else []
    properties = {prop.name: prop for prop in (*required, *spare, *optional)}
    numbers = {name: np.nan if run[name] is None else run[name] for name in properties}
    for name, number in numbers.items():
        warning = check_value(properties[name], number, name)
        if warning:
            run.warn(warning)
    rasters = {name: run[f"{name}_RASTER"] for name in properties if run.get(f"{name}_RASTER") is not None}
    for name, raster in rasters.items():
        check_overlap(run, f"{name}_RASTER", raster, grid.cropped(window))
        check_values(run, f"{name}_RASTER", raster, f"values of {properties[name].noun}")
    rasters = {name: _in_own_unit(run, properties[name], raster) for name, raster in rasters.items()}
    if run["SOIL_TABLE"] is None:
        run.not_used("TABLE_KEY", "there is no SOIL_TABLE")
    units = read_units(run, grid, window, list(properties.values()))
    _warn_of_other_properties(run, properties)
    _warn_of_shared_sources(run, properties, units, rasters)
    sources = " ".join(source for own in units.sources.values() for source in own)
    for name in GivenUnits(run).unknown([*(p.name for p in run.parameters), *(r.name for r in rasters.values())]):
        if f"'{name.casefold()}'" not in sources.casefold() and run.get("STRATA") is None:
            raise InputError(f"INPUT_UNITS: '{name}' is neither a property nor a field, column or raster in use.")
    model = SoilModel(properties, units, numbers, rasters, tuple(dict.fromkeys(prop.name for prop in required)))
    refuse_missing(model, model.required)
    for name, prop in properties.items():
        if name in model.required or (model.has(name) and model.source(name) != "0"):
            run.info(f"{prop.title}: {model.source(name)}.")
    return model


def _warn_of_other_properties(run: Run, in_use: Collection[str]) -> None:
    """Gives the reason where it is plain. The rest are named at the end, since another design case may use them."""
    declared = {parameter.name: parameter for parameter in run.parameters}
    others = [prop for prop in EVERY_PROPERTY if prop.name not in in_use]
    waters = (WATER_RATIO, RU, WATER_DEPTH)
    ways = " or ".join(prop.name for prop in waters if prop.name in declared)
    advice = f". Give the water as {ways}" if ways else ""
    for prop in waters:
        if prop.name not in declared:
            run.not_used(column_name(prop), f"this algorithm takes no {prop.noun}{advice}")
    run.not_used([column_name(prop) for prop in others if prop.name not in declared], "this algorithm does not take {}")
    if "CASE" in declared:
        case = declared["CASE"].choices[run.values.peek("CASE")]
        run.not_used(names_of(*others), f"CASE is {case}, and none of the outputs asked for depends on {{}}")


def _in_own_unit(run: Run, prop: Property, raster: Raster) -> Raster:
    name, ours, stated = f"{prop.name}_RASTER ({raster.name})", own_map(raster), raster.unit.strip()
    if ours and (ours.is_fs or ours.is_probability):
        raise InputError(f"{name} is a map made by this plugin, '{ours.title}', not of {prop.noun}. Choose another.")
    factor = GivenUnits(run).factor(prop, raster.name)
    if factor is None and stated:
        factor = prop.units.get(stated)
        if factor != 1:
            taken = f"so it is multiplied by {factor:.6g}" if factor else "which is not known, so it is taken as it is"
            run.warn(f"{name} states its unit as '{stated}', {taken}. If that is wrong, set INPUT_UNITS.")
    elif factor not in (None, 1):
        run.info(f"{name} is multiplied by {factor:.6g}.")
    return AdjustedRaster(raster, factor=factor) if factor and factor != 1 else raster


def _warn_of_shared_sources(
    run: Run, properties: Mapping[str, Property], units: SoilUnits, rasters: Mapping[str, Raster]
) -> None:
    users: dict[tuple[str, Any], list[str]] = {}
    for name in properties:
        own = [(source.partition(" × ")[0], None) for source in units.sources.get(name, [])]
        for source in own + ([(f"raster {rasters[name].name}", tuple(rasters[name].files))] if name in rasters else []):
            users.setdefault(source, []).append(name)
    for (shared, _), names in users.items():
        if len(names) > 1 and set(names) != {UNIT_WEIGHT.name, SAT_UNIT_WEIGHT.name}:
            nouns = " and the ".join(properties[name].noun for name in names)
            run.warn(f"The {shared} gives both the {nouns}. One of them was probably meant to come from another.")


def warn_of_overridden(run: Run, model: SoilModel, filled: Collection[str], uncovered: Collection[str]) -> None:
    """Somewhere, the properties in `filled` came from their number, and those in `uncovered` not from their raster."""
    for name, prop in model.properties.items():
        first = model.source(name).partition(", else ")[0]
        reason = f"the {first} takes precedence, and gives the {prop.noun} everywhere"
        if name in model.rasters and name not in uncovered:
            run.not_used((name, f"{name}_FIELD", column_name(prop)), reason)
        elif (name in model.rasters or name in model.units.values) and name not in filled:
            run.not_used(name, reason)


def refuse_missing(model: SoilModel, names: Sequence[str]) -> None:
    missing = [name for name in names if not model.has(name)]
    if SAT_UNIT_WEIGHT.name in missing:
        missing.remove(SAT_UNIT_WEIGHT.name)
        if not model.has(UNIT_WEIGHT.name) and UNIT_WEIGHT.name not in missing:
            missing.append(UNIT_WEIGHT.name)
    if missing:
        nouns = ", ".join(model.properties[name].noun for name in missing)
        raise InputError(
            f"No value is given for: {nouns}. Set {' and '.join(missing)} as a number, a field "
            f"({missing[0]}_FIELD), a raster ({missing[0]}_RASTER) or a column of the soil table."
        )


def check_overlap(run: Run, parameter: str, raster: Raster, grid: Grid) -> None:
    if raster.grid.crs is None and grid.crs is not None:
        run.warn(f"{raster.name} has no CRS: it is taken to be in {grid.crs.name}.")
    x, y = to_crs(run.host, grid.crs, raster.grid.crs, *grid.bounds().outline())
    known = np.isfinite(x + y)
    if not known.any() or not raster.grid.window_over(x[known], y[known]).cells:
        raise InputError(
            f"{parameter} ({raster.name}) does not overlap the DEM. Its extent is {raster.grid}; the DEM's is "
            f"{grid}. Check that both have the right CRS and cover the same ground."
        )
