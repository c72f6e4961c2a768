import math

import numpy as np
import pytest

from support.files import NORTH, WEST, box, fan_heights, hills, north_up, read_raster, site, write_geojson, write_raster
from support.formulas import SOIL, textbook_fs
from support.in_qgis import Refused

HEIGHTS, SLOPES = fan_heights((4, 300))
normal_share = np.vectorize(lambda score: 0.5 * math.erfc(-score / math.sqrt(2)))


@pytest.fixture
def maps(run, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", HEIGHTS, north_up(1))

    def compute(**changes):
        outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_MEAN", "OUTPUT_RELIABILITY")}
        outcome = run("failureprobability", DEM=dem, **{**SOIL, **changes}, **outputs)
        return [read_raster(path)[1, 1:-1] for path in outputs.values()], outcome

    return compute


@pytest.mark.parametrize(("distribution", "deviation"), [(0, 2), (0, 8), (1, 4)])
@pytest.mark.parametrize("depth_as_raster", [False, True])
def test_closed_form_where_only_cohesion_varies(maps, tmp_path, distribution, deviation, depth_as_raster):
    depth = (
        {"DEPTH_RASTER": write_raster(tmp_path / "z.tif", np.full((4, 300), 4.5), north_up(1))}
        if depth_as_raster
        else {}
    )
    (probability, mean, reliability), outcome = maps(CASE=1, COHESION_SD=deviation, DISTRIBUTION=distribution, **depth)
    bare, fs = (textbook_fs("seepage", SLOPES[1:-1], **{**SOIL, "COHESION": c}) for c in (0, 10))
    needed = np.maximum(10 * (1 - bare) / (fs - bare), 1e-9)
    if distribution:
        spread = math.sqrt(math.log(1 + (deviation / 10) ** 2))
        expected = normal_share(np.log(needed / 10) / spread + spread / 2)
    else:
        cut = normal_share(-10 / deviation)
        expected = (normal_share((needed - 10) / deviation) - cut) / (1 - cut)
    np.testing.assert_allclose(probability, expected, atol=0.002)
    if deviation < 8:
        np.testing.assert_allclose(mean, np.minimum(fs, 10), rtol=2e-3)
        np.testing.assert_allclose(reliability, (fs - 1) / ((fs - bare) * deviation / 10), rtol=0.02, atol=0.01)
    assert outcome["SAMPLING_ERROR"] == pytest.approx(0.5 / math.sqrt(5000))


@pytest.mark.parametrize(("case", "name"), list(enumerate(("dry", "seepage", "ru", "submerged", "undrained"))))
def test_agrees_with_plain_monte_carlo(maps, case, name):
    soil = {**SOIL, "SAT_UNIT_WEIGHT": None, "COHESION": 25, "UNDRAINED_STRENGTH": 38, "WATER_RATIO": 0.6, "RU": 0.3}
    deviations = {
        "COHESION": 5,
        "FRICTION": 3,
        "UNIT_WEIGHT": 1,
        "DEPTH": 0.5,
        "UNDRAINED_STRENGTH": 6,
        "WATER_RATIO": 0.08,
        "RU": 0.05,
    }
    (probability, mean, _), _ = maps(**soil, KH=0.1, CASE=case, **{f"{key}_SD": sd for key, sd in deviations.items()})
    random = np.random.default_rng(5)
    samples = {key: random.normal(soil[key], sd, 60_000) for key, sd in deviations.items()}
    fs = textbook_fs(name, SLOPES[1:-1:10, None], KH=0.1, **samples)
    np.testing.assert_allclose(probability[::10], (fs < 1).mean(axis=1), atol=0.02)
    np.testing.assert_allclose(mean[::10], np.minimum(fs.mean(axis=1), 10), rtol=0.005)


def test_without_scatter_it_is_the_fs_map_and_says_so(maps):
    (probability, _, _), outcome = maps(CASE=0, COHESION=14)
    np.testing.assert_array_equal(probability, textbook_fs("dry", SLOPES[1:-1], **{**SOIL, "COHESION": 14}) < 1)
    assert outcome.warning("Every standard deviation is 0")


def test_the_seed_alone_decides(run, tmp_path):
    units = [(box(0, 0, 1000, 300), {"c": 4, "sd": 1}), (box(1000, 0, 1090, 300), {"c": 9, "sd": 3})]
    inputs = {
        **SOIL,
        "DEM": write_raster(tmp_path / "dem.tif", hills((300, 1100))),
        "SOILS": write_geojson(tmp_path / "soils.geojson", units),
        **{"COHESION": None, "COHESION_FIELD": "c", "COHESION_SD_FIELD": "sd", "FRICTION_SD": 3, "CASE": 1},
    }
    extent = f"{WEST + 10100},{WEST + 11000},{NORTH - 3000},{NORTH - 2000}"
    for name, more in {"whole": {}, "part": {"EXTENT": extent}, "other": {"SEED": 1}}.items():
        run("failureprobability", **inputs, **more, OUTPUT=tmp_path / f"{name}.tif")
    whole, part, other = (read_raster(tmp_path / f"{name}.tif") for name in ("whole", "part", "other"))
    np.testing.assert_array_equal(part, whole[200:, 1010:])
    assert np.isnan(whole[:, 1090:]).all()
    assert 0 < np.nanmax(np.abs(other - whole)) < 0.03


def test_a_deviation_column_shares_its_means_unit(maps, tmp_path):
    (tmp_path / "table.csv").write_text("unit,c (Pa),c_stddev\na,10000,2000\n")
    soils = write_geojson(tmp_path / "soils.geojson", [(box(0, 0, 30, 1), {"unit": "a"})])
    (joined, _, _), _ = maps(CASE=1, SOILS=soils, SOIL_TABLE=tmp_path / "table.csv", SOIL_KEY="unit")
    np.testing.assert_allclose(joined, maps(CASE=1, COHESION_SD=2)[0][0], atol=1e-3)


def test_absurd_sample_count(maps):
    with pytest.raises(Refused, match="at most 1,000,000"):
        maps(SAMPLES=10**9)


def test_medellin_with_its_own_deviations(run, tmp_path):
    fields = {"COHESION": "Cohesion", "FRICTION": "Phi", "UNIT_WEIGHT": "Gamma_kN_m"}
    inputs = {"DEM": site("medellin") / "dem.tif", "SOILS": site("medellin") / "geology.geojson", "DEPTH": 4}
    inputs.update({f"{name}_FIELD": field for name, field in fields.items()})
    scatter = {"COHESION_SD_FIELD": "Des_Cohesi", "FRICTION_SD_FIELD": "Des_Phi", "UNIT_WEIGHT_SD_FIELD": "Des_Gamma"}
    run("failureprobability", **inputs, **scatter, CASE=1, OUTPUT=tmp_path / "p.tif")
    run("infiniteslope", **inputs, OUTPUT_SEEPAGE=tmp_path / "fs.tif")
    probability, fs = read_raster(tmp_path / "p.tif"), read_raster(tmp_path / "fs.tif")
    assert (np.isnan(probability) == np.isnan(fs)).all()
    assert np.median(probability[np.abs(fs - 1) < 0.01]) == pytest.approx(0.5, abs=0.05)
    assert probability[fs > 5].max() < 0.02


def test_rasters_and_thousands_of_soils_give_the_polygons_map_whatever_the_extent(run, tmp_path):
    random = np.random.default_rng(3)
    cohesion, depth = random.uniform(0, 12, (52, 52)), random.uniform(0.5, 4, (52, 52))
    cells = [(box(c, r, c + 1, r + 1), {"c": cohesion[r, c], "z": depth[r, c]}) for r, c in np.ndindex(52, 52)]
    soil = {
        **SOIL,
        "DEM": write_raster(tmp_path / "dem.tif", hills((52, 52), relief=130)),
        "CASE": 1,
        "COHESION_SD": 3,
        "FRICTION_SD": 3,
    }
    fields = {"SOILS": write_geojson(tmp_path / "soils.geojson", cells), "COHESION_FIELD": "c", "DEPTH_FIELD": "z"}
    rasters = {
        f"{name}_RASTER": write_raster(tmp_path / f"{name}.tif", v)
        for name, v in (("COHESION", cohesion), ("DEPTH", depth))
    }
    part = {"EXTENT": f"{WEST + 300},{WEST + 500},{NORTH - 500},{NORTH - 300}"}
    for name, more in {
        "many": fields,
        "few": {**fields, **part},
        "whole": rasters,
        "part": {**rasters, **part},
    }.items():
        run("failureprobability", **soil, **more, OUTPUT=tmp_path / f"{name}.tif")
    many, few, whole, cut = (read_raster(tmp_path / f"{name}.tif") for name in ("many", "few", "whole", "part"))
    assert np.ptp(few) > 0.9
    np.testing.assert_allclose(cut, few, atol=0.015)
    np.testing.assert_allclose(cut, whole[30:50, 30:50], atol=1e-6)
    np.testing.assert_allclose(many, whole, atol=1e-3)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        # A half-normal's mean lies σ √(2 / π) from its bound.
        ({"COHESION": 0, "COHESION_SD": 2}, ("raises", "from the 0 given to 1.6 kPa", "smaller COHESION_SD.")),
        ({"WATER_RATIO": 1, "WATER_RATIO_SD": 0.2}, ("lowers", "from the 1 given to 0.84,")),
        # Cut at one deviation, the mean moves by 0.2420 / 0.8413 of it.
        ({"COHESION": 2, "COHESION_SD": 2}, ("to 2.58 kPa", "lognormal")),
        # A lognormal that is capped at its mean keeps 2 Φ(−s / 2) of it, and s² = ln 1.04.
        ({"WATER_RATIO": 1, "WATER_RATIO_SD": 0.2, "DISTRIBUTION": 1}, ("to 0.921,",)),
        ({"COHESION": 0, "COHESION_SD": 2, "DISTRIBUTION": 1}, ("mean of 0 has no scatter",)),
        ({"COHESION": 5, "COHESION_SD": 2.5, "WATER_RATIO": 0.5, "WATER_RATIO_SD": 0.3}, ()),
        ({"COHESION": 2, "COHESION_SD": 2, "DISTRIBUTION": 1}, ()),
    ],
)
def test_a_mean_that_a_bound_shifts_is_stated(maps, given, words):
    _, outcome = maps(CASE=1, SAMPLES=50, **given)
    assert outcome.warning(*words) if words else "distribution" not in str(outcome.warnings)


@pytest.mark.parametrize("name", ["COHESION", "DEPTH"])
def test_a_shifted_mean_is_found_where_a_raster_gives_a_property(maps, tmp_path, name):
    values = np.where(np.arange(300) < 100, 2.0, 10.0) * np.ones((4, 1))
    raster = {f"{name}_RASTER": write_raster(tmp_path / "values.tif", values, north_up(1))}
    _, outcome = maps(CASE=1, SAMPLES=50, COHESION=2, COHESION_SD=2, **raster)
    assert outcome.warning("On 400 m²" if name == "COHESION" else "On 1,200 m²", "from the 2 given to 2.58 kPa")
