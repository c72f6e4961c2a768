"""The limits within which values are fitted."""

from __future__ import annotations

import numpy as np

from ...errors import InputError
from ...geo.sampling import value_range
from ...parameters import Kind, Parameter
from ...run import Run
from ...soils import properties as soil
from ...soils.checks import check_value
from .candidates import RECHARGE, SHIFTED, Bounds
from .cells import CONTOUR_AREA, Cells

_USUAL: dict[soil.Property, tuple[float, float]] = {
    soil.COHESION: (0, 20),
    soil.FRICTION: (25, 45),
    soil.WATER_RATIO: (0, 1),
    soil.DEPTH: (0.1, 5),
}
_RECHARGE_PER_CONDUCTIVITY = (1e-5, 1.0)
_MM_PER_DAY = 1e-3 / 86400
_ENDS = (("MIN", "least"), ("MAX", "greatest"))


def _parameter(name: str, label: str, help: str) -> Parameter:
    return Parameter(name, Kind.NUMBER, label, help, optional=True, advanced=True, minimum=0)


PARAMETERS = (
    *(
        _parameter(
            f"{prop.name}_{end}",
            f"{prop.title}, {word} allowed",
            f"Empty: {limit:g}, or as far as the starting values go. Equal bounds hold the value fixed.",
        )
        for prop, limits in _USUAL.items()
        for (end, word), limit in zip(_ENDS, limits)
    ),
    *(
        _parameter(
            f"{RECHARGE}_{end}", f"Recharge (mm/day), {word} allowed", f"Empty: {share:g} times the conductivity."
        )
        for (end, word), share in zip(_ENDS, _RECHARGE_PER_CONDUCTIVITY)
    ),
)


def read_bounds(run: Run, cells: Cells) -> Bounds:
    bounds = {}
    for prop, (low, high) in _USUAL.items():
        for name in (f"{prop.name}_{end}" for end, _ in _ENDS):
            if run[name] is not None and (warning := check_value(prop, run[name], name)):
                run.warn(warning)
        starts = cells[prop.name]
        bounds[prop.name] = _pair(run, prop.name, min(low, _tidy(starts.min())), max(high, _tidy(starts.max())))
        _warn_of_overruled(run, prop, cells, *bounds[prop.name])
    if bounds["DEPTH"][1] <= 0:
        raise InputError("DEPTH_MAX is 0, which leaves no soil. Give the greatest depth in metres.")
    if CONTOUR_AREA in cells:
        known = cells["CONDUCTIVITY"][~np.isnan(cells["CONDUCTIVITY"])]
        if not len(known):
            raise InputError("No site has a conductivity. Give CONDUCTIVITY as a number, or leave out CATCHMENT_AREA.")
        conductivity = _tidy(np.median(known) / _MM_PER_DAY)
        low, high = _pair(run, RECHARGE, *(share * conductivity for share in _RECHARGE_PER_CONDUCTIVITY))
        if high <= 0:
            raise InputError("RECHARGE_MAX is 0. Give it in mm/day, or leave out CATCHMENT_AREA.")
        bounds[RECHARGE] = (low or high * _RECHARGE_PER_CONDUCTIVITY[0], high)
    return bounds


def _warn_of_overruled(run: Run, prop: soil.Property, cells: Cells, low: float, high: float) -> None:
    """A raster is not fitted, so it overrules its bounds. Bounds that leave no room overrule the values given."""
    names, (least, most) = (f"{prop.name}_MIN", f"{prop.name}_MAX"), map(_tidy, value_range(cells[prop.name]))
    if prop.name in SHIFTED and run.values.peek(f"{prop.name}_RASTER") is not None:
        if prop is not soil.WATER_RATIO or CONTOUR_AREA not in cells:  # steady rain keeps within these
            run.not_used(names, f"the {prop.noun} comes from a raster, and is not fitted")
    elif low == high and (least, most) != (_tidy(low), _tidy(high)):
        run.warn(f"{' and '.join(names)} hold the {prop.noun} at {low:g}, in place of the values given for it.")


def _tidy(value: float) -> float:
    """Without the noise of Float32."""
    return float(f"{value:.6g}")


def _pair(run: Run, name: str, usual_low: float, usual_high: float) -> tuple[float, float]:
    low, high = run[f"{name}_MIN"], run[f"{name}_MAX"]
    if low is not None and high is not None and low > high:
        raise InputError(f"{name}_MIN, {low:g}, is above {name}_MAX, {high:g}. Swap them.")
    if low is None:
        low = usual_low if high is None else min(usual_low, high)
    return low, max(usual_high, low) if high is None else high
