"""Lines as people draw them, turned into routes and profiles."""

import math

import numpy as np
import pytest

from support.earthworks import AHEAD, ORIGIN, RIGHTWARD, Site, line
from support.files import UTM, read_features, reproject, write_geojson
from support.in_qgis import Refused


def tilted(chainage, offset):
    return 100 + 0.1 * chainage + 0.3 * offset


@pytest.fixture
def cut(run, tmp_path):
    def compute(*geometries, crs=UTM, **more):
        ground = Site(tmp_path, crs)
        inputs = {"DEM": ground.raster("dem", tilted), "INPUT": ground.lines(*geometries), "HALF_WIDTH": 5, **more}
        run("crosssections", **inputs, OUTPUT=tmp_path / "out.gpkg")
        rows = read_features(tmp_path / "out.gpkg")
        for row in rows:
            points = np.array(row["geometry"].GetPoints())
            local = np.column_stack(reproject(crs, UTM, *points[:, :2].T)) - ORIGIN
            row["points"] = np.column_stack([local @ AHEAD, local @ RIGHTWARD, points[:, 2]])
        return rows

    return compute


@pytest.mark.parametrize("crs", [UTM, "EPSG:4326", "EPSG:3857", "EPSG:6933"])
def test_square_and_in_true_metres_in_any_crs(cut, tmp_path, crs):
    rows = cut(line((0, 0), (50, 0)), crs=crs, SPACING=20, HALF_WIDTH=30, OUTPUT_POINTS=tmp_path / "points.gpkg")
    assert [(row["section_id"], row["line_id"], row["chainage"]) for row in rows] == [(1, 1, 0), (2, 1, 20), (3, 1, 40)]
    for row in rows:
        chainage, offset, z = row["points"].T
        assert chainage == pytest.approx(row["chainage"], abs=0.03)
        assert offset[[0, -1]] == pytest.approx([-30, 30], abs=0.03)
        assert z == pytest.approx(tilted(chainage, offset), abs=1e-3) and len(z) > 115
    points = [point for point in read_features(tmp_path / "points.gpkg") if point["section_id"] == 2]
    assert (points[0]["distance"], points[-1]["distance"]) == (0, 60)
    assert [point["elevation"] for point in points] == pytest.approx(
        [tilted(20, p["distance"] - 30) for p in points], abs=0.02
    )


def test_without_a_spacing_each_line_is_a_section(cut):
    parts = {
        "type": "MultiLineString",
        "coordinates": [line((0, 0), (0, 9))["coordinates"], line((5, 0), (5, 9))["coordinates"]],
    }
    rows = cut(line((0, 0), (10, 0), (10, 10)), parts)
    assert [row["geometry"].Length() for row in rows] == pytest.approx([20, 9, 9], abs=0.01)


def test_shuffled_and_reversed_pieces_make_one_route_past_a_side_road(cut):
    pieces = [line((33, 0), (14, 0)), line((33, 0), (33, 25)), line((33.2, 0), (60, 0)), line((0, 0), (14, 0))]
    rows = cut(*pieces, SPACING=10)
    main = [row for row in rows if row["line_id"] == 1]
    assert [row["chainage"] for row in main] == [0, 10, 20, 30, 40, 50, 60]
    assert [row["points"][0, :2] for row in main] == [pytest.approx([row["chainage"], -5], abs=0.01) for row in main]
    assert len(rows) - len(main) == 3


@pytest.mark.parametrize(("degrees", "count"), [(360, 12), (270, 10)])
def test_loops_and_hairpins_get_radial_sections(cut, degrees, count):
    angles = np.radians(np.arange(0, degrees + 1, 2))
    rows = cut(line(*(15 * np.column_stack([np.cos(angles), np.sin(angles)]))), SPACING=15 * math.pi / 6)
    assert len(rows) == count
    for row in rows if degrees == 360 else rows[2:-2]:
        assert sorted(np.hypot(*row["points"][[0, -1], :2].T)) == pytest.approx([10, 20], abs=0.02)


def test_digitising_wobble_does_not_swing_sections(cut):
    wobble = np.random.default_rng(1).uniform(-0.3, 0.3, 61)
    for row in cut(line(*zip(range(61), wobble)), SPACING=7):
        along, across, _ = row["points"][-1] - row["points"][0]
        assert abs(math.degrees(math.atan2(along, across))) < 4


def test_sections_chain_into_the_analysis_with_their_ids(run, cut, tmp_path):
    cut(line((0, 0), (50, 0)), SPACING=25, START_CHAINAGE=300)
    soil = {"COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19}
    run("analysesections", DEM=tmp_path / "dem.tif", INPUT=tmp_path / "out.gpkg", **soil, OUTPUT=tmp_path / "fs.gpkg")
    assert [(row["section_id"], row["chainage"]) for row in read_features(tmp_path / "fs.gpkg")] == [
        (1, 300),
        (2, 325),
        (3, 350),
    ]


def test_a_line_that_leaves_the_dem_is_marked(cut):
    (row,) = cut(line((0, 0), (0, 500)))
    assert row["status"] == "leaves_dem" and row["points"][:, 2].min() >= 100


def test_lines_that_miss_the_dem(cut, tmp_path):
    elsewhere = write_geojson(tmp_path / "far.geojson", [(line((0, 0), (50, 0)), {"a": 1})], "EPSG:32633")
    with pytest.raises(Refused, match=r"does not overlap.*32633.*32632"):
        cut(INPUT=elsewhere)


def test_too_many_sections(cut):
    with pytest.raises(Refused, match="limit of 1,000,000"):
        cut(line((0, 0), (200_000, 0)), SPACING=0.1)
