"""Files, metadata and the report; and that nothing is lost when a run goes wrong."""

import re

import numpy as np
import pytest
from osgeo import gdal

from support.files import box, plane_heights, read_features, read_raster, write_geojson, write_raster
from support.formulas import DRY_FS_AT_25, SOIL
from support.in_qgis import Refused


@pytest.fixture
def inputs(tmp_path):
    return {"DEM": write_raster(tmp_path / "dem.tif", plane_heights()), **SOIL}


@pytest.mark.parametrize(
    ("name", "driver"),
    [("tif", "GTiff"), ("img", "HFA"), ("gpkg", "GPKG"), ("asc", "AAIGrid"), ("vrt", "VRT")],
)
def test_the_format_asked_for_is_written(run, tmp_path, inputs, name, driver):
    path = tmp_path / "new" / "folder" / f"fs.{name}"
    run("infiniteslope", **inputs, OUTPUT_DRY=path)
    assert gdal.Open(str(path)).GetDriver().ShortName == driver
    assert read_raster(path) == pytest.approx(DRY_FS_AT_25, rel=1e-4)
    assert not list(path.parent.glob(".*"))


def test_metadata_and_creation_options(run, tmp_path, inputs):
    run(
        "infiniteslope",
        **inputs,
        KH=0.1,
        CREATE_OPTIONS="COMPRESS=DEFLATE|PREDICTOR=3",
        OUTPUT_RU=tmp_path / "fs.tif",
    )
    dataset = gdal.Open(str(tmp_path / "fs.tif"))
    assert {"CASE": "r_u", "KH": "0.1", "DEPTH": "4.5", "RU": "0.25"}.items() <= dataset.GetMetadata().items()
    assert re.fullmatch(r"\d+\.\d+\.\d+", dataset.GetMetadataItem("VERSION"))
    assert dataset.GetMetadataItem("COMPRESSION", "IMAGE_STRUCTURE") == "DEFLATE"
    assert dataset.GetRasterBand(1).DataType == gdal.GDT_Float32


def test_report_has_areas_inputs_and_warnings_and_keeps_names_as_text(run, tmp_path, inputs):
    units = [
        (box(0, 0, 10, 20), {"name": "<script>$x^$", "c": 0}),
        (box(10, 0, 25, 20), {"name": "till", "c": 30}),
    ]
    soils = write_geojson(tmp_path / "soils.geojson", units)
    run(
        "infiniteslope",
        **{**inputs, "COHESION": None},
        SOILS=soils,
        COHESION_FIELD="c",
        REPORT=tmp_path / "report.html",
    )
    html = (tmp_path / "report.html").read_text(encoding="utf-8")
    text = " ".join(re.sub(r"<[^>]*>", " ", html).split())
    # Dry, c = 0 gives tan 32° / tan 25° = 1.34 on 2 ha, and c = 30 gives 2.33 on 3 ha.
    assert "All ground 0.00 0.00 20,000.00 0.00 30,000.00 10,000.00 60,000.00" in text
    assert "&lt;script&gt;$x^$ 0.00 0.00 20,000.00 0.00 0.00 0.00 20,000.00" in text
    assert "No cohesion on 1.00 ha" in text and "FRICTION 32" in text
    assert html.count('src="data:image/png') == html.count("src=") == 3
    assert "<script" not in html


def test_a_rerun_replaces_stale_statistics_and_overviews(run, tmp_path, inputs):
    for ending in ("", ".aux.xml", ".ovr"):
        (tmp_path / f"fs.tif{ending}").write_text("old")
    run("infiniteslope", **inputs, OUTPUT_DRY=tmp_path / "fs.tif")
    assert sorted(path.name for path in tmp_path.glob("fs.*")) == ["fs.qml", "fs.tif"]


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        ({"OUTPUT_RU": "dem.tif"}, "overwrite the input DEM"),
        ({"OUTPUT_RU": "link.tif"}, "overwrite the input DEM"),
        ({"OUTPUT_RU": "old.tif"}, "name of its own"),
        ({"OUTPUT_RU": "dem.tif/fs.tif"}, "Cannot write in the folder"),
        ({"REPORT": "/proc/report.html"}, "Cannot write in the folder"),
        ({"OUTPUT_RU": "fs.jpg"}, "jpg"),
        ({"OUTPUT_UNDRAINED": "new/fs.tif"}, "UNDRAINED_STRENGTH"),
    ],
)
def test_a_failed_run_changes_nothing(run, tmp_path, inputs, outputs, message):
    (tmp_path / "old.tif").write_text("precious")
    (tmp_path / "link.tif").symlink_to(tmp_path / "dem.tif")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(Refused, match=message):
        run(
            "infiniteslope",
            **inputs,
            OUTPUT_DRY=tmp_path / "old.tif",
            **{k: tmp_path / v for k, v in outputs.items()},
        )
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_a_tile_of_a_vrt_counts_as_an_input(run, tmp_path, inputs):
    gdal.BuildVRT(str(tmp_path / "mosaic.vrt"), [str(inputs["DEM"])]).FlushCache()
    with pytest.raises(Refused, match="overwrite the input DEM"):
        run("infiniteslope", **{**inputs, "DEM": tmp_path / "mosaic.vrt"}, OUTPUT_DRY=inputs["DEM"])


def test_sample_data_is_labelled_and_maps_without_gaps(run, tmp_path):
    sample = run("sampledata", OUTPUT_FOLDER=tmp_path / "sample")
    features = read_features(sample["SOILS"]) + read_features(sample["ROAD"])
    assert all("Synthetic" in feature["note"] and feature["geometry"].IsValid() for feature in features)
    fields = {f"{name}_FIELD": name.lower() for name in ("COHESION", "FRICTION", "UNIT_WEIGHT", "DEPTH")}
    outcome = run(
        "infiniteslope",
        DEM=sample["DEM"],
        SOILS=sample["SOILS"],
        **fields,
        OUTPUT_SEEPAGE=tmp_path / "fs.tif",
    )
    assert outcome.warnings == []
    shares = np.histogram(read_raster(tmp_path / "fs.tif"), [0, 1, 1.25, 1.5, 2, 11])[0] / (500 * 700)
    assert shares.sum() == pytest.approx(1) and shares.min() > 0.02
