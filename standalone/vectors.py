"""GeoDataFrames as the engine's `Features` and `Sheet`, and its results as GeoDataFrames."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import geopandas
import numpy as np
import pandas
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from ..engine.errors import InputError
from ..engine.geo.grid import Bounds, Crs, needs_transform
from ..engine.geo.sources import files_behind, open_options, split_source
from ..engine.host import SPREADSHEET_SUFFIXES, Feature, FeatureTable
from ..engine.maps.formats import COUNTABLE_SUFFIXES, GEOPACKAGE_VERSION, unwritten
from ..engine.tables.choosing import LayerEntry, choose_layer
from ..engine.tables.files import TABLE_SUFFIXES, read_sheet
from ..engine.tables.layer_rows import SavedLayer, chosen_rows, driver_doubts
from ..engine.tables.table import MOST_ROWS, RowChoice, Sheet
from . import crs, measures
from .reading_lock import reading_lock

# Before version 2.1 shapely cannot close them, and the file is refused.
_ON_OPEN_RINGS = "raise" if shapely.__version__.startswith("2.0") else "fix"
_CHUNK_ROWS = 4000
_COLUMN_TYPES = {str: object, int: "Int32", float: "float64", bool: "boolean"}


class FrameFeatures:
    def __init__(self, frame: Any, name: str, files: Sequence[Path] = ()) -> None:
        self.name, self.files = name, files
        self.place: tuple[str, str] | None = None
        self.doubts: list[str] = []
        self.chosen_by = ""  # empty where it has every feature
        has_geometry = isinstance(frame, geopandas.GeoDataFrame) and frame.active_geometry_name is not None
        self._shapes = frame.geometry if has_geometry else geopandas.GeoSeries([None] * len(frame))
        table = pandas.DataFrame(frame).drop(columns=[frame.active_geometry_name] if has_geometry else [])
        self.fields = [str(column) for column in table.columns]
        self.rows = table.astype(object).where(table.notna(), None).to_numpy().tolist()
        self.measures = measures.of_shapes(self._shapes.to_numpy())
        self._ids = frame.index.tolist() if frame.index.dtype.kind in "iu" else range(len(frame))
        self.crs = crs.describe(self._shapes.crs) if self._shapes.crs else None

    def count(self) -> int:
        return len(self.rows)

    def numbered_rows(self) -> Iterator[tuple[int, Sequence[Any]]]:
        return zip(self._ids, self.rows)

    def bounds(self) -> Bounds | None:
        drawn = self._shapes[~(self._shapes.isna() | self._shapes.is_empty)]
        return Bounds(*drawn.total_bounds.tolist()) if len(drawn) else None

    def read(self, target: Crs | None, near: Bounds | None = None) -> Iterator[Feature]:
        moved = self._shapes.to_crs(target.wkt) if target and needs_transform(self.crs, target) else self._shapes
        shapes = moved.to_numpy()
        wanted = np.ones(len(shapes), bool)
        if near:
            west, south, east, north = shapely.bounds(shapes).T
            wanted = (west <= near.east) & (east >= near.west) & (south <= near.north) & (north >= near.south)
            wanted |= shapely.is_missing(shapes) | shapely.is_empty(shapes)
        for index in np.flatnonzero(wanted).tolist():
            shape = shapes[index]
            valid = shape is None or shapely.get_dimensions(shape) < 2 or shape.is_valid
            wkb = b"" if shape is None or (near and shape.is_empty) else shapely.to_wkb(shape, output_dimension=3)
            own = self.measures[index]
            if (
                own is not None
                and shapely.get_dimensions(shape) == 1
                and len(own) == shapely.get_num_coordinates(shape)
            ):
                wkb = measures.line_with_measures(shape, own)
            yield Feature(self._ids[index], dict(zip(self.fields, self.rows[index])), wkb, valid)


def open_features(source: Any, parameter: str, geometry: Sequence[str] = (), **reading: Any) -> FrameFeatures:
    """From a frame or a path, which may end in `|layername=NAME` as in QGIS."""
    if isinstance(source, geopandas.GeoSeries):
        source = geopandas.GeoDataFrame(geometry=source)
    if isinstance(source, pandas.DataFrame):
        return FrameFeatures(source, parameter.lower())
    path, options = _split(source, parameter)

    def is_empty(name: str) -> bool:
        return not len(pyogrio.read_dataframe(path, name, max_features=1, read_geometry=False, fid_as_index=True))

    try:
        with reading_lock(path), warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always")  # about dropped M values and open rings, both of which are handled
            layers = [LayerEntry(name, kind or "") for name, kind in pyogrio.list_layers(path)]
            layer, doubts = choose_layer(Path(path).name, layers, options, geometry, is_empty)
            before = len(complaints)
            frame = pyogrio.read_dataframe(
                path,
                layer,
                where=options.get("subset"),
                fid_as_index=True,
                on_invalid=_ON_OPEN_RINGS,
                **reading,
                **open_options(options),
            )
            is_measured = "line" in geometry and any("Measured" in str(own.message) for own in complaints[before:])
            found = measures.in_file(path, layer) if is_measured else {}
    except InputError:
        raise
    except (DataSourceError, DataLayerError, ValueError) as error:
        raise InputError(f"{parameter}: cannot open '{path}' ({error}). Check the path and the format.") from error
    features = FrameFeatures(frame, Path(path).stem, [Path(path)])
    features.place, features.doubts = (path, layer), doubts
    features.chosen_by = f"the filter {options['subset']}" if options.get("subset") else ""
    if is_measured:
        features.measures = [found.get(key) for key in frame.index]
        if not all(key in found for key in frame.index[frame.geometry.notna()]):
            doubts.append(f"The M values of some lines in {features.name} cannot be read. Convert its curves to lines.")
    return features


def open_sheet(source: Any, parameter: str, encoding: str | None) -> Sheet:
    reading: dict[str, Any] = {"max_features": MOST_ROWS + 1}
    if not isinstance(source, pandas.DataFrame):
        path, options = _split(source, parameter)
        if path.lower().endswith(TABLE_SUFFIXES):
            sheet = read_sheet(Path(path), options, encoding)
            if not options.get("subset"):
                return sheet
            chosen, whole = open_features(source, parameter), _unfiltered(source, parameter)
            saved = SavedLayer(whole.fields, whole.numbered_rows())
            return replace(chosen_rows(sheet, saved, chosen.numbered_rows(), chosen.chosen_by), doubts=chosen.doubts)
        if encoding and path.lower().endswith((".dbf", ".shp")):
            reading["encoding"] = encoding
    else:
        is_indexed = source.index.name is not None or isinstance(source.index, pandas.DatetimeIndex)  # by key or time
        source = source.head(MOST_ROWS + 1)
        source = source.reset_index(drop=source.index.name in source.columns) if is_indexed else source
    found = open_features(source, parameter, **reading)
    rows = [found.fields, *found.rows]
    doubts = [*found.doubts, *driver_doubts({*found.files, *files_behind(found.files)})]
    sheet = Sheet(found.name, rows, found.files, count=len(found.rows), place=found.place, doubts=doubts)
    if not found.chosen_by:
        return sheet
    left_out = _unfiltered(source, parameter, columns=found.fields[:1]).count() - found.count()
    return replace(sheet, choice=RowChoice(found.chosen_by, left_out=left_out))


def _unfiltered(source: Any, parameter: str, **reading: Any) -> FrameFeatures:
    return open_features(os.fspath(source).partition("|subset=")[0], parameter, **reading)


def _split(source: Any, parameter: str) -> tuple[str, dict[str, str]]:
    if not isinstance(source, (str, os.PathLike)):
        raise InputError(f"{parameter} must be a path or a GeoDataFrame, not {type(source).__name__}.")
    return split_source(os.fspath(source))


def to_frame(table: FeatureTable) -> geopandas.GeoDataFrame:
    rows = list(table.rows)
    columns = {
        field.name: pandas.Series([values[index] for _, values in rows], dtype=_COLUMN_TYPES[field.type])
        for index, field in enumerate(table.fields)
    }
    shapes = shapely.from_wkb(np.array([wkb or None for wkb, _ in rows], object))
    return geopandas.GeoDataFrame(columns, geometry=shapes, crs=table.crs.wkt if table.crs else None)


def check_format(parameter: str, path: Path) -> None:
    try:
        pyogrio.detect_write_driver(str(path))
    except ValueError:
        raise InputError(f"{parameter}: cannot write '{path.name}'. End the name in .gpkg, .shp or .geojson.") from None


def _write_chunks(path: Path, table: FeatureTable, has_geometry: bool) -> None:
    layout = {"geometry_type": table.geometry.replace("Z", " Z")} if has_geometry else {}
    if path.suffix.lower() == ".gpkg":
        layout["VERSION"] = GEOPACKAGE_VERSION
    for count, chunk in enumerate(table.chunks(_CHUNK_ROWS)):
        frame = to_frame(chunk) if has_geometry else pandas.DataFrame(to_frame(chunk)).drop(columns="geometry")
        pyogrio.write_dataframe(frame, path, layer=path.stem, append=count > 0, **layout)


def _write_by_way_of_geopackage(path: Path, table: FeatureTable, has_geometry: bool) -> None:
    """Few formats can be added to chunk by chunk, but GDAL streams from one that can to any other."""
    draft = path.with_name(f"{path.stem}.draft.gpkg")
    _write_chunks(draft, table, has_geometry)
    with pyogrio.open_arrow(draft, batch_size=_CHUNK_ROWS) as (found, stream):
        layout = {key: found[key] for key in ("geometry_name", "geometry_type", "crs") if has_geometry}
        pyogrio.write_arrow(stream, path, layer=path.stem, **layout)
    draft.unlink()


def write_features(path: Path, table: FeatureTable) -> None:
    is_direct = path.suffix.lower() == ".gpkg" or len(table.rows) <= _CHUNK_ROWS
    write = _write_chunks if is_direct else _write_by_way_of_geopackage
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", "'crs' was not provided")
            write(path, table, path.suffix.lower() not in SPREADSHEET_SUFFIXES)
            is_whole = _is_whole(path, len(table.rows))
    except (DataSourceError, DataLayerError, ValueError, RuntimeError) as error:
        raise unwritten(path.name, str(error)) from error
    if not is_whole:
        raise unwritten(path.name, "it is incomplete")


def _is_whole(path: Path, count: int) -> bool:
    """OGR's writers may say nothing of a full disk."""
    if not count or path.suffix.lower() not in COUNTABLE_SUFFIXES:
        return True
    return len(pyogrio.read_dataframe(path, layer=0, skip_features=count - 1, fid_as_index=True)) == 1


class InMemory:
    """The destination of a vector result that is only returned."""

    def write(self, table: FeatureTable) -> None:
        return None
