"""Polygons to cells and back, against GDAL's and GEOS's own answers."""

import numpy as np
from hypothesis import given
from hypothesis import strategies as st
from osgeo import gdal, ogr

from slope_stability.engine.geo.grid import Grid
from slope_stability.engine.geo.polygons import PolygonSet
from slope_stability.engine.geo.regions import find_runs, label_runs, outlines
from slope_stability.engine.geo.wkb import polygon_wkb

GRID = Grid(37, 29, (0.0, 1.0, 0.0, 29.0, 0.0, -1.0), None)
seeds = st.integers(0, 10**6)


def burnt_by_gdal(polygons):
    source = ogr.GetDriverByName("Memory").CreateDataSource("")
    layer = source.CreateLayer("polygons")
    layer.CreateField(ogr.FieldDefn("value", ogr.OFTInteger))
    for value, rings in enumerate(polygons, 1):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(ogr.CreateGeometryFromWkb(polygon_wkb(rings)))
        feature["value"] = value
        layer.CreateFeature(feature)
    raster = gdal.GetDriverByName("MEM").Create("", GRID.width, GRID.height, 1, gdal.GDT_Int32)
    raster.SetGeoTransform(GRID.transform)
    gdal.RasterizeLayer(raster, [1], layer, options=["ATTRIBUTE=value"])
    return raster.ReadAsArray()


@given(seeds, st.integers(1, 30), st.integers(3, 40))
def test_any_tiling_burns_what_gdal_burns(seed, height, width):
    random = np.random.default_rng(seed)
    polygons = [[np.vstack([ring, ring[:1]])] for ring in random.uniform(-10, 45, (4, 6, 2))]
    ours, cells = PolygonSet(GRID, polygons, [1, 2, 3, 4]), np.zeros(GRID.window.shape, int)
    for tile in GRID.window.tiles(height, width):
        cells[tile.slices()] = ours.burn(tile).cells(tile.shape)
    np.testing.assert_array_equal(cells, burnt_by_gdal(polygons))
    assert [ours.value_at(column + 0.5, 7.5) for column in range(GRID.width)] == cells[7].tolist()


@given(seeds, st.floats(0, 1))
def test_outlines_are_valid_polygons_that_cover_exactly_their_cells(seed, share):
    mask = np.random.default_rng(seed).random(GRID.window.shape) < share
    runs = find_runs(mask)
    polygons = [[np.column_stack(GRID.to_map(*ring.T)) for ring in rings] for rings in outlines(runs, label_runs(runs))]
    assert all(ogr.CreateGeometryFromWkb(polygon_wkb(rings)).IsValid() for rings in polygons)
    regions = burnt_by_gdal(polygons)
    np.testing.assert_array_equal(regions > 0, mask)
    for one, other in ((regions[1:], regions[:-1]), (regions[:, 1:], regions[:, :-1])):
        assert ((one == other) | (one == 0) | (other == 0)).all()
