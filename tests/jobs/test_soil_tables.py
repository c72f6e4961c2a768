"""The soil table as spreadsheets save it."""

import pytest
from osgeo import gdal

from support.files import box, plane_heights, read_raster, write_geojson, write_raster
from support.formulas import textbook_fs
from support.in_qgis import Refused

CLEAN = "unit,c,phi,gamma,depth\nLéss,7.5,27.5,18.125,2\n545800,3,33,19,1.5\n"
EUROPEAN = CLEAN.replace(",", ";").replace(".", ",")
EXPECTED = [
    textbook_fs("dry", 25, COHESION=7.5, FRICTION=27.5, UNIT_WEIGHT=18.125, DEPTH=2),
    textbook_fs("dry", 25, COHESION=3, FRICTION=33, UNIT_WEIGHT=19, DEPTH=1.5),
]


@pytest.fixture
def joined(run, tmp_path):
    dem = write_raster(tmp_path / "dem.tif", plane_heights())

    def compute(table, keys=("Léss", "545800"), **more):
        if isinstance(table, (str, bytes)):
            (tmp_path / "table.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
            table = tmp_path / "table.csv"
        halves = [(box(15 * index, 0, 15 * index + 15, 20), {"code": key}) for index, key in enumerate(keys)]
        inputs = {
            "SOILS": write_geojson(tmp_path / "soils.geojson", halves),
            "SOIL_KEY": "code",
            "TABLE_KEY": "unit",
        }
        outcome = run("infiniteslope", DEM=dem, SOIL_TABLE=table, **{**inputs, **more}, OUTPUT_DRY=tmp_path / "fs.tif")
        return read_raster(tmp_path / "fs.tif")[5, [0, -1]], outcome

    return compute


@pytest.mark.parametrize(
    "table",
    [
        CLEAN,
        EUROPEAN,
        EUROPEAN.encode("cp1252"),
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
        EUROPEAN.encode("utf-16-le"),
        "sep=;\n" + EUROPEAN,
        "Soils of the site, 2019\n\n" + EUROPEAN.replace("\n5", "\n;;;;\n\n5") + ";;;;\n",
        "Site:,Ridge,,,\n" + CLEAN,
        CLEAN.replace("depth\n", "depth\n,kPa,deg,kN/m3,m\n"),
        CLEAN.replace("unit,c,phi,gamma,depth", " UNIT ,Cohesion (kPa),Friction angle [°],Unit_Weight,DEPTH_M"),
        CLEAN.replace("unit,c,phi,gamma", "unit,c′,φ′,γ (kN/m³)"),
        CLEAN.replace("depth", "depth (cm)").replace(",2\n", ",200\n").replace("1.5", "150"),
        CLEAN.replace("Léss", " LÉSS ").replace("545800", "0545800.0"),
        CLEAN + "545800,3,33,19,1.5\nunused,?,?,?,?\n",
    ],
    ids=range(15),
)
def test_same_result_as_the_clean_table(joined, table):
    fs, outcome = joined(table)
    assert fs == pytest.approx(EXPECTED, rel=1e-5)
    assert outcome.warnings == []


@pytest.mark.parametrize("name", ["table.xlsx", "table.gpkg", "table.ods"])
def test_workbooks_and_database_tables(joined, tmp_path, name):
    (tmp_path / "clean.csv").write_text(CLEAN, encoding="utf-8")
    gdal.VectorTranslate(
        str(tmp_path / name), gdal.OpenEx(str(tmp_path / "clean.csv"), open_options=["AUTODETECT_TYPE=YES"])
    )
    assert joined(tmp_path / name)[0] == pytest.approx(EXPECTED, rel=1e-5)


def test_workbook_with_a_title_row(joined, tmp_path):
    (tmp_path / "titled.csv").write_text("Soils,a,b,d,e\n,,,,\n" + CLEAN, encoding="utf-8")
    gdal.VectorTranslate(str(tmp_path / "table.xlsx"), str(tmp_path / "titled.csv"))
    assert joined(tmp_path / "table.xlsx")[0] == pytest.approx(EXPECTED, rel=1e-5)


def test_numeric_keys_match_text_ones(joined):
    assert joined(CLEAN.replace("Léss", "7"), keys=(7.0, 545800.0))[0] == pytest.approx(EXPECTED, rel=1e-5)


def test_a_column_can_be_named_like_a_field(joined):
    assert joined(CLEAN.replace(",c,", ",Kohäsion,"), COHESION_FIELD="Kohäsion")[0] == pytest.approx(EXPECTED, rel=1e-5)


def test_a_key_missing_from_the_table_is_named(joined):
    fs, outcome = joined(CLEAN, keys=("Léss", "peat"))
    assert fs == pytest.approx([EXPECTED[0], float("nan")], rel=1e-5, nan_ok=True)
    assert outcome.warning("peat", "3.00 ha", "no-data")


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (CLEAN + "545800,4,33,19,1.5\n", "two values of cohesion, in rows 3 and 4"),
        (CLEAN.replace("7.5", "7,5"), "more cells than"),
        (CLEAN.replace(",7.5", ',"7,500"'), "row 2, column 'c': '7,500' is ambiguous"),
        (CLEAN.replace("unit,", "symbol,"), "no column 'unit'. Set TABLE_KEY to one of: symbol, c"),
        (CLEAN.replace(",c,", ",c (tsf),"), "unit of column"),
        (CLEAN.replace("Léss", "x").replace("545800", "y"), "Check SOIL_KEY and TABLE_KEY"),
        ("", "is empty"),
    ],
    ids=range(7),
)
def test_tables_that_cannot_be_trusted(joined, table, message):
    with pytest.raises(Refused, match=message):
        joined(table)


def test_a_column_named_like_a_field_keeps_its_unit(joined):
    table = "unit,Design cohesion (psf),phi,gamma,to_rock_cm\nLéss,156.64,27.5,18.125,200\n545800,62.657,33,19,150\n"
    fs, _ = joined(table, COHESION_FIELD="Design cohesion (psf)", DEPTH_FIELD="to_rock_cm")
    assert fs == pytest.approx(EXPECTED, rel=1e-4)
    with pytest.raises(Refused, match="unit of column"):
        joined(table.replace("psf", "tsf"), COHESION_FIELD="Design cohesion (tsf)", DEPTH=2)


def test_lookalike_columns_are_not_used_silently(joined):
    with pytest.raises(Refused, match="Set UNIT_WEIGHT"):
        joined(CLEAN.replace("gamma", "γ'"))
    _, outcome = joined(CLEAN.replace("depth", "depth,phi_residual"))
    assert outcome.warning("phi_residual", "not used")
