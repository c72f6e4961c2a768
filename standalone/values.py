"""Keyword arguments as the plain values and protocols that a job takes."""

from __future__ import annotations

import numbers
import os
import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any

from pyproj.exceptions import CRSError

from ..engine.errors import InputError
from ..engine.geo.grid import Bounds, Extent
from ..engine.geo.raster_files import open_band
from ..engine.geo.shakemap_grid import is_shakemap_grid, read_shakemap_grid
from ..engine.geo.sources import is_plain_table, split_destination
from ..engine.host import LayerPath
from ..engine.job import Job
from ..engine.parameters import NUMERIC_KINDS, Kind, Parameter
from ..engine.staging import refuse_remote
from ..engine.tables.numbers import UnreadableNumber, read_number
from . import crs, vectors
from .raster_input import open_raster
from .signatures import ways_of


def read_values(job: Job, given: Mapping[str, Any]) -> dict[str, Any]:
    raw = {name.upper(): value for name, value in given.items() if value is not None and not _is_blank(value)}
    for parameter in job.parameters:
        _sort_property(job, parameter, raw)
    bands = {p.parent: p.checked(raw.get(p.name)) for p in job.parameters if p.kind is Kind.BAND}
    values: dict[str, Any] = {p.name: vectors.InMemory() for p in job.parameters if p.kind is Kind.FEATURES_OUT}
    for parameter in job.parameters:
        if parameter.name in raw:
            values[parameter.name] = _value(
                parameter, raw[parameter.name], bands.get(parameter.name, 1), raw.get("ENCODING")
            )
    return values


def _is_blank(value: Any) -> bool:
    return isinstance(value, str) and not value.strip()


def _sort_property(job: Job, parameter: Parameter, raw: dict[str, Any]) -> None:
    """Moves a column's name, or a raster's path, from NAME to NAME_FIELD or NAME_RASTER."""
    value, ways = raw.get(parameter.name), ways_of(job, parameter)
    if not ways or not isinstance(value, (str, os.PathLike)) or _is_number(value):
        return
    is_file = isinstance(value, os.PathLike) or os.path.isfile(value) or re.search(r"\.(tiff?|vrt|img|asc)$", value)
    way = "RASTER" if is_file else "FIELD"
    if way not in ways:
        raise InputError(f"{parameter.name} cannot be a {way.lower()}, and '{value}' is not a number.")
    if f"{parameter.name}_{way}" in raw:
        raise InputError(f"{parameter.name} and {parameter.name}_{way} both name a {way.lower()}. Keep one.")
    raw[f"{parameter.name}_{way}"] = raw.pop(parameter.name)


def _is_number(value: Any) -> bool:
    try:
        read_number(value)
    except UnreadableNumber:
        return isinstance(value, str) and bool(re.fullmatch(r"[\d.,\s]+", value))  # reported later, as a bad number
    return True


def _value(parameter: Parameter, raw: Any, band: int | None, encoding: str | None) -> Any:
    kind, name = parameter.kind, parameter.name
    if kind in (*NUMERIC_KINDS, Kind.CHOICE, Kind.FLAG):
        return raw
    if kind is Kind.TABLE or (parameter.takes_table and _is_table_file(raw)):
        return vectors.open_sheet(raw, name, encoding)
    if kind is Kind.FEATURES:
        return vectors.open_features(raw, name, parameter.geometry)
    if kind is Kind.EXTENT:
        return _extent(name, raw)
    if kind in (Kind.TEXT, Kind.FIELD):
        return _text(raw)
    if not isinstance(raw, (str, os.PathLike)):
        raise InputError(f"{name} must be a path, not {type(raw).__name__}.")
    if parameter.is_output:
        refuse_remote(name, os.fspath(raw))
    if kind is Kind.FEATURES_OUT:
        path, layer = split_destination(os.fspath(raw))
        vectors.check_format(name, Path(path))
        return LayerPath(Path(path).expanduser(), layer)
    if kind is Kind.RASTER and parameter.extension and is_shakemap_grid(raw):
        return read_shakemap_grid(Path(raw), name.removesuffix("_RASTER"))
    return open_band(partial(open_raster, raw), band, name) if kind is Kind.RASTER else Path(raw).expanduser()


def _is_table_file(raw: Any) -> bool:
    return isinstance(raw, (str, os.PathLike)) and is_plain_table(os.fspath(raw).partition("|subset=")[0])


def _text(raw: Any) -> str:
    return str(raw) if isinstance(raw, (str, numbers.Number, os.PathLike)) else " ".join(map(str, raw))


def _extent(name: str, raw: Any) -> Extent:
    """Text is in QGIS's order, xmin,xmax,ymin,ymax; a sequence is in rasterio's, west, south, east, north."""
    try:
        if not isinstance(raw, str):
            return Extent(Bounds(*map(float, raw)), None)
        corners, _, reference = raw.strip().rstrip("]").partition("[")
        west, east, south, north = map(float, corners.split(","))
        return Extent(Bounds(west, south, east, north), crs.describe(reference) if reference else None)
    except (ValueError, TypeError, CRSError):
        raise InputError(f"{name}: cannot read '{raw}'. Write it as xmin,xmax,ymin,ymax [EPSG:code].") from None
