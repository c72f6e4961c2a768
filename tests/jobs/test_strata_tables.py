"""Strata and design cases as borehole logs and spreadsheets give them."""

import re

import pytest

from support.files import ROOT, write_geojson
from support.in_qgis import Refused
from support.workbooks import Raw, write_xlsx

CASES = ROOT / "tests/data/tables/strata"
SOILS = ("Fill,18,2,28", "Clay,19,8,24", "Till,21,15,34")
THREE_LAYERS = "name,c,phi,gamma,bottom_depth,ru\ntop,4,30,18,3,{0}\ntill,10,34,21,9,{0}\nclay,15,22,19,,{0}\n"


@pytest.fixture
def analyse(run, tmp_path):
    across = {"type": "LineString", "coordinates": [[500_001, 4_000_006], [500_059, 4_000_006]]}
    site = {"DEM": CASES / "cut.tif", "INPUT": write_geojson(tmp_path / "line.geojson", [(across, {})], "EPSG:32611")}

    def compute(**given):
        for name in ("STRATA", "CASES"):
            if isinstance(given.get(name), str):
                (tmp_path / f"{name}.csv").write_text(given[name], encoding="utf-8")
                given[name] = tmp_path / f"{name}.csv"
        return run("analysesections", **site, **given, OUTPUT=tmp_path / "out.geojson")

    return compute


def log(headings, *limits):
    return "\n".join([f"Layer,gamma,c,phi,{headings}", *map(",".join, zip(SOILS, limits))])


def logged(outcome, start):
    return [line for line in outcome.log if line.startswith(start)]


@pytest.mark.parametrize("name", ["strata_clean.csv", "strata_log.csv", "strata_range.csv"])
def test_a_log_gives_the_fs_of_the_clean_table(analyse, name):
    outcome = analyse(STRATA=CASES / name)
    assert outcome["MIN_FS"] == pytest.approx(1.34, abs=0.005) and outcome.warnings == []


@pytest.mark.parametrize(
    ("table", "bottoms"),
    [
        (log("From (m),To (m),Thickness (m)", "0,2,2", "2,6,4", "6,20,14"), ("depth, 2", "depth, 6", "depth, 20")),
        (log("Top (ft bgs),Base (ft bgs)", "0,10", "10,20", "20,"), ("depth, 3.048", "depth, 6.096", "no bottom")),
        (log("Depth", "0.0–2.5 m", "2.5 to 6", "> 6"), ("depth, 2.5", "depth, 6", "no bottom")),
        (log("Base (mAOD)", "8", "-2", "-"), ("elevation, 8", "elevation, -2", "no bottom")),
    ],
    ids=range(4),
)
def test_other_logs(analyse, table, bottoms):
    outcome = analyse(STRATA=table)
    found = [line.rpartition("; ")[2] for line in logged(outcome, "Stratum")]
    assert found == [f"bottom by {bottom} m." if "," in bottom else f"{bottom}." for bottom in bottoms]
    assert not any("not used" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    ("table", "words"),
    [
        (log("Depth (m)", "0 - 2", "3 - 6", "6 - 20"), "starts at 3 m, but the stratum above it ends at 2 m"),
        (log("Thickness", "1 - 2", "4", "14"), "'1 - 2' is not one number"),
        (log("Base (m)", "2", "6", "20"), "could be a depth or an elevation"),
        (log("Depth,Thickness", "2,2", "6,3", "20,14"), "Row 3.*gives both"),
        (log("Level (m bgl)", "2", "6", "20"), "both as a depth and as an elevation"),
        (log("Base (m bgl),Base (m AOD)", "2,8", "6,4", "20,-10"), r"both Base \(m bgl\) and Base \(m AOD\)"),
        (CASES / "strata_formula.xlsx", r"row 3, column 'c'.*never calculated \(cell B3\)"),
    ],
    ids=range(7),
)
def test_what_is_not_guessed(analyse, table, words):
    with pytest.raises(Refused, match=words):
        analyse(STRATA=table)


def test_tops_that_are_not_used_and_tops_taken_for_bottoms(analyse):
    assert analyse(STRATA=log("Depth", "1-2", "2-6", "6-20")).warning("starts at 1 m", "not used")
    assert analyse(STRATA=log("Depth", "0", "2", "6")).warning("Fill", "no thickness")


def test_given_units_and_a_top_that_is_measured_otherwise(analyse):
    outcome = analyse(STRATA=log("Top level,Base bgl", "10,200", "8,600", "4,2000"), INPUT_UNITS="Base bgl=cm; dept=cm")
    assert outcome["MIN_FS"] == pytest.approx(1.34, abs=0.005)
    assert outcome.warning("not used: Top level.") and outcome.warning("dept=cm is not used")


@pytest.mark.parametrize(
    ("names", "ru"),
    [(("strata_merged.xlsx", "strata_merged.ods"), 0.3), (("strata_line_break.xlsx", "strata_text_box.ods"), "")],
)
def test_a_workbook_is_the_table_that_it_shows(analyse, names, ru):
    plain = analyse(STRATA=THREE_LAYERS.format(ru))
    for name in names:
        outcome = analyse(STRATA=CASES / name)
        assert (outcome["MIN_FS"], logged(outcome, "Stratum")) == (plain["MIN_FS"], logged(plain, "Stratum"))


def test_a_merged_thickness_is_unclear(analyse, tmp_path):
    rows = [["c", "phi", "gamma", "thickness"], [2, 28, 18, 3], [8, 24, 19]]
    with pytest.raises(Refused, match=r"row 3.*merged with the cell above"):
        analyse(STRATA=write_xlsx(tmp_path / "a.xlsx", {"S": rows}, merged=["D2:D3"]))


def test_a_merged_cell_and_the_last_row_count_among_the_cases(analyse):
    soil = {"COHESION": 5, "FRICTION": 30, "UNIT_WEIGHT": 19}
    merged = analyse(CASES=CASES / "cases_merged.xlsx", **soil)
    plain = analyse(CASES="name,target_fs,water_depth,kh\nwet,1.3,0.5,0\nMaximum,1.1,0.5,0.15\n", **soil)
    assert merged["MIN_FS"] == plain["MIN_FS"] and "water depth 0.5" in logged(merged, "Case wet quake")[0]


def test_feet_over_from_and_to_a_row_called_mean_and_columns_without_effect(analyse):
    rows = "name,c,phi,gamma,cu,gamma_sat,From,To\nclay,8,24,19,40,21,0,50\nMean,4,22,19,,,50,60\n"
    outcome = analyse(STRATA=",,,,,,Depth (ft),\n" + rows, REFINE=False)
    assert logged(outcome, "Stratum")[0].endswith("bottom by depth, 15.24 m.")
    for part in ("row 4 (Mean)", "(cu) is not used", "(gamma_sat) is not used"):
        assert sum(part in warning for warning in outcome.warnings) == 1
    assert not any("INPUT_UNITS" in warning for warning in outcome.warnings)


@pytest.mark.parametrize(
    ("given", "unused"),
    [
        ({}, {"cu", "gamma_sat"}),
        ({"DRAINAGE": 1, "WATER_DEPTH": 2}, {"c", "phi"}),
        ({"CASES": "name,drainage,water_depth\nlong,drained,2\nshort,undrained,\n"}, set()),
    ],
)
def test_the_soil_table_columns_that_no_case_uses_are_named(analyse, tmp_path, given, unused):
    (tmp_path / "soil.csv").write_text("c,phi,gamma,cu,gamma_sat\n8,24,19,40,21\n")
    outcome = analyse(SOIL_TABLE=tmp_path / "soil.csv", REFINE=False, SLICES=10, **given)
    said = " ".join(warning for warning in outcome.warnings if "of the soil table" in warning)
    assert set(re.findall(r"'(\w+)'", said)) == unused


def test_the_drained_strength_of_strata_is_named_if_every_case_is_undrained(analyse):
    given = {"STRATA": "name,c,phi,gamma,cu,bottom_depth\nclay,8,24,19,40,30\n", "REFINE": False, "SLICES": 10}
    outcome = analyse(**given, DRAINAGE=1, RU=0.2)
    assert outcome.warning("of these strata are not used: clay") and outcome.warning("RU is not used")
    both = analyse(**given, CASES="name,drainage\nlong,drained\nshort,undrained\n")
    assert not any("not used" in warning for warning in both.warnings)


def test_a_stratum_whose_name_is_struck_out_is_refused(analyse, tmp_path):
    name = Raw('t="inlineStr"><is><r><rPr><strike/></rPr><t>till</t></r></is>')
    path = write_xlsx(tmp_path / "t.xlsx", {"S": [["name", "c", "phi", "gamma"], [name, 10, 34, 21]]})
    with pytest.raises(Refused, match=r"row 2, column 'name'.*is struck out"):
        analyse(STRATA=path)


def test_r_u_that_the_strata_overrule_draws_a_warning(analyse):
    zeros = THREE_LAYERS.format(0)
    assert analyse(STRATA=zeros, RU=0.4).warning("The run's r_u is not used", "top (0), till (0), clay (0)")
    assert analyse(STRATA=zeros, CASES="name,ru\nstorm,0.4\n").warning("In the case storm", "keep their own")
    assert analyse(STRATA=THREE_LAYERS.format(0.4), RU=0.4).warnings == []


def test_water_in_a_note_draws_a_warning(analyse):
    assert analyse(STRATA="Water table depth,1.0\n" + THREE_LAYERS.format("")).warning("Water table depth", "not used")


def test_two_boreholes_are_not_stacked(analyse):
    with pytest.raises(Refused, match="several logs in its column 'BH': BH1, BH2"):
        analyse(STRATA="BH,name,c,phi,gamma,thickness\nBH1,a,8,30,19,20\nBH2,a,2,22,19,20\n")


@pytest.mark.parametrize(
    ("columns", "cells", "given", "words"),
    [
        ("piezo_depth", "6", {"WATER_DEPTH": 1}, "own piezometric line"),
        ("piezo_depth", "6", {"RU": 0.3}, "own piezometric line"),
        ("piezo_level", "-500", {}, "the piezometric level of till"),
        ("piezo_depth", "104", {}, "unlikely"),
        ("c_gain,c_gain_level", "1,3000", {}, "the c_gain_level of till"),
        ("cu", "0", {"DRAINAGE": 1}, "a cu of 0"),
        ("ru", "", {"CASES": "name,water_depth (m bgl)\nwet,104\n"}, "unlikely"),
    ],
)
def test_water_and_levels_that_may_not_be_meant_draw_a_warning(analyse, columns, cells, given, words):
    assert analyse(STRATA=f"name,c,phi,gamma,{columns}\ntill,8,30,19,{cells}\n", **given).warning(words)


@pytest.mark.parametrize(
    ("heading", "name"), [("Piezometric level (m bgl)", "piezo_depth"), ("piezo_depth (m AOD)", "piezo_level")]
)
def test_a_level_with_the_unit_of_a_depth_is_refused_with_the_right_name(analyse, heading, name):
    with pytest.raises(Refused, match=f"name it {name}"):
        analyse(STRATA=f"c,phi,gamma,{heading}\n8,30,19,1\n")
