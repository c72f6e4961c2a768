"""Whether two runs wrote the same results."""

import numpy as np
import pytest
from osgeo import gdal

from .files import read_features, read_raster

_RASTERS = (".tif", ".img", ".asc", ".vrt")


def assert_same_output(one, other, tolerance=0.0):
    """Files of any kind but text, or folders of them."""
    assert one.exists() and other.exists()
    if one.is_dir():
        assert sorted(path.name for path in one.iterdir()) == sorted(path.name for path in other.iterdir())
        for path in one.iterdir():
            assert_same_output(path, other / path.name, tolerance)
    elif one.suffix in _RASTERS or (one.suffix == ".gpkg" and gdal.OpenEx(str(one)).RasterCount):
        np.testing.assert_allclose(read_raster(one), read_raster(other), rtol=tolerance, atol=tolerance / 10)
        first, second = gdal.Open(str(one)), gdal.Open(str(other))
        assert first.GetGeoTransform() == pytest.approx(second.GetGeoTransform(), rel=1e-12)
        assert first.GetMetadataItem("CASE") == second.GetMetadataItem("CASE")
        assert one.with_suffix(".qml").read_bytes() == other.with_suffix(".qml").read_bytes()
    elif one.suffix in (".gpkg", ".shp", ".geojson"):
        for ours, theirs in zip(read_features(one), read_features(other), strict=True):
            assert _comparable(ours) == pytest.approx(_comparable(theirs), rel=tolerance, abs=tolerance)


def _comparable(feature):
    geometry = feature["geometry"]
    box = dict(enumerate(geometry.GetEnvelope3D())) if geometry else {}
    return {**{name: value for name, value in feature.items() if name not in ("geometry", "file", "section")}, **box}
