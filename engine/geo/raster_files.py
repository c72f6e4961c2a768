"""What both front ends need when they read a raster file."""

from __future__ import annotations

import re
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable, NamedTuple

import numpy as np

from ..databases import belongs_to_sqlite
from ..errors import InputError
from .grid import Window

# A run reads each block once, but would fill GDAL's default cache, 5 % of the machine's memory, with them.
GDAL_CACHE_BYTES = 96 << 20
TILE_SUFFIXES = (".tif", ".tiff", ".img", ".asc", ".hgt", ".bil", ".flt", ".dt2")


class About(NamedTuple):
    """What a raster's file says of the band in use. An input raster has this as `about`."""

    metadata: Mapping[str, str]
    title: str = ""
    is_byte: bool = False
    has_palette: bool = False
    is_colour: bool = False  # one channel of a picture
    band_titles: tuple[str, ...] = ()  # of all the file's bands
    band: int = 1
    bands: int = 1  # in the file, without any that only marks transparency
    band_metadata: Mapping[str, str] = {}

    def bands_named(self, name: str) -> list[int]:
        """Those that hold the quantity itself, and not its scatter."""
        words = [set(re.findall("[a-z]+", title.casefold())) for title in self.band_titles]
        scatter = {"std", "stddev", "sd", "sigma", "uncertainty"}
        return [band for band, own in enumerate(words, 1) if name.casefold() in own and not own & scatter]


class AdjustedRaster:
    """A raster with more no-data values, or in another unit."""

    def __init__(self, raster: Any, voids: tuple[float, ...] = (), factor: float = 1.0) -> None:
        self._raster, self._voids = raster, voids
        self.name, self.files, self.grid = raster.name, raster.files, raster.grid
        self.unit = raster.unit if factor == 1 else ""
        self.scale, self.offset = raster.scale * factor, raster.offset * factor

    def read(self, window: Window) -> np.ndarray:
        values: np.ndarray = self._raster.read(window)
        for void in self._voids:
            blank_voids(values, void)
        return values


def open_band(open_raster: Callable[[int], Any], band: int | None, parameter: str) -> Any:
    """Without a band: the one that is named as the parameter is, such as PGA for PGA_RASTER, or else the first."""
    raster = open_raster(band or 1)
    named = raster.about.bands_named(parameter.removesuffix("_RASTER")) if band is None else []
    return open_raster(named[0]) if len(named) == 1 else raster


def refuse_picture(name: str, raster: Any, wanted: str, warn: Callable[[str], None]) -> None:
    about = getattr(raster, "about", None) or About({})
    if about.is_colour or (about.has_palette and about.is_byte):
        kind = "a colour picture" if about.is_colour else "a picture or class map with a palette"
        raise InputError(f"{name} is {kind}, not {wanted}. Choose the raster of values that it was drawn from.")
    if about.has_palette:  # GRASS exports whole-number DEMs with one
        warn(f"{name} has a palette. Check that its values are {wanted}, not classes or colours.")


def ways_to_open(path: str) -> list[str]:
    """The path itself and, for an archive that holds one raster, GDAL's name for that raster."""
    if path.lower().endswith(".gz"):
        return [path, f"/vsigzip/{path}"]
    if not path.lower().endswith(".zip") or belongs_to_sqlite(Path(path)) or not zipfile.is_zipfile(path):
        return [path]
    with zipfile.ZipFile(path) as archive:
        inside = [name for name in archive.namelist() if name.lower().endswith(TILE_SUFFIXES)]
    return [path, *(f"/vsizip/{Path(path).absolute().as_posix()}/{name}" for name in inside if len(inside) == 1)]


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
