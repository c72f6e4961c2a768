"""What both front ends need when they read a raster file."""

from __future__ import annotations

import numpy as np

from ..errors import InputError

# A run reads each block once, but would fill GDAL's default cache, 5 % of the machine's memory, with them.
GDAL_CACHE_BYTES = 96 << 20


def blank_voids(values: np.ndarray, void: float | None) -> np.ndarray:
    """A band's declared no-data value becomes NaN, in place."""
    if void is not None and void == void:
        with np.errstate(over="ignore"):
            found = values == values.dtype.type(void)
        if found.any():
            np.copyto(values, np.nan, where=found)
    return values


def missing_band(name: str, band: int, count: int) -> InputError:
    return InputError(f"{name} has no band {band}. Choose one from 1 to {count}.")


def not_georeferenced(name: str) -> InputError:
    return InputError(f"{name} has no georeferencing, so its cell size is unknown. Georeference it.")


def unreadable(name: str, reason: str) -> InputError:
    return InputError(f"Cannot read {name}: {reason}. Check the path, and that the file is a whole raster.")
