"""The shipped models are valid, and offer what the messages of their steps ask for."""

import numpy as np
import pytest

from support.earthworks import ACADS_SOIL, Site, line, strip
from support.files import NORTH, WEST, hills, read_features, read_raster, write_geojson, write_raster
from support.in_qgis import Refused, run_in_qgis, shipped_models

SUSCEPTIBILITY, CALIBRATED, ROUTE = "Susceptibility study", "Calibrated study", "Route screening"
SOIL = {**ACADS_SOIL, "DEPTH": 2}
OF_THE_GROUND = {
    *("BAND", "Z_UNIT", "SOIL_TABLE", "SOIL_KEY", "TABLE_KEY", "ENCODING", "INPUT_UNITS"),
    *(f"{name}_{source}" for name in SOIL for source in ("FIELD", "RASTER")),
}
ASKED_FOR = {
    SUSCEPTIBILITY: {*OF_THE_GROUND, "LANDSLIDE_FIELD"},
    CALIBRATED: {*OF_THE_GROUND, "LANDSLIDE_FIELD", "CONDUCTIVITY"},
    ROUTE: {*OF_THE_GROUND, "ROUTE_FIELD", "START_CHAINAGE_FIELD", "STRUCTURE_FIELD", "MIN_DEPTH", "MAX_HALF_WIDTH"},
}


def test_every_model_is_valid():
    assert {name: model.validate() for name, model in shipped_models().items()} == dict.fromkeys(ASKED_FOR, (True, []))


@pytest.mark.parametrize("name", ASKED_FOR)
def test_what_a_message_asks_for_is_offered_and_reaches_every_step_that_takes_it(name):
    model = shipped_models()[name]
    assert ASKED_FOR[name] - {parameter.name() for parameter in model.parameterDefinitions()} == set()
    for step in model.childAlgorithms().values():
        taken = ASKED_FOR[name] & {parameter.name() for parameter in step.algorithm().parameterDefinitions()}
        sources = step.parameterSources()
        assert {key: sources[key][0].parameterName() for key in taken} == {key: key for key in taken}


@pytest.mark.parametrize("name", ASKED_FOR)
def test_a_map_that_a_later_step_reads_cannot_be_skipped(name):
    model = shipped_models()[name]
    steps = model.childAlgorithms()
    sources = [source for step in steps.values() for (source,) in step.parameterSources().values()]
    read = {(source.outputChildId(), source.outputName()) for source in sources}
    needed = [
        model.parameterDefinition(f"{key}:{title}")
        for key, step in steps.items()
        for title, output in step.modelOutputs().items()
        if (key, output.childOutputName()) in read
    ]
    assert [output.checkValueIsAcceptable(None) for output in needed] == [False]


@pytest.fixture
def study(tmp_path):
    """Twenty steep points that have slid and thirty gentle ones that have not, in one layer."""
    heights = hills((40, 50))
    by_slope = np.argsort(-np.hypot(*np.gradient(heights))[1:-1, 1:-1], axis=None)
    sites = [
        (
            {"type": "Point", "coordinates": [WEST + 10 * (cell % 48) + 15, NORTH - 10 * (cell // 48) - 15]},
            {"slid": mark},
        )
        for mark, cells in ((1, by_slope[:20]), (0, by_slope[-30:]))
        for cell in cells.tolist()
    ]
    return {
        "DEM": write_raster(tmp_path / "dem.tif", heights),
        "LANDSLIDES": write_geojson(tmp_path / "sites.geojson", sites),
        "maps:FS with seepage": tmp_path / "wet.tif",
        "zones:Unstable zones": tmp_path / "zones.gpkg",
        **SOIL,
    }


def test_susceptibility_study_on_one_layer_of_slid_and_stable_points(study, tmp_path):
    inputs = {**study, "LANDSLIDE_FIELD": "slid", "validation:Validation report": tmp_path / "report.html"}
    run_in_qgis(SUSCEPTIBILITY, inputs)
    assert "20 landslides and 30 stable" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_a_step_that_fails_says_that_earlier_ones_have_written(study, tmp_path):
    (tmp_path / "far.csv").write_text("x,y\n1,2\n")
    with pytest.raises(Refused, match="earlier steps of the model have already replaced"):
        run_in_qgis(SUSCEPTIBILITY, {**study, "LANDSLIDES": tmp_path / "far.csv"})
    assert (tmp_path / "wet.tif").exists()


def test_the_unit_of_a_field_can_be_stated_when_it_is_asked_for(study, tmp_path):
    run_in_qgis(SUSCEPTIBILITY, study)
    by_number = read_raster(tmp_path / "wet.tif")
    ring = [[WEST + x, NORTH - y] for x, y in ((0, 0), (500, 0), (500, 400), (0, 400), (0, 0))]
    soils = write_geojson(tmp_path / "soils.geojson", [({"type": "Polygon", "coordinates": [ring]}, {"z (xyz)": 200})])
    inputs = {**study, "DEPTH": None, "SOILS": soils, "DEPTH_FIELD": "z (xyz)"}
    with pytest.raises(Refused, match="Set INPUT_UNITS"):
        run_in_qgis(SUSCEPTIBILITY, inputs)
    run_in_qgis(SUSCEPTIBILITY, {**inputs, "INPUT_UNITS": "depth=cm"})
    np.testing.assert_allclose(read_raster(tmp_path / "wet.tif"), by_number, rtol=1e-5)


def test_route_screening_with_a_soil_table_and_a_chosen_chainage_field(tmp_path):
    site = Site(tmp_path)
    (tmp_path / "soils.csv").write_text("code;c;phi;gamma;depth\nA;3;19,6;20;2\n")
    inputs = {
        "DEM": site.raster("dem", [(5, 0), (25, 10)]),
        "ROUTE": site.lines(line((0, 0), (4, 0)), start_chainage="bridge end", origin=1200),
        "SOILS": write_geojson(tmp_path / "soils.geojson", [(strip(-200, 200), {"unit": "A"})]),
        **{"SOIL_TABLE": tmp_path / "soils.csv", "SOIL_KEY": "unit", "TABLE_KEY": "code", "HALF_WIDTH": 35},
        "map:Screening map": tmp_path / "map.tif",
        "check:Checked sections": tmp_path / "sections.gpkg",
    }
    with pytest.raises(Refused, match="START_CHAINAGE_FIELD"):
        run_in_qgis(ROUTE, inputs)
    run_in_qgis(ROUTE, {**inputs, "START_CHAINAGE_FIELD": "origin"})
    rows = read_features(tmp_path / "sections.gpkg")
    assert (1200, "right", "fails") in {(row["chainage"], row["side"], row["verdict"]) for row in rows}
