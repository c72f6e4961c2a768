"""QGIS raster layers as the engine's `Raster`."""

from __future__ import annotations

import contextlib
import re
import threading
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import unquote

import numpy as np
from osgeo import gdal
from qgis.core import QgsCoordinateReferenceSystem, QgsProject, QgsRasterLayer, QgsRectangle

from ..engine.errors import InputError
from ..engine.geo.grid import Grid, Window
from ..engine.geo.raster_files import About, blank_voids, missing_band, not_georeferenced, unreadable, ways_to_open
from ..engine.geo.sources import open_options, split_source
from ..engine.host import Raster
from . import crs
from .compat import BYTE, FLOAT64, PICTURE_TYPES
from .gdal_calls import gdal_errors

_WIDE_TYPES = (gdal.GDT_Float64, gdal.GDT_Int32, gdal.GDT_UInt32)
_CHANNELS = (gdal.GCI_RedBand, gdal.GCI_GreenBand, gdal.GCI_BlueBand, gdal.GCI_AlphaBand)


def open_raster(layer: QgsRasterLayer, band: int) -> Raster:
    """It holds nothing of the layer, which may be removed while it is read."""
    if not 1 <= band <= layer.bandCount():
        raise missing_band(layer.name(), band, layer.bandCount())
    dataset = _dataset_of(layer, band) if layer.providerType() == "gdal" else None
    return _ProviderRaster(layer, band) if dataset is None else _GdalRaster(layer, band, dataset)


class _LayerSettings(NamedTuple):
    source: str
    name: str
    provider: str
    crs: QgsCoordinateReferenceSystem
    uses_file_no_data: bool
    no_data: list[Any]


class ProjectRasters:
    """Opens the rasters that a table names, as the project had them when the run began."""

    def __init__(self, project: QgsProject | None) -> None:
        self._known: dict[str, _LayerSettings] = {}
        for layer in project.mapLayers().values() if project is not None else ():
            if isinstance(layer, QgsRasterLayer) and layer.isValid():
                no_data = layer.dataProvider().useSourceNoDataValue(1), layer.dataProvider().userNoDataValues(1)
                settings = _LayerSettings(layer.source(), layer.name(), layer.providerType(), layer.crs(), *no_data)
                for key in (layer.id(), layer.name(), layer.source()):
                    self._known.setdefault(key, settings)

    def open(self, source: str) -> Raster:
        known, options = self._known.get(source), QgsRasterLayer.LayerOptions(False)
        options.skipCrsValidation = True
        place, name, provider = known[:3] if known else (source, Path(source).stem, "gdal")
        layer = QgsRasterLayer(lock_safe(place), name, provider, options)
        if not layer.isValid():
            raise InputError(f"Cannot open the raster '{source}'. Give a file's path or a layer's name.")
        if known:
            layer.setCrs(known.crs)
            layer.dataProvider().setUseSourceNoDataValue(1, known.uses_file_no_data)
            layer.dataProvider().setUserNoDataValue(1, known.no_data)
        return open_raster(layer, 1)


def lock_safe(source: str) -> str:
    """GDAL drops QGIS's locks on a GeoPackage when it opens a raster as GPKG:path:table, but not in this form."""
    parts = re.fullmatch(r'GPKG:"?(.+?)"?:([^:|]+)(\|.*)?', source)
    return f"{parts[1]}|option:TABLE={parts[2]}{parts[3] or ''}" if parts else source


def _dataset_of(layer: QgsRasterLayer, band: int) -> Any:
    """None if only QGIS knows how to open it."""
    path, options = split_source(lock_safe(layer.source()))
    listed = [f"{name}={value}" for name, value in open_options(options).items()]
    for way in ways_to_open(path):
        with contextlib.suppress(InputError), gdal_errors(InputError):
            dataset = gdal.OpenEx(way, gdal.OF_RASTER, open_options=listed)
            if dataset is not None and band <= dataset.RasterCount:
                return dataset
    return None


class _LayerRaster:
    """What the layer's properties add to its file: a name, a CRS, and more no-data values."""

    def __init__(self, layer: QgsRasterLayer, band: int) -> None:
        self.name = layer.name()
        self.files: Sequence[Path] = ()
        self.unit, self.scale, self.offset = "", 1.0, 0.0
        self._lock = threading.Lock()
        self._user_voids = [(span.min(), span.max()) for span in layer.dataProvider().userNoDataValues(band)]

    def _mask_user_voids(self, values: np.ndarray) -> np.ndarray:
        if self._user_voids:
            shown = values if (self.scale, self.offset) == (1, 0) else values.astype(float) * self.scale + self.offset
            for low, high in self._user_voids:
                # NaN leaves that end open. The slack lets a typed value match its Float32 form.
                outside = (shown < low - abs(low) * 2e-7) | (shown > high + abs(high) * 2e-7)
                values[~outside] = np.nan
        return values


class _GdalRaster(_LayerRaster):
    """Read straight from GDAL: faster than the provider, which also resamples rotated and south-up grids."""

    def __init__(self, layer: QgsRasterLayer, band: int, dataset: Any) -> None:
        super().__init__(layer, band)
        self._dataset, self._band = dataset, dataset.GetRasterBand(band)
        self.about = About(
            dataset.GetMetadata(),
            self._band.GetDescription(),
            self._band.DataType == gdal.GDT_Byte,
            self._band.GetColorTable() is not None,
            self._band.GetColorInterpretation() in _CHANNELS,
            tuple(dataset.GetRasterBand(other + 1).GetDescription() for other in range(dataset.RasterCount)),
            band=band,
            bands=sum(
                dataset.GetRasterBand(n + 1).GetColorInterpretation() != _CHANNELS[-1]
                for n in range(dataset.RasterCount)
            ),
            band_metadata=self._band.GetMetadata(),
        )
        transform = self._dataset.GetGeoTransform(can_return_null=True)
        if transform is None:
            raise not_georeferenced(self.name)
        # An unchanged CRS is taken from the file: older QGIS versions drop its vertical part.
        wkt = self._dataset.GetProjection()
        own = crs.describe(wkt) if wkt and layer.crs() == layer.dataProvider().crs() else crs.from_qgis(layer.crs())
        self.grid = Grid(self._dataset.RasterXSize, self._dataset.RasterYSize, tuple(transform), own)
        self.files = [Path(name) for name in self._dataset.GetFileList() or ()]
        self.unit = self._band.GetUnitType() or ""
        self.scale, self.offset = self._band.GetScale() or 1.0, self._band.GetOffset() or 0.0
        self._type = np.float64 if self._band.DataType in _WIDE_TYPES else np.float32
        self._has_mask = not self._band.GetMaskFlags() & (gdal.GMF_ALL_VALID | gdal.GMF_NODATA)
        provider = layer.dataProvider()
        ignored = provider.sourceHasNoDataValue(band) and not provider.useSourceNoDataValue(band)
        self._void = None if ignored else self._band.GetNoDataValue()

    def read(self, window: Window) -> np.ndarray:
        area = (window.column, window.row, window.width, window.height)
        values = np.empty(window.shape, self._type)
        with self._lock, gdal_errors(partial(unreadable, self.name)):
            self._band.ReadAsArray(*area, buf_obj=values)
            if self._has_mask:
                values[self._band.GetMaskBand().ReadAsArray(*area) == 0] = np.nan
        return self._mask_user_voids(blank_voids(values, self._void))


class _ProviderRaster(_LayerRaster):
    """For layers that are not files, such as WCS, PostGIS and virtual rasters."""

    def __init__(self, layer: QgsRasterLayer, band: int) -> None:
        super().__init__(layer, band)
        if not layer.width() or not layer.height():
            raise InputError(f"{self.name} is a picture or tile service, not a grid of values. Export it to a file.")
        self._provider, self._band = layer.dataProvider().clone(), band
        kind = self._provider.dataType(band)
        self.about = About(
            {}, is_byte=kind == BYTE, is_colour=kind in PICTURE_TYPES, band=band, bands=layer.bandCount()
        )
        # A virtual raster lists the layers that it is computed from.
        sources = [layer.source(), *map(unquote, re.findall(r":uri=([^&]+)", layer.source()))]
        self.files = [Path(split_source(source)[0]) for source in sources if len(source) < 250]
        box = layer.extent()
        transform = (
            box.xMinimum(),
            box.width() / layer.width(),
            0,
            box.yMaximum(),
            0,
            -box.height() / layer.height(),
        )
        self.grid = Grid(layer.width(), layer.height(), transform, crs.from_qgis(layer.crs()))

    def read(self, window: Window) -> np.ndarray:
        box = QgsRectangle(*self.grid.cropped(window).bounds())
        with self._lock:
            block = self._provider.block(self._band, box, window.width, window.height)
        if not block.isValid() or block.isEmpty():
            raise InputError(f"Cannot read {self.name}. Export it to a file and use that.")
        void = np.zeros(window.shape, bool)
        if block.hasNoData() and not block.hasNoDataValue():  # a bitmap, which Python can only ask cell by cell
            void = np.array([block.isNoData(*cell) for cell in np.ndindex(window.shape)]).reshape(window.shape)
        block.convert(FLOAT64)
        values = np.frombuffer(bytes(block.data()), np.float64).reshape(window.shape).copy()
        if block.hasNoDataValue():
            void = np.isclose(values, block.noDataValue(), rtol=2e-7, atol=0)
        values[void] = np.nan
        return self._mask_user_voids(values)
