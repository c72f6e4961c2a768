"""What is said of a value that has no effect."""

import numpy as np
import pytest
from qgis.core import QgsApplication, QgsProcessingContext

from slope_stability.engine.jobs import JOBS
from support.files import box, plane_heights, write_geojson, write_raster
from support.in_qgis import Recorder, start_qgis
from support.telling_values import Bench

SOIL = {"COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19, "DEPTH": 2}


@pytest.fixture
def site(tmp_path):
    return {"DEM": write_raster(tmp_path / "dem.tif", plane_heights()), **SOIL}


def test_water_that_the_case_leaves_out_is_named_in_the_log_and_the_report(run, site, tmp_path):
    report = tmp_path / "report.html"
    outcome = run("failureprobability", **site, CASE=0, COHESION_SD=1, WATER_RATIO=0.8, SAMPLES=50, REPORT=report)
    assert outcome.warning("WATER_RATIO is not used", "CASE is dry")
    assert "0.8 (not used)" in report.read_text("utf-8")


def test_a_value_that_no_job_reads_is_named_without_the_job_saying_so(run, site, tmp_path):
    outcome = run("infiniteslope", **site, UNDRAINED_STRENGTH=30, AUTHOR="Slopes team", OUTPUT_DRY=tmp_path / "fs.tif")
    assert outcome.warning("UNDRAINED_STRENGTH and AUTHOR are not used")


@pytest.mark.parametrize(("right", "is_used"), [(40, False), (15, True)])
def test_a_number_is_unused_only_if_the_field_covers_all_the_ground(run, site, tmp_path, right, is_used):
    soils = write_geojson(tmp_path / "soils.geojson", [(box(-5, -5, right, 40), {"c": 8})])
    outcome = run("infiniteslope", **site, SOILS=soils, COHESION_FIELD="c", OUTPUT_DRY=tmp_path / "fs.tif")
    assert outcome.warning("Gaps in the soil data are filled" if is_used else "COHESION is not used: the field 'c'")
    assert len(outcome.warnings) == 1


def test_a_unit_that_converts_nothing_is_named(run, site, tmp_path):
    depth = write_raster(tmp_path / "depth.tif", np.full((20, 30), 200.0))
    given = {**site, "DEPTH": None, "DEPTH_RASTER": depth, "INPUT_UNITS": "depth=cm; cohesion=MPa"}
    outcome = run("infiniteslope", **given, OUTPUT_DRY=tmp_path / "fs.tif")
    assert outcome.warning("cohesion=MPa is not used") and len(outcome.warnings) == 1


def test_a_mistyped_name_is_not_passed_over(site, tmp_path):
    start_qgis()
    algorithm = QgsApplication.processingRegistry().createAlgorithmById("slopestability:infiniteslope")
    given = {**site, "DEM": str(site["DEM"]), "SURCHAGE": 20, "OUTPUT_DRY": str(tmp_path / "fs.tif")}
    feedback = Recorder()
    assert algorithm.run(given, QgsProcessingContext(), feedback)[1]
    assert feedback.warnings == ["SURCHAGE is not used: this algorithm has no such parameter. Did you mean SURCHARGE?"]


@pytest.mark.parametrize(
    ("column", "cell", "words"),
    [
        ("water_depth", "0", "takes no water table depth. Give the water as WATER_RATIO or RU"),
        ("ru", "0.3", "none of the outputs asked for depends on it"),
        ("ks", "1e-5", "this algorithm does not take it"),
        ("ru", "0", None),
        ("cu", "", None),
    ],
)
def test_a_column_of_the_soil_table_without_effect_is_named(run, site, tmp_path, column, cell, words):
    (tmp_path / "soil.csv").write_text(f"name,cohesion,phi,gamma,depth,{column}\ntill,3,35,19,1.5,{cell}\n")
    outcome = run("infiniteslope", DEM=site["DEM"], SOIL_TABLE=tmp_path / "soil.csv", OUTPUT_DRY=tmp_path / "fs.tif")
    assert len(outcome.warnings) == bool(words)
    assert not words or outcome.warning(f"The column '{column}' of the soil table is not used", words)


def test_columns_that_a_field_and_a_raster_override_are_named(run, site, tmp_path):
    (tmp_path / "soil.csv").write_text("unit,c,phi,gamma,depth\na,3,35,19,1.5\n")
    soils = write_geojson(tmp_path / "soils.geojson", [(box(-5, -5, 40, 40), {"unit": "a", "coh": 8})])
    given = {"SOILS": soils, "SOIL_KEY": "unit", "SOIL_TABLE": tmp_path / "soil.csv", "COHESION_FIELD": "coh"}
    depth = write_raster(tmp_path / "depth.tif", np.full((20, 30), 2.0))
    outcome = run("infiniteslope", DEM=site["DEM"], **given, DEPTH_RASTER=depth, OUTPUT_DRY=tmp_path / "fs.tif")
    assert outcome.warning("'c' of the soil table is not used", "fields take precedence")
    assert outcome.warning("'depth' of the soil table is not used", "raster") and len(outcome.warnings) == 2


def test_a_calibration_names_bounds_and_values_that_overrule_each_other(tmp_path):
    bench = Bench(JOBS["calibrate"], tmp_path)
    given = {**bench.needed, "DEPTH": 3, "COHESION_RASTER": bench.telling("COHESION_RASTER", {}), "COHESION_MAX": 5}
    said = " ".join(bench.run(given, [bench.parameters["OUTPUT"]]).warnings)
    assert "hold the soil depth at 2" in said and "COHESION_MAX is not used" in said
