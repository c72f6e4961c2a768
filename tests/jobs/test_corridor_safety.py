"""Traffic, a wider spacing and gaps in the data never make ground look safer."""

import json
import shutil

import numpy as np
import pytest
from osgeo import ogr

from slope_stability.engine.sections import Layer, SearchLimits, Section, Surcharge, analyse
from support.files import NORTH, ROOT, WEST, centres, north_up, read_features, site, write_geojson, write_raster
from support.in_qgis import run_in_qgis

SOIL = {"COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19}
SAFE = ("passes", "level")


def along(*points):
    return lambda chainage, _: np.interp(chainage, *np.transpose(points))


def left(*points):
    return lambda _, offset: np.interp(offset, *np.transpose(points))


def piece(start, end, **fields):
    return {"type": "LineString", "coordinates": [[WEST + start, NORTH], [WEST + end, NORTH]]}, {"n": 1, **fields}


def raster(path, values, size=130):
    """`values` is a function of the chainage and the offset to the left of a road that runs east."""
    transform = north_up(1, WEST - size, NORTH + size)
    x, y = centres(transform, (2 * size, 2 * size))
    return write_raster(path, values(x - WEST, y - NORTH), transform)


def with_void(values, is_void):
    return lambda *place: np.where(is_void(*place), np.nan, values(*place))


@pytest.fixture
def check(run, tmp_path):
    def compute(ground, *pieces, both=True, **more):
        road = write_geojson(tmp_path / "road.geojson", pieces or [piece(0, 1)])
        dem = raster(tmp_path / "dem.tif", lambda *place: 100 + ground(*place))
        outputs = {"OUTPUT": tmp_path / "out.gpkg", "OUTPUT_ROUTE": tmp_path / "route.gpkg"}
        values = {"DEM": dem, "INPUT": road, **SOIL, "WORKERS": 1, **more, **outputs}
        outcome = run("corridor", **values) if both else run_in_qgis("corridor", values)
        outcome.rows, outcome.route = map(read_features, outputs.values())
        outcome.at = lambda chainage: next(s for s in outcome.route if s["from_m"] <= chainage <= s["to_m"])
        places = [(row["line_id"], row["chainage"], row["side"]) for row in outcome.rows]
        assert len(set(places)) == len(places)
        return outcome

    return compute


def part_of(path, start, end, to):
    """Of the first line of a real site."""
    source = ogr.Open(str(path))
    feature = source.GetLayer().GetNextFeature()
    points = np.array(feature.geometry().GetPoints())[:, :2]
    distances = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    at = [start, *distances[(distances > start) & (distances < end)], end]
    part = np.column_stack([np.interp(at, distances, values) for values in points.T]).tolist()
    crs = f"EPSG:{source.GetLayer().GetSpatialRef().GetAuthorityCode(None)}"
    return write_geojson(to, [({"type": "LineString", "coordinates": part}, {"n": 1})], crs)


def test_traffic_does_not_hold_up_a_cut_in_clay(check):
    clay = {"DRAINAGE": 1, "UNDRAINED_STRENGTH": 27, "DEPTH": 14, "FACTORS": 1, "TARGET_FS": 1, "FORMATION_WIDTH": 20}
    found = check(left((-22, 6), (-10, 0), (10, 0), (22, 6)), **clay, TRAFFIC_LOAD=20)
    assert found["MIN_FS"] == pytest.approx(0.971, abs=0.001) and found.at(0)["verdict"] == "fails"


def test_traffic_stands_on_the_approach_to_a_bridge_and_not_under_it(check):
    # As the DEM has it: the crest and the toe lie between cell centres.
    bank = [(-30, 0), (9.5, 0), (10.5, -0.4), (19.5, -7.6), (20.5, -8), (30, -8)]
    soil, water = Layer("", 5, 30, 19, [(-30, -50), (30, -50)]), [(x, z - 2) for x, z in bank]
    alone = analyse(Section(bank, [soil], water, surcharges=[Surcharge(-30, 10, 20)], limits=SearchLimits(1))).fs
    ravine = along((10, 0), (20, -8), (30, -8), (40, 0))
    found = check(ravine, piece(4, 10), piece(10, 40, bridge="yes"), WATER_DEPTH=2, TRAFFIC_LOAD=20, HALF_WIDTH=15)
    assert found["MIN_FS"] == pytest.approx(alone, rel=0.005) and alone == pytest.approx(1.002, rel=0.005)
    assert not any("off_ground" in (row["doubts"] or "") for row in found.rows)
    # The small slip under the traffic must not clear ground that the failing bank lies beside.
    assert {row["verdict"] for row in found.rows if row["kind"] == "regular" and row["fs"]} == {"doubtful"}


@pytest.mark.parametrize("height", [-4, 4], ids=["bridge", "tunnel"])
def test_a_route_is_doubtful_wherever_it_leaves_the_ground_unmarked(check, height):
    """The soil is strong, and no regular section stands on a bank."""
    ground = along((22, 0), (28, height), (72, height), (78, 0))
    found = check(ground, piece(0, 100), COHESION=90, TRAFFIC_LOAD=20, SPACING=50, HALF_WIDTH=10, REFINE=False)
    assert {found.at(chainage)["verdict"] for chainage in range(23, 78)} == {"doubtful"}
    assert [row["status"] == "off_ground" for row in found.rows[::2]] == [False, True, False]
    assert [len(json.loads(row["section"])["surcharges"]) for row in found.rows[::2]] == [1, 0, 1]
    assert found.warning("leaves the ground at 1 place")


@pytest.mark.parametrize(
    ("deck", "warning"),
    [(100, "22 to 78 m of route 1"), (147, "Check their unit and datum"), (0, None)],
    ids=["level", "on another datum", "no heights"],
)
def test_a_line_s_own_heights_show_a_viaduct_over_a_gentle_valley(check, deck, warning):
    """The valley's sides fall at 1 in 10, so it is over 2 m deep from 21 to 79 m. The line is read every 2 m."""
    road = {"type": "LineString", "coordinates": [[WEST + at, NORTH, deck] for at in (0, 100)]}, {"n": 1}
    quick = {"COHESION": 90, "SPACING": 50, "HALF_WIDTH": 10, "REFINE": False, "both": deck == 100}
    found = check(along((1, 0), (50, -4.9), (99, 0)), road, **quick)
    assert [row["status"] == "off_ground" for row in found.rows[::2]] == [False, deck == 100, False]
    assert found.warning(warning) if warning else not any("heights" in said for said in found.warnings)


def test_the_weakest_place_of_brittany_is_said_to_be_off_the_ground(run, tmp_path):
    road = part_of(site("brittany") / "centreline.gpkg", 410, 435, tmp_path / "road.geojson")
    inputs = {"DEM": site("brittany") / "dem.tif", "INPUT": road, "SCOPE": 1, "HALF_WIDTH": 25, "WORKERS": 1}
    run("corridor", **inputs, **SOIL, OUTPUT=tmp_path / "out.gpkg")
    weakest = min(read_features(tmp_path / "out.gpkg"), key=lambda row: row["fs"] or 99)
    assert weakest["status"] == "off_ground" and "leaves the ground" in weakest["note"]


@pytest.mark.parametrize(
    ("name", "dem", "road", "bridges"),
    [
        ("brittany", "dem.tif", "centreline.gpkg", "417 to 431 m of route 1, 709 to 733 m of route 1."),
        ("quebec", "j5gr_dtm.tif", "j5gr_centerline_971487.gpkg|layername=corrected", None),
        ("m3", "dem.tif", "centreline.gpkg", None),
        ("slovenia", "dem.tif", "centreline.gpkg", None),
    ],
)
def test_of_the_real_routes_only_brittany_leaves_the_ground(tmp_path, name, dem, road, bridges):
    inputs = {"DEM": site(name) / dem, "INPUT": f"{site(name)}/{road}", "SPACING": 5000, "WORKERS": 1}
    # With no zones the route is read, but no section is solved.
    zones = write_geojson(tmp_path / "zones.geojson", [(None, {"n": 1})])
    outcome = run_in_qgis("corridor", {**inputs, **SOIL, "ZONES": zones, "OUTPUT": tmp_path / "out.gpkg"})
    said = [warning for warning in outcome.warnings if "leaves the ground" in warning]
    assert [bridges in warning for warning in said] == ([True] if bridges else [])


def test_the_least_fs_of_slovenia_does_not_depend_on_the_spacing(run, tmp_path):
    """A section every 2 m gives 1.085."""
    road = part_of(site("slovenia") / "centreline.gpkg", 370, 395, tmp_path / "road.geojson")
    soil = {"COHESION": 4, "FRICTION": 28, "UNIT_WEIGHT": 19, "WATER_DEPTH": 2, "FORMATION_WIDTH": 5, "SCOPE": 1}
    inputs = {"DEM": site("slovenia") / "dem.tif", "INPUT": road, "TARGET_FS": 1.3, "SPACING": 10, "WORKERS": 1}
    assert run("corridor", **inputs, **soil, OUTPUT=tmp_path / "out.gpkg")["MIN_FS"] == pytest.approx(1.085, rel=0.03)


def test_a_fall_line_is_searched_though_a_like_one_barely_passes(tmp_path):
    """On part of the first of tools/random_terrains. With a section every 2 m, a line at 10 m has FS 1.493."""
    line = {
        "type": "LineString",
        "coordinates": [[499985.176031222, 5000002.291276866], [499995.552809367, 5000000.687383059]],
    }
    road = write_geojson(tmp_path / "road.geojson", [(line, {"n": 1})], "EPSG:32632")
    soil = {"COHESION": 3.626203127, "FRICTION": 29.914504572, "UNIT_WEIGHT": 19}
    dem = shutil.copy(ROOT / "tests/data/knoll.tif", tmp_path)  # QGIS writes its statistics beside it
    inputs = {"DEM": dem, "INPUT": road, "SPACING": 10, "HALF_WIDTH": 20, "WORKERS": 1}
    run_in_qgis("corridor", {**inputs, **soil, "OUTPUT": tmp_path / "out.gpkg"})
    assert "fails" in [row["verdict"] for row in read_features(tmp_path / "out.gpkg") if row["chainage"] > 9]


def test_a_station_between_two_batches_has_one_row(check):
    """Three posts make a batch, and the only cut is halfway from the third to the fourth."""
    found = check(lambda x, y: np.clip(y - 5, 0, 6) * (np.abs(x - 10) < 1), piece(0, 12), SPACING=4, HALF_WIDTH=15)
    (row,) = (row for row in found.rows if row["kind"] == "added" and row["chainage"] == 10)
    assert (row["verdict"], row["from_m"], row["to_m"]) == ("fails", 9, 11)


KNOLL = left((15, 0), (20, 6), (25, 0))


@pytest.mark.parametrize(
    ("ground", "is_void"),
    [
        (KNOLL, lambda x, y: (y > 14) & (y < 26)),
        (KNOLL, lambda x, y: (y > 12) & (y < 90)),
        (KNOLL, lambda x, y: (y > 12) & (np.abs(x) < 20)),
        (left((70, 0), (105, 45)), lambda x, y: (y > 58) & (y < 60)),
    ],
    ids=["level beyond it", "past the half width", "a notch", "before a hill"],
)
def test_a_void_that_hides_a_failing_slope_is_a_doubt(check, ground, is_void):
    """Each slope is steeper than 50°, which this soil cannot hold."""
    assert check(with_void(ground, is_void)).at(0)["status"] == "near_void"


def test_a_void_beside_the_road_is_a_doubt_to_each_side_too_though_it_reaches_past_the_half_width(check):
    """A face in it may run down to the road at any angle."""
    ground = with_void(left((6, 0), (26, 6)), lambda x, y: (np.abs(x - 21) < 5) & (y > 6) & (y < 40))
    found = check(ground, piece(0, 60), both=False, HALF_WIDTH=30, SPACING=30, TARGET_FS=1.3)
    assert [found.at(chainage)["verdict"] for chainage in (12, 31, 55)] == ["doubtful", "doubtful", "passes"]


@pytest.mark.parametrize(("edge", "status"), [(12, "near_void"), (18, "flat")])
def test_level_ground_at_the_edge_of_the_data_is_in_doubt_only_close_to_the_road(check, edge, status):
    """Debris from the crest of a 5 m cut at 45° gets 5 / tan 20° - 5 = 8.7 m past its toe. The road ends at 5 m."""
    found = check(with_void(left((0, 0)), lambda x, y: y > edge), both=False)
    assert found.rows[0]["status"] == status
    assert "data ends 1" in found.rows[0]["note"] and found.warning("edge of the data")


@pytest.mark.parametrize("seed", [0, 3])
def test_cropping_the_dem_never_turns_a_failing_side_into_a_passing_one(check, seed):
    """Wherever the DEM ends, if the slope is beside the road; otherwise once it shows 2 m of the slope."""
    random, is_far = np.random.RandomState(seed), seed // 2
    toe, height = random.randint(25, 35) if is_far else random.randint(5, 13), random.choice([-1, 1]) * 25
    # This soil, with a friction angle of 30°, cannot hold 25 m at 34° or more with an FS of 1.5.
    ground = left((toe, 0), (toe + 25 * random.uniform(1, 1.5), height))
    for edge in (toe + 2, random.uniform(toe + 2, 50) if is_far else random.uniform(5, toe)):
        cropped = with_void(ground, lambda x, y, edge=edge: y > edge)
        assert check(cropped, both=False, SCOPE=seed % 2).rows[0]["verdict"] not in SAFE


@pytest.mark.parametrize("seed", [1])
def test_worse_ground_or_a_void_never_turns_failing_into_passing(check, tmp_path, seed):
    random = np.random.RandomState(seed)
    toe, height, run = random.uniform(5, 12), random.choice([-1, 1]) * random.uniform(5, 7), random.uniform(5, 7)
    ground, middle = left((toe, 0), (toe + run, height)), toe + random.uniform(0, run)
    radius = random.uniform(1, 10)

    def holed(values):
        return with_void(values, lambda x, y: np.hypot(x, y - middle) < radius)

    given = {"both": False, "HALF_WIDTH": 30}
    first = check(ground, **given)
    assert first.at(0)["verdict"] == "fails"
    for change in ({"TRAFFIC_LOAD": 30}, {"WATER_DEPTH": random.uniform(0, 3)}, {"KH": random.uniform(0, 0.2)}):
        assert check(ground, **given, **change)["MIN_FS"] <= first["MIN_FS"] * (1 + 1e-6)
    cohesion = raster(tmp_path / "c.tif", holed(lambda x, _: 5 + 0 * x))
    assert check(ground, **given, COHESION=None, COHESION_RASTER=cohesion).at(0)["verdict"] not in SAFE
    assert check(holed(ground), **given).at(0)["verdict"] not in SAFE
