"""Signs, gathered section by section, that the ground model is not what the user meant."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

import numpy as np

from ..soils.units import listed
from .cutting import Cut
from .ground import GroundModel

Remark = tuple[str, ...]  # its kind, then its particulars

_FAR = 20.0  # m from the ground, at which a level may be a depth, or in feet
_POND, _TILT = 0.5, 0.03  # water this deep above the ground does not slope this much
_STATEMENTS = {
    "flooded": "The water level is above the centreline, so the route is analysed under water, which holds slopes up. "
    "For groundwater beside a drained cutting, give WATER_DEPTH instead.",
    "deep water": f"In places the water level is over {_FAR:g} m below all the ground. Check that it is "
    "an elevation, in the right unit and datum.",
    "mound": "The water level stands in a sloping mound above the ground, where it presses on the slope like a pond. "
    "If the ground has been cut down since it was measured, give WATER_DEPTH instead.",
    "ends early": "Some sections reach the edge of the data within HALF_WIDTH. Their results say nothing of the ground "
    "beyond it; the note field gives the distance.",
    "water gaps": "WATER_LEVEL_RASTER has no-data on some sections. There the water is that of WATER_LEVEL or "
    "WATER_DEPTH, which may be lower.",
    "mixed r_u": "r_u changes along some sections, and strata without their own take the greatest. "
    "Give them an ru column.",
}


def remarks_on(model: GroundModel, cut: Cut, across_route: bool) -> Iterator[Remark]:
    yield from (("raster", warning) for warning in cut.strip.warnings)
    yield from (("filled", *gap) for gap in cut.strip.filled)
    yield from (("uncovered", name) for name in cut.strip.uncovered)
    yield from (("lacking", unit) for unit in cut.units_without_data())
    if not cut.usable.any():
        return
    water = None if cut.water is None else cut.water[cut.usable]
    yield from remarks_on_levels(model, cut.profile.z[cut.usable], cut.bottoms[:, cut.usable], water)
    if cut.water is not None:
        if across_route and np.interp(0, cut.profile.x, cut.water - cut.profile.z) > 0.1:
            yield ("flooded",)
        if (
            model.water_surface
            and np.isnan(model.elevations(model.water_surface, cut.profile.points[cut.usable])).any()
        ):
            yield ("water gaps",)
        ponded = (cut.water - cut.profile.z > _POND)[1:] & (np.abs(np.diff(cut.water)) > _TILT * np.diff(cut.profile.x))
        if ponded.any():
            yield ("mound",)
    ru = np.nan_to_num(cut.strip.values["RU"])
    if ru.min() < ru.max() and any(stratum.material.ru is None for stratum in model.strata):
        yield ("mixed r_u",)


def remarks_on_levels(
    model: GroundModel, z: np.ndarray, bottoms: np.ndarray, water: np.ndarray | None
) -> Iterator[Remark]:
    """At some points that have every input. `bottoms` has a row for the top layer, then one for each stratum."""
    tops = np.minimum.accumulate(np.vstack([z, bottoms]))
    yield from (("stratum", str(index)) for index in np.flatnonzero((tops[1:-1] - tops[2:]).max(axis=1) > 0.01))
    yield ("ground",)
    if water is not None and not model.soils.has("WATER_DEPTH") and water.max() < z.min() - _FAR:
        yield ("deep water",)
    for material in (stratum.material for stratum in model.strata):
        if material.piezo_level is not None and material.piezo_level < z.min() - _FAR:
            yield ("far level", f"the piezometric level of {material.name}")
        if material.c_gain and material.gain_level is not None and material.gain_level > z.max() + _FAR:
            yield ("far level", f"the c_gain_level of {material.name}")


def with_remark(remarks: Iterable[Remark], kind: str) -> set[str]:
    """The properties that are 'filled' or 'uncovered' somewhere."""
    return {remark[1] for remark in remarks if remark[0] == kind}


def warnings_from(remarks: Iterable[Remark], model: GroundModel, nowhere: str = "in no section") -> Iterator[str]:
    found: dict[str, list[Remark]] = {}
    for kind, *particulars in sorted(remarks):
        found.setdefault(kind, []).append(tuple(particulars))
    # One for each raster: its warnings differ only in the value they quote.
    yield from {warning.partition(":")[0]: warning for (warning,) in found.get("raster", ())}.values()
    if "filled" in found:
        names, units = (sorted(set(column)) for column in zip(*found["filled"]))
        yield f"Gaps in the soil data are filled with the numbers given for {', '.join(names)} in: {listed(units, 30)}."
    if "lacking" in found:
        yield f"Sections cross ground without soil data: {listed([unit for (unit,) in found['lacking']], 30)}."
    absent = [s.material.name for index, s in enumerate(model.strata) if (str(index),) not in found.get("stratum", ())]
    if absent and "ground" in found:
        yield f"These strata appear {nowhere}: {listed(absent)}. Check the unit and datum of their bottoms."
    if "far level" in found:
        yield (
            f"In places, these levels are over {_FAR:g} m from all the ground, which raises FS: "
            f"{listed([name for (name,) in found['far level']])}. Check that each is an elevation in metres."
        )
    yield from (statement for kind, statement in _STATEMENTS.items() if kind in found)
