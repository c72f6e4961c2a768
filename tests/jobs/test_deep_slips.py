"""Deep slips in three dimensions."""

import math

import numpy as np
import pytest

from support.files import (
    NORTH,
    WEST,
    box,
    centres,
    hills,
    north_up,
    read_features,
    read_raster,
    site,
    write_geojson,
    write_raster,
)
from support.in_qgis import Recorder, Refused, run_in_qgis
from tools.scoops3d import Case

SOIL = {"COHESION": 30, "FRICTION": 25, "UNIT_WEIGHT": 19}
VOLUMES = {"MIN_VOLUME": 1e5, "MAX_VOLUME": 4e5}
# A bank that faces west, 40 m high, and a sphere through it.
BANK_SPHERE = (WEST + 75, NORTH - 100, 165, 72)


def bank(east, north):
    return 100 + np.clip(east - WEST - 60, 0, 60) * 2 / 3


@pytest.fixture
def on_bank(tmp_path):
    dem = write_raster(tmp_path / "bank.tif", bank(*centres(north_up(2), (100, 100))), north_up(2))
    return {"DEM": dem, "SPHERE": ", ".join(map(str, BANK_SPHERE))}


@pytest.fixture
def hillside(tmp_path):
    return {"DEM": write_raster(tmp_path / "dem.tif", hills((45, 50), relief=60)), **SOIL, **VOLUMES}


@pytest.mark.parametrize("name", ["donald_giam_layers_kh", "ecuador_dry_fine", "medellin_water"])
def test_single_spheres_agree_with_scoops3d(tmp_path, name):
    case = Case(site("scoops3d") / name)
    for given in case.facts["single_spheres"]:
        for method, key in enumerate(("ordinary", "bishop")):
            values = {**case.ground(tmp_path), **case.sphere(given), "METHOD": method, "OUTPUT_SLIPS": "memory:"}
            outcome = run_in_qgis("deepslips", values)
            (slip,) = outcome.context.getMapLayer(outcome["OUTPUT_SLIPS"]).getFeatures()
            assert outcome["MIN_FS"] == pytest.approx(given[key], rel=0.015)
            assert (slip["volume"], slip["columns"]) == pytest.approx((given["volume_m3"], given["columns"]), rel=0.03)


@pytest.mark.parametrize("name", ["donald_giam_layers", "ecuador_water"])
def test_a_search_agrees_with_scoops3d_and_with_a_separate_sum(run, tmp_path, name):
    case = Case(site("scoops3d") / name)
    maps = {key: tmp_path / f"{key}.tif" for key in ("OUTPUT", "OUTPUT_VOLUME", "OUTPUT_DEPTH")}
    given = {**case.ground(tmp_path), **case.volumes()}
    outcome = run("deepslips", **given, **maps, OUTPUT_SLIPS=tmp_path / "slips.gpkg", REPORT=tmp_path / "r.html")
    safety, volume, depth = map(read_raster, maps.values())
    found, slips = case.agreement(safety), read_features(tmp_path / "slips.gpkg")
    assert 0.93 < found.least < 1.02 and 0.94 < found.median < 1.02 and found.share_near > 0.9
    assert case.summed(slips[0]) == pytest.approx((outcome["MIN_FS"], slips[0]["volume"]), rel=1e-3)
    assert given["MIN_VOLUME"] <= np.nanmin(volume) <= np.nanmax(volume) <= given["MAX_VOLUME"]
    cell_area = slips[0]["geometry"].Area() / slips[0]["columns"]
    assert depth[safety == np.nanmin(safety)].sum() * cell_area == pytest.approx(slips[0]["volume"], rel=1e-3)
    assert [slip["fs"] for slip in slips] == sorted(slip["fs"] for slip in slips)
    for index, one in enumerate(slips):
        for other in (slip["geometry"] for slip in slips[:index]):
            assert other.Intersection(one["geometry"]).Area() < 0.201 * min(other.Area(), one["geometry"].Area())
    sphere = [slips[0][key] for key in ("x", "y", "z", "radius")]
    alone = run("deepslips", **given, SPHERE=" ".join(map(str, sphere)))
    assert alone["MIN_FS"] == pytest.approx(outcome["MIN_FS"], rel=1e-4)
    assert "The worst slips" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_undrained_strength_surcharge_and_kh_against_an_integral(run, on_bank):
    x, y = np.meshgrid(*[np.arange(-72, 72, 0.2)] * 2)
    s = np.sqrt(np.maximum(72**2 - x**2 - y**2, 1e-9))
    h = bank(BANK_SPHERE[0] + x, 0) - (165 - s)
    x, s, h = x[h > 0], s[h > 0], h[h > 0]
    expected = (80 * 72 / s * np.hypot(s, x)).sum() / ((19 * h + 25) * x + 0.1 * 19 * h * (s - h / 2)).sum()
    soil = {"DRAINAGE": 1, "UNDRAINED_STRENGTH": 80, "UNIT_WEIGHT": 19, "SURCHARGE": 25, "KH": 0.1}
    for method in (0, 1):
        assert run("deepslips", **on_bank, **soil, METHOD=method)["MIN_FS"] == pytest.approx(expected, rel=0.01)


@pytest.mark.parametrize("grid", ["oblong", "south up", "rotated", "sheared", "degrees", "feet"])
def test_the_grid_makes_no_difference(run, tmp_path, on_bank, grid):
    expected = run_in_qgis("deepslips", {**on_bank, **SOIL})["MIN_FS"]
    # A degree at 60° is 55,800 m by 111,412 m.
    crs, origin, unit = {
        "degrees": ("EPSG:4326", (10, 60), (55_800, 111_412)),
        "feet": ("EPSG:2264", (2e6, 6e5), (1200 / 3937,) * 2),
    }.get(grid, ("EPSG:32632", (WEST, NORTH), (1, 1)))
    axes = {"oblong": (1.5, 0, 0, -2.5), "south up": (2, 0, 0, 2), "rotated": (1.6, 1.2, 1.2, -1.6)}
    a, b, d, e = {**axes, "sheared": (2, 0.7, 0, -2)}.get(grid, (2, 0, 0, -2))
    a, b, d, e = a / unit[0], b / unit[0], d / unit[1], e / unit[1]
    transform = (origin[0] - 60 * (a + b), a, b, origin[1] - 60 * (d + e), d, e)
    heights = bank(BANK_SPHERE[0] + (centres(transform, (120, 120))[0] - origin[0]) * unit[0], 0)
    dem = write_raster(tmp_path / "other.tif", heights / (unit[0] if grid == "feet" else 1), transform, crs)
    given = {"DEM": dem, **SOIL, "OUTPUT_SLIPS": tmp_path / "s.gpkg"}
    assert run("deepslips", **given, SPHERE=f"{origin[0]},{origin[1]},165,72")["MIN_FS"] == pytest.approx(
        expected, 0.01
    )
    assert read_features(tmp_path / "s.gpkg")[0]["direction"] == pytest.approx(180, abs=0.5)
    if grid == "sheared":
        searches = [
            {**d, **SOIL, "MIN_VOLUME": 2e4, "MAX_VOLUME": 4e4} for d in ({"DEM": dem}, {"DEM": on_bank["DEM"]})
        ]
        ours, plain = (run_in_qgis("deepslips", search)["MIN_FS"] for search in searches)
        assert ours == pytest.approx(plain, rel=0.015)


def test_one_ground_described_in_several_ways(run, tmp_path, on_bank):
    def safety(**given):
        return run("deepslips", **on_bank, **given)["MIN_FS"]

    (tmp_path / "two.csv").write_text("c,phi,gamma,thickness\n30,25,19,6\n60,30,21,\n")
    (tmp_path / "lower.csv").write_text("c,phi,gamma\n60,30,21\n")
    heights = read_raster(on_bank["DEM"])
    table = write_raster(
        tmp_path / "water.tif", (heights - 4)[::2, ::2] + 0 * heights[1::2, 1::2], north_up(4, WEST - 1)
    )
    soils = write_geojson(tmp_path / "soils.geojson", [(box(0, 0, 20, 20), {"c": 25})])
    expected = safety(STRATA=tmp_path / "two.csv", WATER_DEPTH=4)
    top = {**SOIL, "DEPTH": 6, "STRATA": tmp_path / "lower.csv"}
    assert safety(**top, WATER_LEVEL_RASTER=table) == pytest.approx(expected, rel=0.003)
    mapped = {"SOILS": soils, "COHESION_FIELD": "c", "ROOT_COHESION": 5, "WATER_DEPTH": 4}
    assert safety(**{**top, **mapped}) == pytest.approx(expected, rel=1e-5)
    assert safety(**top, RU=0.3, WATER_DEPTH=0) == pytest.approx(safety(**top, RU=0.3))
    flooded = run("deepslips", **on_bank, **top, WATER_LEVEL=500)
    assert flooded["MIN_FS"] == pytest.approx(safety(**top, WATER_DEPTH=0)) and flooded.warning("above the ground")


def test_extent_and_workers_change_no_cell(tmp_path):
    given = {"DEM": write_raster(tmp_path / "dem.tif", hills((270, 20), relief=60)), **SOIL}
    given.update(MIN_VOLUME=6e4, MAX_VOLUME=1.2e5)
    whole = run_in_qgis("deepslips", {**given, "WORKERS": 2, "OUTPUT": tmp_path / "whole.tif"})
    assert not any("failed" in line for line in whole.log)
    extent = f"{WEST + 30},{WEST + 170},{NORTH - 2650},{NORTH - 2300}"
    part = run_in_qgis("deepslips", {**given, "WORKERS": 1, "EXTENT": extent, "OUTPUT": tmp_path / "part.tif"})
    cells = read_raster(tmp_path / "whole.tif")[230:265, 3:17]
    np.testing.assert_array_equal(read_raster(tmp_path / "part.tif"), cells)
    assert np.isfinite(cells).mean() > 0.5 and part["MIN_FS"] == np.nanmin(cells)


def test_ground_that_was_not_examined_never_looks_safe(run, tmp_path):
    heights = 500 + math.tan(math.radians(35)) * 10.0 * np.indices((50, 70))[1]
    heights[20:24, 20:24] = np.nan
    soils = write_geojson(tmp_path / "soils.geojson", [(box(0, 0, 55, 50), {"c": 20})])
    given = {"SOILS": soils, "COHESION_FIELD": "c", "FRICTION": 25, "UNIT_WEIGHT": 19, **VOLUMES}
    given.update(OUTPUT=tmp_path / "fs.tif", OUTPUT_SLIPS=tmp_path / "slips.gpkg")
    outcome = run("deepslips", DEM=write_raster(tmp_path / "dem.tif", heights), **given)
    assert max(slip["fs"] for slip in read_features(tmp_path / "slips.gpkg")) < 1
    safety = read_raster(tmp_path / "fs.tif")
    assert all(np.isnan(cells).all() for cells in (safety[[0, -1]], safety[:, 0], safety[19:25, 19:25], safety[:, 55:]))
    # No mass on a plane is less safe than the cohesionless infinite slope.
    assert math.tan(math.radians(25)) / math.tan(math.radians(35)) < np.nanmin(safety) <= np.nanmax(safety) < 1
    assert np.isfinite(safety[3:-3, 30:52]).all() and outcome.warning("lacks soil")


def test_masses_stay_out_of_rock(run, tmp_path, hillside):
    outcome = run("deepslips", **hillside, DEPTH=15, OUTPUT_DEPTH=tmp_path / "depth.tif")
    depth = read_raster(tmp_path / "depth.tif")
    assert 14 < np.nanmax(depth) <= 15 and np.isfinite(depth).mean() > 0.5
    assert outcome["MIN_FS"] >= 0.99 * run_in_qgis("deepslips", hillside)["MIN_FS"]


def test_a_hole_in_a_stratum_s_bottom_is_not_a_pinch_out(run, tmp_path, hillside):
    bottom = read_raster(hillside["DEM"]) - 8
    bottom[20:26, 20:26] = np.nan
    (tmp_path / "strata.csv").write_text("c,phi,gamma,bottom_raster\n5,25,19,bottom.tif\n200,40,22,\n")
    write_raster(tmp_path / "bottom.tif", bottom)
    outputs = {"OUTPUT": tmp_path / "f.tif", "REPORT": tmp_path / "r.html"}
    outcome = run("deepslips", DEM=hillside["DEM"], **VOLUMES, STRATA=tmp_path / "strata.csv", **outputs)
    assert np.isnan(read_raster(tmp_path / "f.tif")[20:26, 20:26]).all() and outcome.warning("3,600 m² lacks")


def test_a_gap_in_the_water_level_is_measured(run, tmp_path, on_bank):
    level = np.where(np.arange(100)[:, None] < 50, np.nan, np.full((100, 100), 99.0))
    water = {"WATER_LEVEL_RASTER": write_raster(tmp_path / "water.tif", level, north_up(2)), "WATER_DEPTH": 30}
    assert run("deepslips", **on_bank, **SOIL, **water).warning("WATER_LEVEL_RASTER has no-data on 2")  # hectares


def test_a_stratum_that_appears_nowhere_and_water_far_under_the_ground_draw_warnings(run, tmp_path, on_bank):
    (tmp_path / "strata.csv").write_text("name,c,phi,gamma,bottom_elevation\nweak,5,20,19,328\nfirm,30,25,19,\n")
    outcome = run("deepslips", **on_bank, STRATA=tmp_path / "strata.csv", WATER_LEVEL=1)
    assert outcome.warning("appear nowhere: weak.") and outcome.warning("20 m below all the ground")


def test_level_ground_gets_the_highest_fs(run, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", np.full((30, 30), 50.0))
    assert run("deepslips", DEM=dem, **SOIL, **VOLUMES, MAX_FS=7, REPORT=tmp_path / "r.html")["MIN_FS"] == 7


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ({"MIN_VOLUME": 400}, "at least 50,000 m³, or use a DEM with a cell size of 2 m"),
        ({"MIN_VOLUME": None}, "Give MIN_VOLUME and MAX_VOLUME"),
        ({"MAX_VOLUME": 9e4}, "more than MIN_VOLUME"),
        ({"MIN_VOLUME": 1e9, "MAX_VOLUME": 1e10}, "450 m across"),
        ({"DEPTH": 0.5}, "cuts rock"),
        ({"CRACK": 1}, "no tension crack"),
        ({"SPHERE": "1, 2, 3"}, "cannot read"),
        ({"SPHERE": "10, 45, 600, 100"}, "misses the DEM"),
        ({"SPHERE": f"{WEST + 200}, {NORTH - 200}, 2000, 100"}, "cuts no ground"),
        ({"SPHERE": f"{WEST + 200}, {NORTH - 200}, 1000, 900"}, "reaches the DEM's edge"),
        ({"SPHERE": f"{WEST + 200}, {NORTH - 200}, 300, 80"}, "overhang"),
    ],
)
def test_refusals(run, hillside, given, words):
    with pytest.raises(Refused, match=words):
        run("deepslips", **{name: value for name, value in {**hillside, **given}.items() if value is not None})


def test_a_strength_that_columns_cannot_take_is_refused(run, tmp_path, on_bank):
    (tmp_path / "strata.csv").write_text("c,phi,gamma,c_gain\n20,0,18,2\n")
    with pytest.raises(Refused, match="takes no c_gain"):
        run("deepslips", **on_bank, STRATA=tmp_path / "strata.csv")


def test_cancelling_leaves_nothing(tmp_path):
    feedback = Recorder()
    feedback.progressChanged.connect(lambda _: feedback.cancel())
    given = {"DEM": write_raster(tmp_path / "dem.tif", hills((400, 30))), **SOIL, **VOLUMES, "WORKERS": 1}
    with pytest.raises(Refused, match="Cancelled"):
        run_in_qgis("deepslips", {**given, "OUTPUT": tmp_path / "fs.tif"}, feedback)
    assert [path.name for path in tmp_path.iterdir()] == ["dem.tif"] and feedback.progress() < 30


def test_one_void_on_real_ground_is_bridged_and_turns_no_failing_cell_safe(tmp_path):
    heights = read_raster(site("medellin") / "dem.tif")[330:390, 430:490]
    given = {"COHESION": 10, "FRICTION": 28, "UNIT_WEIGHT": 18.5, "RU": 0.2, "MIN_VOLUME": 2000, "MAX_VOLUME": 8000}
    given.update(WORKERS=1, OUTPUT=tmp_path / "fs.tif")
    run_in_qgis("deepslips", {**given, "DEM": write_raster(tmp_path / "whole.tif", heights, north_up(2))})
    before = read_raster(tmp_path / "fs.tif")
    heights[30, 30] = np.nan
    outcome = run_in_qgis("deepslips", {**given, "DEM": write_raster(tmp_path / "void.tif", heights, north_up(2))})
    after = read_raster(tmp_path / "fs.tif")
    assert (before < 1).sum() > 500 and not (after[before < 1] >= 1).any()
    assert np.isnan(after[29:32, 29:32]).sum() == 1 and "4 m²" in outcome.warning("bridged")


def test_a_sphere_crosses_a_small_void_as_if_it_were_not_there(run, tmp_path, on_bank):
    heights = read_raster(on_bank["DEM"])
    heights[49:52, 42:45] = np.nan
    outcome = run("deepslips", **{**on_bank, "DEM": write_raster(tmp_path / "void.tif", heights, north_up(2))}, **SOIL)
    assert outcome["MIN_FS"] == pytest.approx(run_in_qgis("deepslips", {**on_bank, **SOIL})["MIN_FS"], rel=1e-6)
    assert "36 m²" in outcome.warning("bridged")


@pytest.fixture(scope="module")
def long_bank(tmp_path_factory):
    """A bank that fails, between level ground that does not; its rasters, and their map."""
    folder = tmp_path_factory.mktemp("bank")
    heights = 100 + 9.0 * np.clip(np.indices((20, 56))[1] - 10, 0, 6)
    rasters = {"DEM": heights, "COHESION_RASTER": np.full(heights.shape, 30.0), "WATER_LEVEL_RASTER": heights - 15}
    given = {name: write_raster(folder / f"{name}.tif", cells) for name, cells in rasters.items()}
    given.update(FRICTION=25, UNIT_WEIGHT=19, MIN_VOLUME=6e4, MAX_VOLUME=1.2e5, WORKERS=1)
    run_in_qgis("deepslips", {**given, "OUTPUT": folder / "fs.tif"})
    return rasters, given, read_raster(folder / "fs.tif")


@pytest.mark.parametrize(("seed", "name"), list(enumerate(["DEM", "COHESION_RASTER", "WATER_LEVEL_RASTER"])))
def test_a_gap_that_masses_cannot_cross_never_turns_a_failing_cell_safe(tmp_path, long_bank, seed, name):
    rasters, given, before = long_bank
    (row, column), cells = np.random.RandomState(seed).randint((4, 9), (12, 14)), rasters[name].copy()
    size = 5 if name == "DEM" else 1
    cells[row : row + size, column : column + size] = np.nan
    gapped = {**given, name: write_raster(tmp_path / "gap.tif", cells), "OUTPUT": tmp_path / "fs.tif"}
    outcome, after = run_in_qgis("deepslips", gapped), read_raster(tmp_path / "fs.tif")
    assert (before < 1).sum() > 50 and not (after[before < 1] >= 1).any()
    assert outcome.warning("not fully examined") and np.isfinite(after[5:-5, 44:50]).all()


def test_no_data_around_the_dem_is_its_edge_and_no_gap(tmp_path, long_bank):
    rasters, given, _ = long_bank
    heights = rasters["DEM"].copy()
    heights[0] = heights[:3, 20:26] = heights[:, -2:] = np.nan
    collared = {**given, "DEM": write_raster(tmp_path / "dem.tif", heights), "OUTPUT": tmp_path / "fs.tif"}
    outcome = run_in_qgis("deepslips", collared)
    assert outcome.warning("no-data around it") and not any("gap" in warning for warning in outcome.warnings)
    assert (read_raster(tmp_path / "fs.tif")[10, 30:45] > 1).all()


def test_a_slot_from_the_edge_never_turns_a_failing_cell_safe(tmp_path, long_bank):
    rasters, given, before = long_bank
    heights = rasters["DEM"].copy()
    heights[:12, 13] = np.nan
    slotted = {**given, "DEM": write_raster(tmp_path / "dem.tif", heights), "OUTPUT": tmp_path / "fs.tif"}
    outcome, after = run_in_qgis("deepslips", slotted), read_raster(tmp_path / "fs.tif")
    assert not (after[before < 1] >= 1).any()
    assert outcome.warning("not fully examined") and np.isfinite(after[5:-5, 44:50]).all()
