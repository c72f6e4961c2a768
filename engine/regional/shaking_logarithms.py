"""Signs that a raster without a unit holds logarithms. Where they are positive, they pass for weak shaking."""

from __future__ import annotations

import re

import numpy as np

from ..errors import InputError
from ..geo.sampling import sample_cells
from ..host import Raster
from .shaking_units import PGA, PGV, Quantity, marks_void

_USUAL_PGV_PER_PGA = 100.0  # cm/s per g
_ROWS, _COLUMNS = 17, 257  # sampled over the whole raster, which may cover the globe
_NAMED_AS_LOGARITHM = re.compile(r"(?i)pg[av][\W_]*mean|(?<![a-z])(?:ln|log)(?:[\W_]*pg[av]|(?![a-z]))")


def refuse_signs_of_logarithms(
    quantity: Quantity, raster: Raster, place: str, on_site: np.ndarray, is_unit_chosen: bool
) -> None:
    """`on_site` is a sample of its stored values there."""
    if (on_site < 0).any():
        return  # it is refused when it is read
    if not quantity.is_possible(on_site, quantity.logarithm):
        return
    own = quantity.units[0].label
    advice = f"If it holds natural logarithms, as ShakeMap's do, set {quantity.name}_UNIT to {quantity.logarithm.label}"
    if _has_negative_values(raster):
        raise InputError(f"{place} is under 0 away from the site. {advice}. If not, make those cells no-data.")
    names = (raster.name, *(path.stem for path in raster.files[:1]))
    if not is_unit_chosen and any(map(_NAMED_AS_LOGARITHM.search, names)):
        otherwise = "rename it, or give its band that unit" if quantity is PGA else f"set {quantity.name}_UNIT to that"
        raise InputError(
            f"{place} states no unit, and is named like a raster of logarithms. {advice}. If it is in {own}, "
            f"{otherwise}."
        )


def refuse_pgv_that_fits_as_logarithm(place: str, stored: np.ndarray, pga: np.ndarray) -> None:
    """ln cm/s is nearly always positive, so only the PGA (in g) can show it."""
    pga = np.broadcast_to(pga, stored.shape)
    is_known = (stored > 0) & (pga > 0)
    stored, usual = stored[is_known], np.log(_USUAL_PGV_PER_PGA * pga[is_known])
    if np.abs(stored - usual).sum() < np.abs(np.log(stored) - usual).sum():
        raise InputError(
            f"{place} states no unit, and is low for the PGA if it is in cm/s: it may hold logarithms, as ShakeMap's "
            f"do. Set PGV_UNIT to one of: {', '.join(unit.label for unit in PGV.units)}."
        )


def _has_negative_values(raster: Raster) -> bool:
    """One negative value, however often it comes, is a code for a void."""
    columns, rows = np.linspace(0, raster.grid.width - 1, _COLUMNS), np.linspace(0, raster.grid.height - 1, _ROWS)
    values = np.concatenate([sample_cells(raster, columns, np.array(row)) for row in np.unique(rows.round())])
    return len(np.unique(values[(values < 0) & ~marks_void(values)])) > 1
