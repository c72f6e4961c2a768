"""Water that a script gives is used or named, even where it equals the default."""

import math
from statistics import NormalDist

import numpy as np
import pytest

from slope_stability.engine.jobs import JOBS
from support.files import plane_heights, read_raster, write_raster

SIN, COS, WEIGHT = 0.5, math.sqrt(0.75), 19 * 1.5
WATERS = [({}, 0), ({"WATER_RATIO": 1}, 9.81 * 1.5 * COS**2), ({"RU": 0.25}, 0.25 * WEIGHT)]


@pytest.fixture
def site(tmp_path):
    dem = write_raster(tmp_path / "dem.tif", plane_heights(30))
    return {"DEM": dem, "COHESION": 6, "FRICTION": 35, "UNIT_WEIGHT": 19, "DEPTH": 1.5}


@pytest.mark.parametrize(("water", "pressure"), WATERS)
def test_the_case_follows_the_water(run, site, tmp_path, water, pressure):
    output, friction = tmp_path / "out.tif", math.tan(math.radians(35))
    cohesion_needed = WEIGHT * SIN * COS - (WEIGHT * COS**2 - pressure) * friction
    assert run("failureprobability", **site, **water, COHESION_SD=2, OUTPUT=output).warnings == []
    np.testing.assert_allclose(read_raster(output), NormalDist(6, 2).cdf(cohesion_needed), atol=0.003)
    assert run("criticalvalues", **site, **water, OUTPUT_KH=output).warnings == []
    np.testing.assert_allclose(
        read_raster(output), (6 - cohesion_needed) / (WEIGHT * COS * (COS + SIN * friction)), atol=1e-4
    )


@pytest.mark.parametrize(
    ("algorithm", "output", "more"),
    [
        ("failureprobability", "OUTPUT", {"CASE": 0, "COHESION_SD": 1}),
        ("criticalvalues", "OUTPUT_KH", {"CASE": 0}),
        ("criticalvalues", "OUTPUT_RU", {}),
        ("infiniteslope", "OUTPUT_DRY", {}),
    ],
)
def test_default_water_that_is_left_out_is_named_unless_from_a_dialog(run, site, tmp_path, algorithm, output, more):
    given = {**site, **more, output: tmp_path / "out.tif"}
    outcome = run(algorithm, **given, WATER_RATIO=1, RU=0.25)
    assert outcome.warning("WATER_RATIO is not used") and outcome.warning("RU is not used")
    dialog = {own.name: own.default for own in JOBS[algorithm].parameters if own.default is not None}
    assert run(algorithm, **{**dialog, **given}).warnings == []


def test_two_kinds_of_water_without_a_case_run_dry_as_released_and_say_so(run, site, tmp_path):
    both, dry = tmp_path / "both.tif", tmp_path / "dry.tif"
    assert run("criticalvalues", **site, WATER_RATIO=1, RU=0.25, OUTPUT_KH=both).warning("no CASE", "the map is dry")
    run("criticalvalues", **site, OUTPUT_KH=dry)
    np.testing.assert_array_equal(read_raster(both), read_raster(dry))
