"""Hemispheres and CRSs in a table of landslides. The one landslide lies on the one failing cell."""

import numpy as np
import pytest

from support.files import north_up, reproject, write_raster
from support.in_qgis import Refused

X, Y = 500025.0, 6299975.0


@pytest.fixture
def validate(run, tmp_path):
    def compute(text, crs="EPSG:32719"):
        fs = np.full((5, 5), 2.0)
        fs[2, 2] = 0.5
        (tmp_path / "slides.csv").write_text(text, encoding="utf-8")
        raster = write_raster(tmp_path / "fs.tif", fs, north_up(10, X - 25, Y + 25), crs)
        return run("validate", INPUT=raster, LANDSLIDES=tmp_path / "slides.csv")

    return compute


@pytest.mark.parametrize(
    ("headings", "crs", "sign"),
    [
        ("Latitude (°N),Longitude (°E)", "EPSG:32633", 1),
        ("Latitude (N),Longitude (E)", "EPSG:32719", 1),
        ("Latitude (°S),Longitude (°W)", "EPSG:32719", -1),
        ("lat_deg_south,lon_deg_west", "EPSG:32719", -1),
    ],
)
def test_hemispheres_in_headings(validate, headings, crs, sign):
    lon, lat = (sign * float(own) for own in reproject(crs, "EPSG:4326", X, Y))
    assert validate(f"{headings}\n{lat},{lon}\n", crs)["AUC"] == 1


def test_negative_degrees_south_are_refused(validate):
    with pytest.raises(Refused, match="hemisphere is unclear"):
        validate("Latitude (°S),Longitude (°W)\n-33.4,69\n")


@pytest.mark.parametrize(
    ("title", "is_another"),
    [
        *((title, True) for title in ("PSAD56 / UTM 19S", "EPSG:24879", "Datum: Hito XVIII", "WGS84 UTM zone 18S")),
        *((title, False) for title in ("WGS 1984 UTM zone 19S", "CRS: EPSG:32719", "Datum: 12.03.2020", "Zone 3")),
    ],
)
def test_another_crs_in_a_title_draws_a_warning(validate, title, is_another):
    outcome = validate(f"{title}\nx,y\n{X},{Y}\n")
    assert any(title in warning and "not applied" in warning for warning in outcome.warnings) == is_another
