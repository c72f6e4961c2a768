"""Inventories as people keep them: tables of points, and layers of mixed shapes."""

import numpy as np
import pytest
from qgis.core import QgsVectorLayer

from support.files import ROOT, hills, north_up, reproject, write_geojson, write_raster
from support.in_qgis import Refused, run_in_qgis, start_qgis
from support.workbooks import write_ods, write_xlsx

CASES = ROOT / "tests/data/tables/inventories"
CRS, GRID = "EPSG:32611", north_up(10, 500_000, 4_000_200)
FS = np.tile(0.5 + 0.1 * np.arange(20), (20, 1))
POINTS = [(500_000 + x, 4_000_000 + y) for x, y in ((15, 15), (25, 55), (35, 95), (45, 135), (65, 175), (125, 105))]
AUC = pytest.approx(0.745, abs=5e-4)


@pytest.fixture
def validate(run, tmp_path):
    fs = write_raster(tmp_path / "fs.tif", FS, GRID, CRS)

    def compute(slides, **more):
        if isinstance(slides, (str, bytes)):
            (tmp_path / "slides.csv").write_bytes(slides if isinstance(slides, bytes) else slides.encode())
            slides = tmp_path / "slides.csv"
        return run("validate", INPUT=fs, LANDSLIDES=slides, **more)

    return compute


def table(header, row, points=POINTS):
    return "\n".join([header, *(row.format(x=x, y=y) for x, y in points)])


@pytest.mark.parametrize("name", ["mixed.geojson", "coords.csv", "titled.csv", "excel_ansi.csv"])
def test_six_landslides(validate, name):
    outcome = validate(CASES / name)
    assert outcome["AUC"] == AUC and outcome.warnings == []


def test_other_tables_of_the_same_points(validate, tmp_path):
    rows = [["March storm"], ["No.", "Northing (m)", "Easting (m)"], *([n, y, x] for n, (x, y) in enumerate(POINTS))]
    degrees = list(zip(*reproject(CRS, "EPSG:4326", *zip(*POINTS))))
    for slides, more in (
        (write_xlsx(tmp_path / "a.xlsx", {"Notes": [["By AB"]], "Slides": rows}, merged=["A1:C1"]), {}),
        (write_ods(tmp_path / "a.ods", rows), {}),
        (table("Latitud;Longitud", "{y:.7f};{x:.7f}", degrees).replace(".", ","), {}),
        (table("Место\tX_UTM\tY_UTM", "Юг\t{x}\t{y}").encode("cp1251"), {"ENCODING": "cp1251"}),
        (table("WKT,id", "POINT ({x} {y}),1"), {}),
    ):
        assert validate(slides, **more)["AUC"] == AUC, slides


def test_a_table_that_is_open_in_qgis(tmp_path):
    start_qgis()
    layer = QgsVectorLayer(str(CASES / "titled.csv"), "slides", "ogr")
    fs = write_raster(tmp_path / "fs.tif", FS, GRID, CRS)
    assert run_in_qgis("validate", {"INPUT": fs, "LANDSLIDES": layer})["AUC"] == AUC


def test_rows_without_a_position_and_marks_without_a_field(validate):
    outcome = validate(CASES / "no_position.csv", LANDSLIDE_FIELD="slid")
    assert outcome.warning("1 of 6 rows", "no position", "row 2") and outcome["TRUE_POSITIVES"] == 2
    assert validate(CASES / "marked.csv").warning("'class'", "Set LANDSLIDE_FIELD")
    assert validate(CASES / "coords.csv", STABLE=CASES / "marked.csv").warning("taken as stable", "'class'")
    kinds = "x,y,kind\n500015,4000015,debris flow\n500025,4000055,Stable\n500035,4000095,\n"
    assert validate(kinds).warning("'kind'", "Set LANDSLIDE_FIELD")


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (table("x_crown,y_crown", "{x},{y}"), "no coordinates among: x_crown, y_crown"),
        (table("x (m),y (m),utm x,utm y (m)", "{x},{y},{x},{y}").replace("utm x", "x [m]"), "could be in any of"),
        ("x;y\n500.015,5;4.000.015\n500.025;4.000.055", "'500.025' is ambiguous"),
        (table("x,y", "{x},near {y}"), "row 2, column 'y'"),
    ],
    ids=range(4),
)
def test_a_position_is_not_guessed(validate, text, words):
    with pytest.raises(Refused, match=words):
        validate(text)


def test_a_line_is_one_site_on_the_cells_that_it_crosses(validate, tmp_path):
    # It leaves the top row in the second column, at 17 m from the corner.
    line = {"type": "LineString", "coordinates": [[500_002, 4_000_195], [500_038, 4_000_183]]}
    slides = write_geojson(tmp_path / "slides.geojson", [(line, {"a": 1}), (None, {"a": 2})], CRS)
    slid = np.zeros(FS.shape, bool)
    slid[0, :2] = slid[1, 1:4] = True
    outcome = validate(slides)
    wins = (FS[slid][:, None] < FS[~slid]) + 0.5 * (FS[slid][:, None] == FS[~slid])
    assert outcome["AUC"] == pytest.approx(wins.mean()) and outcome["TRUE_POSITIVES"] == 5
    assert outcome.warning("no geometry", "1 of 2") and len(outcome.warnings) == 1


def test_calibrate_reads_a_table_the_same_way(run, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", hills((20, 20)), GRID, CRS)
    soil = {"COHESION": 3, "FRICTION": 35, "UNIT_WEIGHT": 19, "DEPTH": 1.5}
    with pytest.raises(Refused, match="Only 6 landslides"):
        run("calibrate", DEM=dem, LANDSLIDES=CASES / "titled.csv", **soil, OUTPUT=tmp_path / "fs.tif")


@pytest.mark.parametrize(
    ("title", "footnote", "is_doubtful"),
    [
        ("Coordinates in feet", "", True),
        ("Slides of March (km)", "", True),
        ("Slides of March", "Note: x and y in ft", True),
        ("Slides at km 12; coordinates in metres; depths in feet", "", False),
    ],
)
def test_a_unit_in_a_title_or_a_footnote_draws_a_warning(validate, title, footnote, is_doubtful):
    outcome = validate(table(f'"{title}"\nname,x,y,depth', "a,{x},{y},3") + f"\n{footnote}")
    assert any("is not applied" in text and text.endswith(": x, y.") for text in outcome.warnings) == is_doubtful


def test_scars_smaller_than_a_cell_all_count_when_dissolved_into_one_feature(validate):
    scars = ", ".join(f"(({x + 1} {y + 1}, {x + 3} {y + 1}, {x + 3} {y + 3}, {x + 1} {y + 1}))" for x, y in POINTS)
    assert validate(f'WKT,id\n"MULTIPOLYGON ({scars})",1')["AUC"] == AUC


def test_repeated_points_count_once(validate):
    outcome = validate(table("x,y", "{x},{y}", [*POINTS, *POINTS[:1] * 30]))
    assert outcome["AUC"] == AUC and outcome.warning("30 of 36 points", "repeat")


@pytest.mark.parametrize(("shift", "warnings"), [(0, 0), (50, 1)])
def test_x_and_y_are_compared_with_a_longitude_and_latitude_beside_them(validate, shift, warnings):
    degrees = zip(*reproject(CRS, "EPSG:4326", *zip(*((x + shift, y) for x, y in POINTS))))
    rows = [f"{x},{y},{lon:.7f},{lat:.7f}" for (x, y), (lon, lat) in zip(POINTS, degrees)]
    outcome = validate("\n".join(["x,y,lon,lat", *rows]))
    assert outcome["AUC"] == AUC and len(outcome.warnings) == warnings
