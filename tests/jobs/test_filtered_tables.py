"""A filter on a table, through both front ends."""

import pytest
from osgeo import gdal

from support.files import plane_heights, read_raster, write_raster
from support.formulas import SOIL, textbook_fs
from support.workbooks import write_xlsx

KPA_PER_PSF = 0.04788026


@pytest.mark.parametrize("suffix", ["xlsx", "gpkg"])
def test_rows_left_out_are_counted_in_the_log_and_the_report(run, tmp_path, suffix):
    dem = write_raster(tmp_path / "dem.tif", plane_heights())
    cohesion = (100, '0" psf"') if suffix == "xlsx" else 100 * KPA_PER_PSF
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [["name", "c"], ["old", 30.5], ["clay", cohesion]]})
    if suffix == "gpkg":
        gdal.VectorTranslate(str(tmp_path / "t.gpkg"), str(path))
    inputs = {**SOIL, "COHESION": None, "SOIL_TABLE": f"{tmp_path}/t.{suffix}|subset=name = 'clay'"}
    outcome = run("infiniteslope", DEM=dem, **inputs, OUTPUT_DRY=tmp_path / "fs.tif", REPORT=tmp_path / "r.html")
    expected = textbook_fs("dry", 25, **{**SOIL, "COHESION": 100 * KPA_PER_PSF})
    assert read_raster(tmp_path / "fs.tif") == pytest.approx(expected, rel=1e-5)
    assert outcome.warning("left out by the filter name = 'clay' (1 of 2)")
    assert "(1 of 2)" in (tmp_path / "r.html").read_text(encoding="utf-8")
