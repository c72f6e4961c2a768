"""Raster files, and folders of tiles, as the engine's `Raster`."""

from __future__ import annotations

import contextlib
import os
import threading
import warnings
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
from rasterio.enums import ColorInterp, MaskFlags
from rasterio.errors import NotGeoreferencedWarning, RasterioError

from ..engine.errors import InputError
from ..engine.geo.grid import Grid, Window
from ..engine.geo.raster_files import (
    TILE_SUFFIXES,
    About,
    blank_voids,
    missing_band,
    not_georeferenced,
    unreadable,
    ways_to_open,
)
from ..engine.geo.sources import is_remote, open_options, split_source
from ..engine.tables.terms import listed
from ..engine.terrain.overlaps import check_tiles
from ..engine.terrain.own_maps import own_map
from . import crs
from .reading_lock import reading_lock
from .vrt import Source, vrt_text

_CHANNELS = (ColorInterp.red, ColorInterp.green, ColorInterp.blue, ColorInterp.alpha)


def open_raster(source: str | os.PathLike[str], band: int = 1) -> FileRaster:
    """The source may end in `|option:NAME=VALUE`, as in QGIS."""
    text = os.fspath(source)
    text, options = (text, {}) if os.path.exists(text) else split_source(text)
    path = Path(text)
    if path.is_dir() and not (path / "hdr.adf").exists():
        return _mosaic(path, band)
    # Workers may start in another folder.
    *first, last = ways_to_open(str(path.absolute())) if path.exists() else [text]
    for way in first:
        with contextlib.suppress(InputError):
            return FileRaster(way, band, path.stem, open_options(options))
    return FileRaster(last, band, path.stem, open_options(options))


class FileRaster:
    """Holds no open file when sent to a worker; each process opens its own."""

    def __init__(self, source: str, band: int, name: str, options: dict[str, str] | None = None) -> None:
        self.name, self._source, self._band, self._options = name, source, band, options or {}
        self.doubts: list[str] = []
        self._lock = threading.Lock()
        self._dataset: Any = None
        with reading_lock(source), self._open() as dataset:
            if not dataset.count and dataset.subdatasets:
                raise InputError(f"{name} holds several rasters. Give one of: {listed(dataset.subdatasets)}.")
            if not 1 <= band <= dataset.count:
                raise missing_band(name, band, dataset.count)
            if dataset.transform.is_identity:
                raise not_georeferenced(name)
            reference = crs.describe(dataset.crs.to_wkt(version="WKT2_2019")) if dataset.crs else None
            self.grid = Grid(dataset.width, dataset.height, dataset.transform.to_gdal(), reference)
            self.files: Sequence[Path] = [Path(file) for file in dataset.files if not file.startswith("<")]
            self.remote: list[str] = [file for file in dataset.files if is_remote(file) and not file.startswith("<")]
            colour = dataset.colorinterp[band - 1]
            self.about = About(
                dataset.tags(),
                dataset.descriptions[band - 1] or "",
                dataset.dtypes[band - 1] == "uint8",
                colour is ColorInterp.palette,
                colour in _CHANNELS,
                tuple(title or "" for title in dataset.descriptions),
                band=band,
                bands=sum(own is not ColorInterp.alpha for own in dataset.colorinterp),
                band_metadata=dataset.tags(band),
            )
            self.unit: str = dataset.units[band - 1] or ""
            self.scale: float = dataset.scales[band - 1]
            self.offset: float = dataset.offsets[band - 1]
            self.void: float | None = dataset.nodatavals[band - 1]
            self.float_type = np.result_type(dataset.dtypes[band - 1], np.float32)
            self.has_mask = not {MaskFlags.all_valid, MaskFlags.nodata} & set(dataset.mask_flag_enums[band - 1])

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_dataset": None, "_lock": None}

    def __setstate__(self, state: dict[str, Any]) -> None:
        vars(self).update(state, _lock=threading.Lock())

    def read(self, window: Window) -> np.ndarray:
        area = rasterio.windows.Window(window.column, window.row, window.width, window.height)
        with self._lock, reading_lock(self._source):
            self._dataset = self._dataset or self._open()
            try:
                values = self._dataset.read(self._band, window=area, out_dtype=self.float_type)
                if self.has_mask:
                    values[self._dataset.read_masks(self._band, window=area) == 0] = np.nan
            except (RasterioError, OSError) as error:
                raise unreadable(self.name, str(error.__cause__ or error)) from error
        return blank_voids(values, self.void)

    def close(self) -> None:
        """The next read opens it again."""
        with self._lock:
            if self._dataset is not None:
                self._dataset.close()
            self._dataset = None

    def _open(self) -> Any:
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore", NotGeoreferencedWarning)
                return rasterio.open(self._source, sharing=False, **self._options)
        except (RasterioError, OSError) as error:
            raise unreadable(self.name, str(error)) from error


def _mosaic(folder: Path, band: int) -> FileRaster:
    paths = sorted(p.absolute() for p in folder.iterdir() if p.suffix.lower() in TILE_SUFFIXES and p.name[0] != ".")
    if not paths:
        raise InputError(f"The folder {folder} holds no raster tiles ({', '.join(TILE_SUFFIXES)}).")
    tiles = [FileRaster(str(path), band, path.name) for path in paths]
    # An earlier run's output may lie among the tiles. A folder of nothing else is a map in pieces.
    maps = [] if all(map(own_map, tiles)) else [tile.name for tile in tiles if own_map(tile)]
    paths, tiles = [path for path in paths if path.name not in maps], [tile for tile in tiles if tile.name not in maps]
    first, windows = tiles[0], [_place(tile, tiles[0]) for tile in tiles]
    top, left = min(window.row for window in windows), min(window.column for window in windows)
    bottom, right = max(w.row + w.height for w in windows), max(w.column + w.width for w in windows)
    whole = Window(top, left, bottom - top, right - left)
    sources = [
        Source(str(path), window.within(whole), band=band, void=np.nan if tile.void is None else tile.void)
        for path, tile, window in zip(paths, tiles, windows)
    ]
    data_type = np.result_type(*{tile.float_type for tile in tiles}).name.capitalize()
    mosaic = FileRaster(
        vrt_text(first.grid.cropped(whole), sources, [""], data_type, np.nan), 1, folder.absolute().name
    )
    mosaic.grid, mosaic.files = replace(mosaic.grid, crs=first.grid.crs), paths
    mosaic.unit, mosaic.scale, mosaic.offset = first.unit, first.scale, first.offset
    mosaic.about = first.about
    mosaic.doubts = check_tiles([tile.name for tile in tiles], windows, partial(_read_once, tiles))
    if maps:
        mosaic.doubts.append(f"Maps made by this program lie among the tiles, and are passed over: {', '.join(maps)}.")
    if unread := sorted(path.name for path in folder.iterdir() if _may_hold_tiles(path)):
        mosaic.doubts.append(
            f"Folders, archives and other formats in {folder.absolute().name} are not read ({len(unread)}): "
            f"{listed(unread)}. If they hold tiles, put those in the folder as GeoTIFFs."
        )
    return mosaic


def _read_once(tiles: Sequence[FileRaster], number: int, window: Window) -> np.ndarray:
    """A folder may have more tiles than a process may have open files."""
    with contextlib.closing(tiles[number]) as tile:
        return tile.read(window) * tile.scale


def _may_hold_tiles(path: Path) -> bool:
    if path.name[0] == ".":
        return False
    if path.is_dir():
        return any(inner.suffix.lower() in (*TILE_SUFFIXES, ".adf") for inner in path.iterdir())
    return path.suffix.lower() in (".zip", ".gz", ".7z", ".jp2", ".xyz", ".dem", ".nc", ".grd", ".sdat", ".dt1")


def _place(tile: FileRaster, first: FileRaster) -> Window:
    """Tiles that would need resampling are refused: it would leave seams in the slope."""
    grid = tile.grid
    corners = np.array(first.grid.to_cell(*grid.to_map(np.array([0, grid.width]), np.array([0, grid.height]))))
    column, row = corners[:, 0].round().astype(int).tolist()
    differences = {
        "CRS": not crs.are_same(grid.crs, first.grid.crs),
        "cell size or alignment": np.abs(corners - [[column, column + grid.width], [row, row + grid.height]]).max()
        > 0.02,
        "height unit or scale": (tile.unit, tile.scale, tile.offset) != (first.unit, first.scale, first.offset),
        "kind of content": (tile.about[2:5], own_map(tile)) != (first.about[2:5], own_map(first)),
        "way of marking voids (a mask)": tile.has_mask,
    }
    for what, differs in differences.items():
        if differs:
            raise InputError(
                f"The tile {tile.name} cannot be joined to {first.name}: it has another {what}. Keep only one DEM's "
                "tiles in the folder, or bring them to one grid with gdalwarp."
            )
    return Window(row, column, grid.height, grid.width)
