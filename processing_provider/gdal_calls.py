"""GDAL inside QGIS, where its exception mode and its cache belong to the whole application."""

from __future__ import annotations

import threading
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Callable

from osgeo import gdal

from ..engine.geo.raster_files import GDAL_CACHE_BYTES

_lock = threading.Lock()
_cache_limits: list[int] = []


@contextmanager
def gdal_errors(make_error: Callable[[str], Exception]) -> Iterator[None]:
    """Raises for any GDAL failure in the block, whether or not another plugin has turned exceptions on."""
    failures: list[str] = []

    def collect(level: int, _number: int, message: str) -> None:
        if level >= gdal.CE_Failure:
            failures.append(message)

    gdal.PushErrorHandler(collect)
    try:
        yield
    except (RuntimeError, AttributeError) as error:  # without exceptions, a failed call returns None
        if failures or isinstance(error, RuntimeError):
            raise make_error(failures[0] if failures else str(error)) from error
        raise
    finally:
        gdal.PopErrorHandler()
    if failures:
        raise make_error(failures[0])


@contextmanager
def small_cache() -> Iterator[None]:
    """Until the last of any runs that overlap has ended."""
    with _lock:
        _cache_limits.append(gdal.GetCacheMax())
        gdal.SetCacheMax(min(_cache_limits[0], GDAL_CACHE_BYTES))
    try:
        yield
    finally:
        with _lock:
            gdal.SetCacheMax(_cache_limits.pop())
