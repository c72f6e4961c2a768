"""Rasters written through rasterio."""

from __future__ import annotations

import contextlib
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import rasterio
import rasterio.shutil
from rasterio._err import CPLE_BaseError
from rasterio.errors import RasterioError

from ..engine.errors import OutputError
from ..engine.geo.grid import Window
from ..engine.host import NO_DATA, RasterSpec
from ..engine.maps.formats import backing_geotiff, creation_options, driver_of, write_failure

# Overviews pick cells: an average would blend the "never fails" code with real values.
_COG_OPTIONS = {"COMPRESS": "DEFLATE", "OVERVIEW_RESAMPLING": "NEAREST", "BIGTIFF": "IF_SAFER"}


@contextlib.contextmanager
def _errors(path: Path) -> Iterator[None]:
    try:
        yield
    except (RasterioError, OSError, CPLE_BaseError, SystemError) as error:
        raise write_failure(path, str(error.__cause__ or error)) from error


def copy_raster(source: Path, target: Path, spec: RasterSpec, cog: bool) -> None:
    driver = driver_of(target)
    options = creation_options(target, driver, spec)
    if cog and driver == "GTiff":
        driver, options = "COG", {**_COG_OPTIONS, **spec.options}
    with _errors(target):
        rasterio.shutil.copy(source, target, driver=driver, **options)
        _read_the_end(target)


def _read_the_end(path: Path) -> None:
    """rasterio does not report a failure while closing, which is when the last blocks reach the disk."""
    with rasterio.open(path) as dataset:
        dataset.read(window=rasterio.windows.Window(dataset.width - 1, dataset.height - 1, 1, 1))


class RasterioWriter:
    def __init__(self, path: Path, spec: RasterSpec, cog: bool) -> None:
        self._path, self._spec, self._cog = path, spec, cog
        is_cog = cog and driver_of(path) == "GTiff"
        self._geotiff = path.with_name(f"{path.name}.plain.tif") if is_cog else backing_geotiff(path)
        self._last: tuple[Any, np.ndarray] | None = None
        grid = spec.grid
        with _errors(path):
            self._dataset = rasterio.open(
                self._geotiff,
                "w",
                driver="GTiff",
                width=grid.width,
                height=grid.height,
                count=len(spec.bands),
                dtype="float32",
                nodata=NO_DATA,
                crs=grid.crs.wkt if grid.crs else None,
                transform=rasterio.Affine.from_gdal(*grid.transform),
                **creation_options(path.with_suffix(".cog") if is_cog else path, "GTiff", spec),
            )
            self._dataset.update_tags(**spec.metadata)
            self._dataset.descriptions = spec.bands
            self._dataset.units = (spec.unit,) * len(spec.bands)

    def write(self, window: Window, values: np.ndarray) -> None:
        area = rasterio.windows.Window(window.column, window.row, window.width, window.height)
        with _errors(self._path):
            self._dataset.write(values, window=area)
        self._last = area, values

    def close(self) -> None:
        with _errors(self._path):
            self._dataset.close()
            self._verify()
        if self._geotiff != self._path:
            copy_raster(self._geotiff, self._path, self._spec, self._cog)
            if driver_of(self._path) != "VRT":
                self._geotiff.unlink()

    def abandon(self) -> None:
        with contextlib.suppress(OutputError), _errors(self._path):
            self._dataset.close()

    def _verify(self) -> None:
        """A block that a full disk swallowed would otherwise read as no-data."""
        if self._last:
            with rasterio.open(self._geotiff) as dataset:
                if not np.array_equal(dataset.read(window=self._last[0]) == NO_DATA, self._last[1] == NO_DATA):
                    raise write_failure(self._path, "the file is incomplete")
