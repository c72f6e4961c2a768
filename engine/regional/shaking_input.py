"""A run's PGA or PGV: a raster, a number, or a raster whose gaps the number fills."""

from __future__ import annotations

import re
from dataclasses import dataclass, replace

import numpy as np

from ..errors import InputError
from ..geo.grid import Grid
from ..geo.raster_files import About, AdjustedRaster, refuse_picture
from ..geo.sampling import sample_points, to_crs, value_range
from ..geo.shakemap_grid import ShakeMapGrid
from ..host import Raster
from ..maps.tile import Tile
from ..run import Run
from ..sections.model.records.statements import HORIZONTAL, VERTICAL, is_vertical_label
from ..soils.model import check_overlap
from ..tables.terms import Terms, words_of
from ..terrain.own_maps import own_map
from .shaking_logarithms import refuse_pgv_that_fits_as_logarithm, refuse_signs_of_logarithms
from .shaking_statements import COMMON_LOGARITHM, MEASURES, StatedUnit, stated_unit
from .shaking_units import PGA, PGV, Quantity, ShakingUnit, marks_void

PGV_PER_PGA = (10.0, 600.0)  # cm/s per g; records lie well within this
_SCATTER = Terms("std*|sd|sigma|uncertainty|phi|tau")
_SHAKEMAP_FILE = re.compile(r"(mmi|pga|pgv|psa\dp\d+)_(mean|std)")


@dataclass(frozen=True)
class Shaking:
    quantity: Quantity
    number: float | None  # in g or cm/s
    raster: Raster | None
    raster_unit: ShakingUnit
    is_unit_stated: bool = False  # by the raster's file

    @property
    def place(self) -> str:
        name = self.quantity.name
        return f"{name}_RASTER ({self.raster.name})" if self.raster else name

    def read(self, tile: Tile) -> np.ndarray:
        """In g or cm/s. It tallies the raster's gaps, and the least and greatest of its values on mapped ground."""
        number = np.array(np.nan if self.number is None else self.number)
        if self.raster is None:
            return number
        name, is_ground = self.quantity.name, ~np.isnan(tile.tan2)
        stored = tile.read(self.raster)
        is_void = marks_void(stored)
        cells = self.quantity.checked(np.where(is_void, np.nan, stored.astype(float)), self.raster_unit, self.place)
        tile.tally.add(("undeclared shaking", name), tile.area_of(is_void & is_ground))
        tile.tally.add(("no shaking", name), tile.area_of(np.isnan(cells) & is_ground))
        for end in value_range(np.where(is_ground, cells, np.nan)):
            tile.tally.add((name, float(f"{end:.3g}")), not np.isnan(end))
        return np.where(np.isnan(cells), number, cells)


def open_pga(run: Run, grid: Grid) -> Shaking:
    pga = _open(run, PGA, grid)
    if pga.raster and _may_be_unmarked_logarithm(pga):
        is_chosen = pga.raster_unit != PGA.units[0]  # a dialog always hands over g
        refuse_signs_of_logarithms(PGA, pga.raster, pga.place, _sample(run, pga.raster, grid), is_chosen)
    return pga


def open_pgv(run: Run, grid: Grid, pga: Shaking) -> Shaking:
    """ShakeMap gives both as logarithms or neither, and ln PGV read as cm/s would look like weak shaking."""
    pgv = _open(run, PGV, grid)
    if not (pgv.raster and _may_be_unmarked_logarithm(pgv)):
        return pgv
    stored, is_chosen = _sample(run, pgv.raster, grid), run["PGV_UNIT"] is not None
    in_g = pga.raster_unit.converted(_sample(run, pga.raster, grid)) if pga.raster else np.array(np.nan)
    in_g = np.where(np.isnan(in_g), pga.number or np.nan, in_g)
    is_open = not is_chosen and PGV.is_possible(stored, PGV.logarithm)
    if is_open and pga.raster and pga.raster_unit.is_logarithm:
        with np.errstate(all="ignore"):
            least_ratio = value_range(PGV.logarithm.converted(stored) / in_g)[0]
        if not least_ratio > PGV_PER_PGA[1]:
            run.warn(
                f"{pgv.place} is read as ln cm/s, since the PGA is a logarithm and ShakeMap gives both so. "
                "Set PGV_UNIT to confirm or change that."
            )
            return replace(pgv, raster_unit=PGV.logarithm)
    refuse_signs_of_logarithms(PGV, pgv.raster, pgv.place, stored, is_chosen)
    if is_open:
        refuse_pgv_that_fits_as_logarithm(pgv.place, stored, in_g)
    return pgv


def _may_be_unmarked_logarithm(shaking: Shaking) -> bool:
    return not (shaking.is_unit_stated or shaking.raster_unit.is_logarithm)


def _open(run: Run, quantity: Quantity, grid: Grid) -> Shaking:
    name = quantity.name
    unit, number, raster = quantity.units[run[f"{name}_UNIT"] or 0], run[name], run[f"{name}_RASTER"]
    number = None if number is None else float(quantity.checked(np.array(number), unit, name))
    if raster is None or isinstance(raster, ShakeMapGrid):
        run.not_used(f"{name}_BAND", "a grid.xml has named fields" if raster else f"there is no {name}_RASTER")
    if raster is None:
        return Shaking(quantity, number, None, unit)
    placed = _placed(run, raster, grid)
    shaking = Shaking(quantity, number, placed, unit)
    _check_content(run, shaking, raster)
    check_overlap(run, f"{name}_RASTER", placed, grid)
    statement = stated_unit(quantity, raster, shaking.place, unit)
    used = _raster_unit(run, shaking, placed, statement, _sample(run, placed, grid))
    for text in statement.unknown:
        run.warn(f"{shaking.place} states its unit as '{text}', which is not known. It is read as {used.label}.")
    return replace(shaking, raster_unit=used, is_unit_stated=statement.unit is not None)


def _sample(run: Run, raster: Raster, grid: Grid) -> np.ndarray:
    stored = sample_points(run.host, raster, grid.crs, *grid.bounds().outline())
    return np.where(marks_void(stored), np.nan, stored)


def _placed(run: Run, raster: Raster, grid: Grid) -> Raster:
    """ShakeMap's files name no CRS, and may count their longitudes on past 180°."""
    own, is_xml = raster.grid, isinstance(raster, ShakeMapGrid)
    if grid.crs is None or not grid.crs.base_wkt:
        if is_xml:
            raise InputError(f"{raster.name} is in longitude and latitude, but the DEM has no CRS. Give the DEM one.")
        return raster
    west, south, east, north = own.bounds()
    could_be_degrees = max(-west, east) <= 361 and max(-south, north) <= 91 and max(own.cell_size) <= 1
    if own.crs is None and (is_xml or (could_be_degrees and not own.meets(*grid.bounds().outline()))):
        own = replace(own, crs=run.host.crs("EPSG:4326"))
        if not is_xml:
            run.warn(f"{raster.name} has no CRS: it is taken to be in WGS 84 degrees, as ShakeMap's rasters are.")
    if own.crs is None or not own.crs.geographic:
        return raster
    x, y = to_crs(run.host, grid.crs, own.crs, *grid.bounds().outline())
    turned = (replace(own, transform=(own.transform[0] + turn, *own.transform[1:])) for turn in (0, -360, 360))
    placed = AdjustedRaster(raster)
    placed.grid = next((other for other in turned if other.meets(x, y)), own)
    return placed


def _check_content(run: Run, shaking: Shaking, raster: Raster) -> None:
    """Intensity, or a standard deviation, passes for weak shaking."""
    name, place, about = shaking.quantity.name, shaking.place, getattr(raster, "about", None) or About({})
    refuse_picture(place, raster, f"values of {name}", run.warn)
    if ours := own_map(raster):
        raise InputError(f"{place} is a map made by this plugin, '{ours.title}', not of {name}. Choose another.")
    is_band_open = len(about.band_titles) > 1 and run[f"{name}_BAND"] is None
    bands = ", ".join(f"{band} {title or 'unnamed'}" for band, title in enumerate(about.band_titles, 1))
    if _is_other_measure(about.title, name) or is_vertical_label(about.title):
        wanted = name if _is_other_measure(about.title, name) else f"horizontal {name}"
        advice = f"Set {name}_BAND; its bands are {bands}" if len(about.band_titles) > 1 else "Choose another raster"
        raise InputError(f"The band of {place} that would be used holds '{about.title}', not {wanted}. {advice}.")
    if COMMON_LOGARITHM.search(f"{about.title} {raster.unit} {_stem(raster)}"):
        raise InputError(f"{place} seems to hold logarithms to base 10. Convert it to {name} itself, and rename it.")
    if _SHAKEMAP_FILE.fullmatch(_stem(raster)) and _stem(raster) != f"{name.lower()}_mean":
        raise InputError(f"{place} is ShakeMap's {_stem(raster)}, not its {name}. Choose {name.lower()}_mean.")
    named = about.bands_named(name)
    if is_band_open and len(named) != 1:
        run.warn(f"{place} has the bands {bands}, and the first is used. To choose, set {name}_BAND.")
    elif is_band_open:
        run.info(f"{place} is read from band {named[0]}, '{about.title}'.")
    if not named and _is_other_measure(_stem(raster), name):
        run.warn(f"The name of {place} suggests that it does not hold {name}. Check that it does.")
    elif VERTICAL.search(_stem(raster)) and not HORIZONTAL.search(about.title):
        run.warn(f"The name of {place} suggests vertical shaking. Check that it holds the horizontal {name}.")


def _is_other_measure(title: str, name: str) -> bool:
    words = words_of(title)
    return _SCATTER.are_in(words) or (name.lower() not in words and MEASURES.are_in(words))


def _stem(raster: Raster) -> str:
    """Of its file, since a layer can be renamed."""
    return raster.files[0].stem.lower() if raster.files else ""


def _raster_unit(run: Run, shaking: Shaking, raster: Raster, statement: StatedUnit, sample: np.ndarray) -> ShakingUnit:
    """The file's own unit, unless its values are impossible in that and the user has chosen one that fits."""
    quantity, chosen, place = shaking.quantity, shaking.raster_unit, shaking.place
    parameter, stated = f"{quantity.name}_UNIT", statement.unit
    is_chosen = run[parameter] is not None and chosen != PGA.units[0]  # a dialog always hands over g
    if not any(statement) and _SHAKEMAP_FILE.fullmatch(_stem(raster)) and raster.files[0].suffix.lower() == ".flt":
        stated = quantity.logarithm
    if not stated or stated.is_same(chosen):
        return chosen
    if not quantity.is_possible(sample, stated) and quantity.is_possible(sample, chosen):
        run.warn(f"{place} cannot be in {stated.label}, as its file has it. It is read as {chosen.label}.")
        return chosen
    if is_chosen:
        run.warn(f"{parameter} is {chosen.label}, but the file of {place} is in {stated.label}. The file's is used.")
    else:
        run.info(f"{place} is read as {stated.label}, the unit of its file.")
    return stated
