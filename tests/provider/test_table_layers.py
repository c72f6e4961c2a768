"""A table that is given as a layer, with a filter, a selection or changes that are not in its file."""

from datetime import datetime

import pytest
from osgeo import gdal
from qgis import core

from slope_stability.engine.errors import InputError
from slope_stability.engine.jobs import JOBS
from slope_stability.processing_provider.values import Inputs
from support.in_qgis import start_qgis
from support.workbooks import Raw, write_ods, write_xlsx

HEAD = ["name", "c", "ru"]
PLAIN = "name,c,ru\na,10,0.3\nb,5,0.2\nold,1,0\n"
WITHOUT_OLD = "name <> 'old'"


@pytest.fixture
def layer_of():
    start_qgis()

    def add(source, provider="ogr", subset=""):
        layer = core.QgsProject.instance().addMapLayer(core.QgsVectorLayer(str(source), "layer", provider))
        assert layer.isValid() and (not subset or layer.setSubsetString(subset))
        return layer

    yield add
    core.QgsProject.instance().clear()


@pytest.fixture
def csv(tmp_path):
    def write(text):
        (tmp_path / "t.csv").write_text(text, encoding="utf-8")
        return tmp_path / "t.csv"

    return write


def value_of(given, algorithm="analysesections", name="STRATA"):
    context = core.QgsProcessingContext()
    context.setProject(core.QgsProject.instance())
    found = core.QgsApplication.processingRegistry().createAlgorithmById(f"slopestability:{algorithm}")
    inputs = Inputs(found, JOBS[algorithm].parameters, {name: given}, context)
    core.QgsProject.instance().removeAllMapLayers()  # a run must not need them
    return inputs.values()[name]


def table_of(given, *where, most_rows=50):
    return value_of(given, *where).table(lambda heading: heading in (*HEAD, "x", "y"), most_rows)


def column(table, index):
    return [table.number(row, index) for row in table.rows]


def selected(layer, expression):
    layer.selectByExpression(expression)
    return core.QgsProcessingFeatureSourceDefinition(layer.id(), True)


def ods_number(value, shown, more=""):
    return Raw(f'{more} office:value-type="float" office:value="{value}"><text:p>{shown}</text:p>')


def test_a_merged_cell_counts_in_the_chosen_rows(layer_of, tmp_path):
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [HEAD, ["a", 10, 0.3], ["b", 5], [], ["old", 1, 0]]}, merged=["C2:C3"])
    table = table_of(layer_of(path, subset=WITHOUT_OLD))
    assert column(table, 2) == [0.3, 0.3]
    assert table.doubts == [f"Rows of t.xlsx (S) are left out by the filter {WITHOUT_OLD} (1 of 3): row 5."]
    table = table_of(selected(layer_of(path), "name = 'b'"))
    assert column(table, 2) == [0.3] and "the selection (2 of 3): rows 2, 5" in table.doubts[0]


def test_a_filter_that_removes_nothing_changes_nothing(layer_of, tmp_path):
    merged = ods_number(0.3, 0.3, 'table:number-rows-spanned="2"')
    rows = [HEAD, ["a", ods_number(200, "200 psf"), merged], ["b", ods_number(100, "100 psf"), None]]
    table = table_of(layer_of(write_ods(tmp_path / "t.ods", rows), subset=WITHOUT_OLD))
    assert (table.columns[1], column(table, 2), table.doubts) == ("c (psf)", [0.3, 0.3], [])
    assert table.omissions == [f"No row of t.ods (S) is left out by the filter {WITHOUT_OLD}."]


def test_an_error_is_refused_under_a_filter(layer_of, tmp_path):
    rows = [HEAD, ["a", 10, 0.3], ["b", 5, ods_number(0, "Err:502", 'table:formula="of:=1"')]]
    with pytest.raises(InputError, match=r"row 3.*Err:502"):
        column(table_of(layer_of(write_ods(tmp_path / "t.ods", rows), subset=WITHOUT_OLD)), 2)


def test_a_time_of_day_survives_a_filter(layer_of, tmp_path):
    rows = [HEAD, ["a", 10, (45427.5, "m/d/yy h:mm")], ["old", 1, (45428.5, "m/d/yy h:mm")]]
    table = table_of(layer_of(write_xlsx(tmp_path / "t.xlsx", {"S": rows}), subset=WITHOUT_OLD))
    assert [row[2] for _, row in table.rows] == [datetime(2024, 5, 15, 12)]


@pytest.mark.parametrize("provider", ["ogr", "delimitedtext"])
def test_units_and_footnotes_outlast_the_filter(layer_of, csv, provider):
    path = csv("name,c,ru\n,psf,\n" + "old,1,0\n" * 70 + "a,200,0.3\nPeak values,,\n")
    source = path if provider == "ogr" else f"{path.as_uri()}?type=csv&geomType=none"
    table = table_of(layer_of(source, provider, "name = 'a'"))
    assert (table.columns[1], column(table, 1), table.footnotes) == ("c (psf)", [200], ["Peak values"])
    assert "(71 of 72)" in table.doubts[0]


def test_a_feature_limit_is_named(layer_of, csv):
    table = table_of(core.QgsProcessingFeatureSourceDefinition(layer_of(csv(PLAIN)).id(), False, 2))
    assert column(table, 1) == [10, 5] and "the feature limit of 2 (1 of 3)" in table.doubts[0]


def test_no_row_is_left(layer_of, csv):
    with pytest.raises(InputError, match=r"Every row of t\.csv is left out by the selection"):
        table_of(selected(layer_of(csv(PLAIN)), "false"))


def test_rows_that_do_not_match_are_refused(layer_of, csv):
    with pytest.raises(InputError, match=r"cannot be matched.*Remove the selection"):
        table_of(selected(layer_of(csv("Soils, 2019\nname;c;ru\na;4,5;0\nb;6,5;0\n")), "$id = 2"))


def test_delimited_text_with_a_decimal_comma_between_commas(layer_of, csv):
    with pytest.raises(InputError, match=r"more cells than there are|cannot be matched"):
        table_of(layer_of(csv("name,c,ru\na,10,0\nb,5,5,0\nd,3,0\n").as_uri() + "?type=csv", "delimitedtext"))


@pytest.mark.parametrize("kind", ["memory", "gpkg"])
def test_rows_left_out_of_other_layers_are_counted(layer_of, csv, tmp_path, kind):
    if kind == "gpkg":
        gdal.VectorTranslate(str(tmp_path / "t.gpkg"), str(csv(PLAIN)))
        layer = layer_of(tmp_path / "t.gpkg")
    else:
        layer = core.QgsProject.instance().addMapLayer(layer_of(csv(PLAIN)).materialize(core.QgsFeatureRequest()))
    layer.setSubsetString(WITHOUT_OLD)
    table = table_of(selected(layer, "name = 'b'"))
    assert column(table, table.find("c")) == [5]
    assert f"{WITHOUT_OLD} and the selection (2 of 3)." in table.doubts[0]


def edit(layer):
    layer.startEditing()
    layer.changeAttributeValue(next(layer.getFeatures()).id(), 1, 7)
    return layer


def add_field(layer):
    field = layer.fields()[0]
    field.setName("phi")
    layer.addExpressionField("30", field)
    return layer


def test_changes_to_a_plain_table_count(layer_of, csv):
    table = table_of(edit(layer_of(csv(PLAIN), subset=WITHOUT_OLD)))
    assert column(table, 1) == [7, 5] and "(1 of 3)" in table.doubts[0]
    assert column(table_of(add_field(layer_of(csv(PLAIN)))), 3) == [30] * 3


@pytest.mark.parametrize(("change", "fix"), [(edit, "Save or discard"), (add_field, "Remove those fields")])
def test_changes_that_would_hide_a_unit_are_refused(layer_of, tmp_path, change, fix):
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [HEAD, ["a", (200, '0" psf"'), 0.3]]})
    with pytest.raises(InputError, match=fix):
        table_of(change(layer_of(path)))


def test_a_workbook_behind_a_virtual_file_draws_a_warning(layer_of, tmp_path):
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [HEAD, ["a", 10, 0.3]]})
    layer = f'<OGRVRTLayer name="S"><SrcDataSource>{path}</SrcDataSource></OGRVRTLayer>'
    (tmp_path / "t.vrt").write_text(f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>")
    assert "t.xlsx is read without its formatting" in value_of(layer_of(tmp_path / "t.vrt")).doubts[0]


def test_inventories(layer_of, csv, tmp_path):
    where, rows = ("validate", "LANDSLIDES"), [["name", "x", "y"], ["a", 1, 2], ["b", 3], ["old", 5, 6]]
    path = write_xlsx(tmp_path / "t.xlsx", {"S": rows}, merged=["C2:C3"])
    assert column(table_of(layer_of(path, subset=WITHOUT_OLD), *where), 2) == [2, 2]
    points = csv("name,x,y\na,1,2\nb,3¹,4\n").as_uri() + "?type=csv&xField=x&yField=y"
    assert "cannot read are left out (1)" in value_of(layer_of(points, "delimitedtext"), *where).doubts[0]
