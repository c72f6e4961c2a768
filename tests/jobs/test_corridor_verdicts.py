"""Ordinary ground that a regular section misses. The expected values are from section files of the same ground."""

import math

import numpy as np
import pytest
from osgeo import ogr

from slope_stability.engine.sections import Layer, Section, analyse
from support.earthworks import AHEAD, ORIGIN, RIGHTWARD, Site, line
from support.files import centres, north_up, read_features, site, write_geojson, write_raster

SOIL = {"COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19}
SAFE = ("passes", "level")


def left(*points):
    """Ground by (offset to the left, height)."""
    return lambda _, offset: np.interp(-offset, *np.transpose(points))


@pytest.fixture
def check(run, tmp_path):
    def compute(ground, length=1, size=90, cell=1, strata="", shift=0, **more):
        fine = north_up(1, ORIGIN[0] - size, ORIGIN[1] + size)
        points = np.stack(centres(fine, (2 * size, 2 * size)), axis=-1) - ORIGIN
        heights = 100 + ground(points @ AHEAD, points @ RIGHTWARD)
        heights = heights.reshape(2 * size // cell, cell, -1, cell).mean(axis=(1, 3))
        dem = write_raster(tmp_path / "dem.tif", heights, north_up(cell, fine[0], fine[3]))
        (tmp_path / "strata.csv").write_text(strata)
        inputs = {"DEM": dem, "INPUT": Site(tmp_path).lines(line((0, shift), (length, shift))), **SOIL}
        outputs = {name: tmp_path / f"{name}.gpkg" for name in ("OUTPUT", "OUTPUT_ROUTE", "OUTPUT_REMOTE")}
        if not more.get("SCOPE"):
            del outputs["OUTPUT_REMOTE"]
        outcome = run("corridor", **{**inputs, **more}, STRATA=tmp_path / "strata.csv" if strata else None, **outputs)
        outcome.rows, outcome.route, *outcome.remote = map(read_features, outputs.values())
        outcome.at = lambda chainage: next(s["verdict"] for s in outcome.route if s["from_m"] <= chainage <= s["to_m"])
        return outcome

    return compute


def late_cut(chainage, offset):
    return np.clip(-offset - 5, 0, 12) * np.clip((chainage - 44) / 2, 0, 1)


def short_cut(chainage, offset):
    return np.clip(-offset - 5, 0, 12) * (np.abs(chainage - 10) < 7)


def ravine(chainage, offset):
    noise = np.random.RandomState(0).normal(0, 0.03, chainage.shape)
    return np.minimum(np.abs(chainage - 30) * math.tan(math.radians(40)), 15) + noise


def skew_hillside(chainage, offset):
    return math.tan(math.radians(22)) * (chainage * math.sin(math.radians(60)) + offset * math.cos(math.radians(60)))


BANK = Section(
    [(-20, 15), (-17.88, 15), (0, 0), (17.88, 15), (40, 15)], [Layer("", 2, 30, 19, [(-20, -20), (40, -20)])]
)
BANK_FS = analyse(BANK).fs
STRONG = "c,phi,gamma\n50,38,20\n"
SEAM = "c,phi,gamma,bottom_elevation\n10,35,19,99.5\n0,10,19,99.2\n50,38,20,\n"
NO_TOP = dict.fromkeys(SOIL)
# The ground, its parameters, a chainage that fails, its FS (None where only a doubt is due), and the doubt unrefined.
CASES = {
    "slope goes on": (
        left((5, 0), (9, 6), (25, 6), (325, 156)),
        {"COHESION": 20, "FRICTION": 28, "size": 420},
        *(0, pytest.approx(1.25, rel=0.015), "touches_end"),
    ),
    "deep clay": (
        left((5, 0), (305, 150)),
        {"DRAINAGE": 1, "UNDRAINED_STRENGTH": 170, "DEPTH": 30, "size": 420},
        *(0, pytest.approx(0.94, rel=0.03), "touches_end"),
    ),
    "veneer": (
        left((5, 0), (20, 10)),
        {"COHESION": 1, "FRICTION": 28, "UNIT_WEIGHT": 18, "DEPTH": 0.8, "strata": STRONG},
        *(0, pytest.approx(1.0, rel=0.04), "thin_soil"),
    ),
    "seam": (left((5, 0), (25, 10)), {**NO_TOP, "strata": SEAM}, 0, pytest.approx(1.31, rel=0.02), "weak_stratum"),
    "cut at the end": (late_cut, {"length": 59}, 55, "under 1", "worse_between"),
    "cut between sections": (short_cut, {"length": 21}, 9, "under 1", "worse_between"),
    "ravine": (ravine, {"COHESION": 2, "length": 21}, 20, pytest.approx(BANK_FS, rel=0.03), "skew"),
    "skew hillside": (
        skew_hillside,
        {"COHESION": 0, "FRICTION": 38, "RU": 0.25, "TARGET_FS": 1.4},
        *(0, pytest.approx(1.37, rel=0.01), "skew"),
    ),
}


@pytest.mark.parametrize("name", CASES)
def test_ground_that_a_regular_section_misses_is_found_or_doubted(check, name):
    ground, parameters, chainage, fs, doubt = CASES[name]
    refined = check(ground, **parameters)
    assert refined.at(chainage) == "fails"
    assert refined["MIN_FS"] < 1 if fs == "under 1" else refined["MIN_FS"] == fs
    plain = check(ground, **parameters, REFINE=False)
    assert plain.at(chainage) not in SAFE
    assert {row["kind"] for row in plain.rows} == {"regular"}
    assert any(doubt in (row["doubts"] or "") for row in plain.rows)


def test_regular_sections_keep_their_ids_and_sound_ground_still_passes(check):
    found = check(late_cut, length=59)
    regular = [(row["section_id"], row["chainage"]) for row in found.rows if row["kind"] == "regular"]
    assert regular == [(1, 0), (1, 0), (2, 20), (2, 20), (3, 40), (3, 40)]
    assert min(row["section_id"] for row in found.rows if row["kind"] != "regular") == 4
    assert max(row["chainage"] for row in found.rows) == pytest.approx(59, abs=0.05)
    assert found.at(25) in SAFE


@pytest.mark.parametrize("cell", [3, 5, 30])
def test_a_face_that_the_cells_smooth_away_is_doubtful(check, cell):
    found = check(left((5, 0), (10, 5)), cell=cell, length=21)
    assert {stretch["verdict"] for stretch in found.route} <= {"doubtful", "fails"}
    assert any("coarse_dem" in (row["doubts"] or "") or not row["passes"] for row in found.rows)


def test_so_is_one_between_two_sections(check):
    def short_face(chainage, offset):
        return np.clip(-offset - 5, 0, 5) * np.clip((20 - np.abs(chainage - 30)) / 12, 0, 1)

    assert check(short_face, cell=5, length=60, SPACING=60).at(30) not in SAFE


def test_a_large_smooth_slope_passes_on_coarse_cells(check):
    assert check(left((5, 0), (45, 12)), cell=3).at(0) == "passes"


def test_every_doubt_counts(check, tmp_path):
    depth = Site(tmp_path).raster("depth", lambda _, offset: np.where((offset < -5) & (offset > -17), 0.0, 3))
    ground = left((5, 0), (17, 10), (317, 55))
    for refine in (True, False):
        row = check(ground, DEPTH=3, DEPTH_RASTER=depth, REFINE=refine).rows[0]
        assert row["verdict"] == "doubtful" and "bare_rock" in row["doubts"].split(",")
    assert "touches_end" in row["doubts"]


def test_a_centreline_off_the_formation_still_finds_the_fill_and_draws_a_warning(check):
    found = check(left((-12, -6), (-3, 0), (3, 0), (13, 10)), COHESION=4, shift=5)
    assert found.rows[1]["fs"] == pytest.approx(1.40, rel=0.02)
    assert found.warning("off the formation")


def test_a_centreline_that_climbs_impossibly_draws_a_warning(check):
    assert check(ravine, length=21, REFINE=False).warning("climbs")


@pytest.mark.parametrize(("crest", "verdict"), [(8, "passes"), (12, "doubtful"), (40, "doubtful")])
def test_a_side_ends_at_the_data_and_is_doubtful_only_if_its_slope_may_go_on(check, crest, verdict):
    """A crest at 12 m may be a bench: a 5 m face behind it would lie at 25° from the road. At 8 m, at under 20°."""

    def strip(chainage, offset):
        return np.where(np.abs(offset) < 19, left((5, 0), (crest, (crest - 5) / 2))(chainage, offset), np.nan)

    found = check(strip)
    assert [row["verdict"] for row in found.rows] == [verdict, "level"]
    assert found.rows[0]["geometry"].Length() < 19


def test_the_route_is_judged_by_what_threatens_it(check):
    """On the left a cut, and a worse slump behind a knoll. On the right a fill, and a worse bank far beyond it."""
    ground = left((-45, -8), (-41, -4), (-10, -4), (-4, 0), (8, 0), (15, 5), (38, 5), (42, 0), (60, 0))
    everything, threats = check(ground), check(ground, SCOPE=1)
    assert [row["threat"] for row in everything.rows] == ["remote", "remote"]
    cut, fill = threats.rows
    assert (cut["threat"], cut["distance"]) == ("runs_out", pytest.approx(3, abs=0.6))
    assert (fill["threat"], fill["distance"]) == ("undercuts", 0)
    assert cut["fs"] > everything.rows[0]["fs"] and fill["fs"] > everything.rows[1]["fs"]
    (remote,) = threats.remote
    assert [row["fs"] for row in remote] == pytest.approx([row["fs"] for row in everything.rows], rel=0.003)
    assert min(row["distance"] for row in remote) > 25


@pytest.mark.parametrize(("angle", "verdict"), [(10, "fails"), (20, "passes")])
def test_debris_runs_as_far_as_the_travel_angle(check, angle, verdict):
    """The head of the slip is 8 m up and some 33 m from the formation: 14°."""
    assert check(left((30, 0), (36, 8)), SCOPE=1, TRAVEL_ANGLE=angle).at(0) == verdict


@pytest.fixture
def quebec(run, tmp_path):
    """The section at a chainage, from the road within 20 m of it."""
    (tmp_path / "strata.csv").write_text("c,phi,gamma,bottom_depth\n8,34,21,8\n")
    source = ogr.Open(str(site("quebec") / "j5gr_centerline_971487.gpkg"))
    road = source.GetLayerByName("corrected").GetNextFeature()
    crs = f"EPSG:{source.GetLayerByName('corrected').GetSpatialRef().GetAuthorityCode(None)}"
    points = np.array(ogr.ForceToLineString(road.geometry().Clone()).GetPoints())[:, :2]
    along = np.append(0, np.hypot(*np.diff(points, axis=0).T).cumsum())
    soil = {"COHESION": 2, "FRICTION": 30, "UNIT_WEIGHT": 19, "DEPTH": 2, "STRATA": tmp_path / "strata.csv"}
    model = {**soil, "WATER_DEPTH": 1, "TRAFFIC_LOAD": 12, "FORMATION_WIDTH": 6}

    def left_side(chainage, **more):
        part = np.column_stack([np.interp(chainage + np.arange(-20, 21), along, values) for values in points.T])
        path = write_geojson(
            tmp_path / "road.geojson", [({"type": "LineString", "coordinates": part.tolist()}, {"a": 1})], crs
        )
        inputs = {"DEM": site("quebec") / "j5gr_dtm.tif", "INPUT": path, "REFINE": False}
        run("corridor", **{**inputs, **model, **more}, OUTPUT=tmp_path / "out.gpkg")
        return next(
            row for row in read_features(tmp_path / "out.gpkg") if (row["section_id"], row["side"]) == (2, "left")
        )

    return left_side


def test_on_quebec_a_slump_behind_a_knoll_neither_fails_the_road_nor_hides_a_slide(quebec):
    slump, threat = quebec(840), quebec(840, SCOPE=1)
    assert (slump["threat"], slump["passes"], threat["passes"]) == ("remote", False, True)
    slide = quebec(220, SCOPE=1, HALF_WIDTH=70)
    assert slide["passes"] is False and slide["threat"] != "remote" and slide["slip_area"] > 30


def test_on_quebec_a_slip_held_by_the_reach_says_so(quebec):
    row = quebec(320, REACH=10)
    assert row["fs"] == pytest.approx(1.34, abs=0.01) and "held_by_limit" in row["doubts"]
