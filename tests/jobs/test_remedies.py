"""From a corridor check to repairs, quantities and lines on the map."""

import json
import math
import re
import shutil

import numpy as np
import pytest
from osgeo import gdal

from slope_stability.engine.sections import analyse, read_section, section_from_dict
from support.earthworks import AHEAD, ORIGIN, RIGHTWARD, Site, line
from support.files import ROOT, UTM, read_features, reproject
from support.in_qgis import Refused, run_in_qgis
from support.outside_qgis import environment, python, run_command
from tools.local_cluster import LocalCluster

SOIL = {"COHESION": 8, "FRICTION": 25, "UNIT_WEIGHT": 20, "WATER_DEPTH": 2}
# A cut 8 m high at 1 in 1.5 on the right, and a fill as high on the left.
SIDELONG = [[-200, 92], [-18, 92], [-6, 100], [6, 100], [18, 108], [200, 108]]
RELEASED = ROOT / "tests/data/releases/88783e0/sections.gpkg"


@pytest.fixture(scope="module")
def checked(tmp_path_factory):
    folder = tmp_path_factory.mktemp("checked")
    site = Site(folder)
    inputs = {"DEM": site.raster("dem", SIDELONG), "INPUT": site.road(20), "HALF_WIDTH": 42, "TARGET_FS": 1.4, **SOIL}
    run_in_qgis("corridor", {**inputs, "OUTPUT": folder / "sections.gpkg", "OUTPUT_FOLDER": folder / "files"})
    return folder / "sections.gpkg"


def copied(source, path, fields="*", **options):
    """The right side of the first chainage."""
    query = f"SELECT {fields} FROM sections WHERE side = 'right' AND chainage = 0"
    gdal.VectorTranslate(str(path), str(source), SQLStatement=query, layerName=path.stem, **options).FlushCache()
    return path


def chainages_and_offsets(feature, crs=UTM):
    points = np.array(feature["geometry"].GetPoints())
    return ((np.column_stack(reproject(crs, UTM, *points.T[:2])) - ORIGIN) @ np.column_stack([AHEAD, RIGHTWARD])).T


def test_ground_that_the_route_does_not_stand_on_gets_no_repair(checked, tmp_path):
    fields = "geom, section_id, chainage, side, fs, target_fs, from_m, to_m, section, 'skew,off_ground' AS doubts"
    outputs = {"OUTPUT": tmp_path / "r.gpkg", "OUTPUT_STRETCHES": tmp_path / "s.gpkg", "REPORT": tmp_path / "r.html"}
    inputs = {"INPUT": copied(checked, tmp_path / "bridge.gpkg", fields), "WORKERS": 1}
    outcome = run_in_qgis("remedies", {**inputs, **outputs})
    assert (outcome["FAILING"], outcome["UNREPAIRED"]) == (1, 1) and outcome.warning("leave the ground")
    assert [(row["amount"], "leave the ground" in row["note"]) for row in read_features(outputs["OUTPUT"])] == [
        (None, True)
    ] * 4
    assert {row["volume"] for row in read_features(outputs["OUTPUT_STRETCHES"])} == {None}
    assert "leave the ground in no. 1" in outputs["REPORT"].read_text(encoding="utf-8")


def test_a_cut_and_a_fill_are_repaired_measured_mapped_and_reported(checked, tmp_path):
    names = {"OUTPUT": "r.gpkg", "OUTPUT_STRETCHES": "s.gpkg", "OUTPUT_LINES": "l.gpkg", "OUTPUT_FOLDER": "files"}
    outputs = {key: tmp_path / name for key, name in {**names, "REPORT": "r.html", "OUTPUT_DXF": "r.dxf"}.items()}
    outcome = run_in_qgis("remedies", {"INPUT": checked, "TARGET_FS": 1.4, "WORKERS": 2, **outputs})
    assert (outcome["FAILING"], outcome["UNREPAIRED"]) == (4, 0)
    assert not any("worker process failed" in message for message in outcome.log)
    rows = {(row["chainage"], row["side"], row["remedy"]): row for row in read_features(outputs["OUTPUT"])}
    assert len(rows) == 16
    for (chainage, side, remedy), row in rows.items():
        if remedy == "drain" or (side, remedy) == ("right", "berm"):
            assert (row["amount"], row["area"], row["section"]) == (None, None, None) and row["fs"] < 1.4
            assert ("formation" if remedy == "berm" else "Drainage is not enough") in row["note"]
        elif chainage == 0:
            assert 1.4 <= analyse(read_section(row["file"])).fs == row["fs"] <= 1.02 * 1.4

    stretches = {(row["side"], row["remedy"]): row for row in read_features(outputs["OUTPUT_STRETCHES"])}
    lines = {(row["side"], row["remedy"], row["line"]): row for row in read_features(outputs["OUTPUT_LINES"])}
    assert (len(stretches), len(lines)) == (8, 6)
    assert (stretches["right", "berm"]["volume"], stretches["right", "berm"]["complete"]) == (None, False)
    for side, sign, edge, level in (("right", 1, "crest", 108), ("left", -1, "toe", 92)):
        row, stretch = rows[0, side, "regrade"], stretches[side, "regrade"]
        moved = 8 / math.tan(math.radians(row["amount"])) - 12
        assert (row["area"], row["land_take"]) == pytest.approx((4 * moved, moved), rel=0.06)
        assert (stretch["from_m"], stretch["to_m"]) == pytest.approx((0, 20), abs=0.05)
        assert (stretch["volume"], stretch["land_area"]) == pytest.approx((80 * moved, 20 * moved), rel=0.06)
        for feature in (stretch, lines[side, "regrade", edge]):
            chainages, offsets = chainages_and_offsets(feature)
            assert chainages[[0, -1]] == pytest.approx([0, 20], abs=0.05)
            assert offsets == pytest.approx(sign * (18 + moved), abs=0.4)
        assert lines[side, "regrade", edge]["geometry"].GetZ(0) == pytest.approx(level, abs=0.01)

    report = outputs["REPORT"].read_text(encoding="utf-8")
    assert "2 stretches, 40 m of slope in all, need repair." in report and report.count("<img") == 3
    drawing = gdal.OpenEx(str(outputs["OUTPUT_DXF"]))
    layers = [feature["Layer"] for feature in drawing.GetLayer(0)]
    assert (layers.count("GROUND"), layers.count("SLIP"), layers.count("EXISTING_GROUND")) == (10, 10, 6)


def test_a_layer_of_the_first_release_in_qgis_and_outside(run, tmp_path):
    outputs = {"OUTPUT": tmp_path / "r.gpkg", "OUTPUT_STRETCHES": tmp_path / "s.gpkg"}
    run("remedies", INPUT=RELEASED, TARGET_FS=1.2, REMEDIES="regrade, 3", **outputs)
    failing = [(row["section_id"], row["side"]) for row in read_features(RELEASED) if row["fs"] < 1.2]
    rows = read_features(outputs["OUTPUT"])
    assert [(row["section_id"], row["side"], row["remedy"]) for row in rows] == [
        (*place, remedy) for place in failing for remedy in ("regrade", "support")
    ]
    assert "does not meet the ground before the end of the section" in rows.pop(2)["note"]
    for row in rows:
        section = section_from_dict(json.loads(row["section"]))
        assert (section.limits.route.side, section.limits.entry_range) == (row["side"], None)
        assert 1.2 <= analyse(section).fs <= 1.02 * 1.2
    assert read_features(outputs["OUTPUT_STRETCHES"])[0]["volume"] > 0


def test_a_shapefile_in_degrees_finds_its_section_files_beside_it(checked, tmp_path):
    layer = copied(checked, tmp_path / "moved.shp", "geom, section_id, chainage, side, fs, file", dstSRS="EPSG:4326")
    source = gdal.OpenEx(str(layer), gdal.OF_UPDATE)
    name = read_features(layer)[0]["file"].rpartition("/")[2]
    source.ExecuteSQL(f"UPDATE moved SET file = 'D:\\job\\files\\{name}'", dialect="SQLite")
    source = None
    inputs = {"INPUT": layer, "REMEDIES": "regrade", "OUTPUT_LINES": tmp_path / "l.gpkg", "OUTPUT": tmp_path / "r.shp"}
    with pytest.raises(Refused, match="Put its folder back"):
        run_in_qgis("remedies", inputs)
    shutil.copytree(checked.parent / "files", tmp_path / "files")
    run_in_qgis("remedies", inputs)
    (row,) = read_features(tmp_path / "r.shp")
    assert 1.5 <= row["fs"] <= 1.53
    crest = next(row for row in read_features(tmp_path / "l.gpkg") if row["line"] == "crest")
    chainages, offsets = chainages_and_offsets(crest, "EPSG:4326")
    assert offsets == pytest.approx(6 + 8 / math.tan(math.radians(row["amount"])), abs=0.4)
    assert chainages == pytest.approx([-2, 0, 2], abs=0.02)


def test_a_drawn_section_is_cut_back_and_has_no_volume(tmp_path):
    site = Site(tmp_path)
    drawn = {"DEM": site.raster("dem", SIDELONG), "INPUT": site.lines(line((10, 45), (10, -3))), **SOIL}
    run_in_qgis("analysesections", {**drawn, "OUTPUT": tmp_path / "sections.gpkg"})
    outputs = {"OUTPUT": tmp_path / "r.gpkg", "OUTPUT_STRETCHES": tmp_path / "s.gpkg", "REPORT": tmp_path / "r.html"}
    run_in_qgis("remedies", {"INPUT": tmp_path / "sections.gpkg", "REMEDIES": "regrade", **outputs})
    (row,), (stretch,) = read_features(outputs["OUTPUT"]), read_features(outputs["OUTPUT_STRETCHES"])
    assert chainages_and_offsets(row)[1] == pytest.approx([6, 6 + 8 / math.tan(math.radians(row["amount"]))], abs=0.4)
    assert (row["side"], stretch["volume"], stretch["complete"]) == (None, None, True)


def test_the_formation_width_sets_the_room_for_a_berm(checked, tmp_path):
    inputs = {"INPUT": copied(checked, tmp_path / "one.gpkg"), "REMEDIES": "berm", "OUTPUT": tmp_path / "r.gpkg"}
    run_in_qgis("remedies", {**inputs, "FORMATION_WIDTH": 12})
    assert read_features(tmp_path / "r.gpkg")[0]["note"].startswith("There is no room for a berm")


def test_nothing_failing_is_no_error(run, checked, tmp_path):
    outcome = run("remedies", INPUT=checked, TARGET_FS=0.9, OUTPUT=tmp_path / "r.gpkg", REPORT=tmp_path / "r.html")
    assert (outcome["FAILING"], read_features(tmp_path / "r.gpkg")) == (0, [])
    assert "No repair is needed" in (tmp_path / "r.html").read_text(encoding="utf-8")


def test_bad_input_says_what_to_give(run, checked, tmp_path):
    bare = copied(checked, tmp_path / "bare.gpkg", "geom, section_id, side, fs")
    for inputs, message in (
        ({"INPUT": checked.with_name("road.geojson")}, "not a layer of analysed sections"),
        ({"INPUT": bare}, "saved as a GeoPackage or made with OUTPUT_FOLDER"),
        ({"INPUT": checked, "REMEDIES": "drain, nails"}, "REMEDIES has 'nails'; choose from 0 drain"),
        ({"INPUT": checked, "FILL_FRICTION": 35}, "needs both FILL_FRICTION and FILL_UNIT_WEIGHT"),
    ):
        with pytest.raises(Refused, match=re.escape(message)):
            run("remedies", **inputs, OUTPUT=tmp_path / "r.gpkg")
    assert not (tmp_path / "r.gpkg").exists()


def test_with_design_cases_and_on_a_cluster(tmp_path):
    site, cases = Site(tmp_path), tmp_path / "cases.csv"
    cases.write_text("name,target_fs,water_depth,kh\nlong term,1.4,4,\nearthquake,1.2,4,0.15\n")
    inputs = {"DEM": site.raster("dem", SIDELONG[2:]), "INPUT": site.road(1), "CASES": cases, "REFINE": False, **SOIL}
    run_in_qgis("corridor", {**inputs, "HALF_WIDTH": 42, "OUTPUT": tmp_path / "sections.gpkg"})
    with LocalCluster(python(), environment(), 1) as cluster:
        flags = ("--remedies", "regrade", "--output", tmp_path / "r.gpkg", "--scheduler", cluster.address)
        done = run_command("remedies", tmp_path / "sections.gpkg", *flags)
    assert done.returncode == 0, done.stderr
    row = read_features(tmp_path / "r.gpkg")[0]
    margins = {
        c["name"]: analyse(section_from_dict(c["section"])).fs / c["target_fs"] for c in json.loads(row["cases"])
    }
    assert (row["case"], row["target_fs"]) == ("earthquake", 1.2)
    assert 1 <= margins["earthquake"] <= 1.02 < margins["long term"]


def test_a_layer_that_may_lack_design_cases_gives_doubtful_repairs(run, tmp_path):
    site, cases = Site(tmp_path), tmp_path / "cases.csv"
    cases.write_text("name,target_fs,water_depth,kh\nlong term,1.6,4,\nearthquake,1.2,4,0.15\n")
    inputs = {"DEM": site.raster("dem", SIDELONG[2:]), "INPUT": site.road(1), "CASES": cases, "REFINE": False, **SOIL}
    whole, by_case, filtered = (tmp_path / f"{name}.gpkg" for name in ("whole", "by_case", "filtered"))
    run_in_qgis("corridor", {**inputs, "HALF_WIDTH": 42, "OUTPUT": whole, "OUTPUT_CASES": by_case})
    gdal.VectorTranslate(str(filtered), str(by_case), where="\"case\" = 'long term'")

    def repairs(layer):
        outputs = {"OUTPUT": tmp_path / f"{layer.stem}_remedies.gpkg", "REPORT": tmp_path / f"{layer.stem}.html"}
        outcome = run("remedies", INPUT=layer, REMEDIES="support", **outputs)
        return read_features(outputs["OUTPUT"]), " ".join(outcome.warnings), outputs["REPORT"].read_text("utf-8")

    right, warnings, report = repairs(whole)
    assert not right[0]["doubts"] and "design cases" not in warnings and "This holds only" not in report
    rows, _, _ = repairs(by_case)
    assert [row["amount"] for row in rows] == pytest.approx([row["amount"] for row in right], rel=0.02)
    rows, warnings, report = repairs(filtered)
    assert {(row["case"], row["doubts"], row.get("cases")) for row in rows} == {("long term", "other_cases", None)}
    assert "may lack some of the check's design cases" in warnings and "This holds only for the design cases" in report


def test_section_files_that_a_later_check_replaced_are_noticed(run, tmp_path):
    site, wet = Site(tmp_path), tmp_path / "wet.shp"
    inputs = {"DEM": site.raster("dem", SIDELONG[2:]), "INPUT": site.road(1), "REFINE": False, **SOIL, "TARGET_FS": 2}
    outputs = {"OUTPUT": tmp_path / "remedies.gpkg", "REPORT": tmp_path / "report.html"}
    run_in_qgis("corridor", {**inputs, "OUTPUT": wet, "OUTPUT_FOLDER": tmp_path / "files"})
    assert not run("remedies", INPUT=wet, REMEDIES="support", **outputs).warnings
    run_in_qgis("corridor", {**inputs, "WATER_DEPTH": None, "OUTPUT_FOLDER": tmp_path / "files"})
    assert run("remedies", INPUT=wet, REMEDIES="support", **outputs).warning("no longer give the FS in the layer")
    assert {row["doubts"] for row in read_features(outputs["OUTPUT"])} == {"changed_file"}
    assert "have changed since the check" in outputs["REPORT"].read_text("utf-8")


def test_the_report_on_a_filtered_layer_does_not_clear_the_rest(tmp_path):
    site, checked, report = Site(tmp_path), tmp_path / "sections.gpkg", tmp_path / "report.html"
    inputs = {"DEM": site.raster("dem", SIDELONG[2:]), "INPUT": site.road(1), "REFINE": False, **SOIL}
    assert run_in_qgis("corridor", {**inputs, "OUTPUT": checked})["FAILING"]
    outcome = run_in_qgis("remedies", {"INPUT": f"{checked}|subset=side = 'left'", "REPORT": report})
    assert outcome["FAILING"] == 0 and outcome.warning("outside the filter side = 'left'")
    assert "The rest of the check may need repairs too" in report.read_text("utf-8")
    with pytest.raises(Refused, match="no results in the filter"):
        run_in_qgis("remedies", {"INPUT": f"{checked}|subset=side = 'none'", "REPORT": report})
