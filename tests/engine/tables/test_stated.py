"""What a table says outside its headings, and rows and columns that would be lost in silence."""

import pytest

from slope_stability.engine.corridor.cases import _CaseTable
from slope_stability.engine.errors import InputError
from slope_stability.engine.jobs import JOBS
from slope_stability.engine.run import Run
from slope_stability.engine.soils.join import SoilTable
from slope_stability.engine.soils.properties import COHESION, DEPTH, FRICTION, UNDRAINED_STRENGTH, UNIT_WEIGHT
from slope_stability.engine.tables.files import read_sheet
from support.workbooks import Raw, write_ods, write_xlsx

TABLE = "unit,c,phi,gamma,depth\na,100,30,19,2\n"
HUNDRED_PSF = pytest.approx(4.788026)  # kPa, from NIST SP 811


class Quiet:
    """Feedback that shows nothing: a run keeps its own warnings."""

    def info(self, message):
        pass

    warn = info


def run_with(algorithm, **given):
    parameters = JOBS[algorithm].parameters
    return Run(algorithm, parameters, {**{p.name: p.default for p in parameters}, **given}, None, Quiet(), None)


@pytest.fixture
def read(tmp_path):
    def soil_table(source):
        if isinstance(source, str):
            (tmp_path / "t.csv").write_text(source, encoding="utf-8")
            source = tmp_path / "t.csv"
        run = run_with("infiniteslope", SOIL_TABLE=read_sheet(source))
        return SoilTable(run, "unit", (COHESION, FRICTION, UNIT_WEIGHT, DEPTH, UNDRAINED_STRENGTH), {}), run.warnings

    return soil_table


@pytest.mark.parametrize("above", [",psf,deg,kN/m3,m", "Units,(psf),-,,\n"])
def test_a_row_of_units_above_the_header_is_converted(read, above):
    soils, warnings = read(f"{above}\n{TABLE}")
    assert soils.value("a", "COHESION")[0] == HUNDRED_PSF and warnings == []


@pytest.mark.parametrize(
    ("table", "column"),
    [
        ("Cohesion in psf\n" + TABLE, "c"),
        ("Depths in feet\n" + TABLE, "depth"),
        ("Depth (in)\n" + TABLE, "depth"),
        ("Site 4\nUnit weights: lb per cubic foot\n" + TABLE, "gamma"),
        (TABLE + "\nNote: c in psf\n", "c"),
        ("unit,c,c unit\na,100,psf\n", "c"),
        ("Strengths in tsf\nunit,c,phi\na,1,30\n", "c"),
        ("Depths in feet\nunit,depth (m)\na,1\n", "depth (m)"),
    ],
    ids=range(8),
)
def test_a_unit_in_a_note_draws_a_warning(read, table, column):
    (warning,) = read(table)[1]
    assert warning.endswith(f"INPUT_UNITS: {column}.")


@pytest.mark.parametrize(
    "title",
    [
        "Soils in the north cut",
        "Foot of the slide in Bar Harbor; Erie PA",
        "A 20 ft cut with 100 mm cores (dd/mm/yyyy)",
        "Depths in metres; c in kN/m²; gamma in kN/m3; angles in degrees",
        "Drained and undrained tests",
    ],
)
def test_a_harmless_title_draws_none(read, title):
    assert read(f"{title}\n{TABLE}")[1] == []


def test_a_title_that_agrees_with_the_heading_draws_none(read):
    assert read("Cohesion in psf\nunit,c (psf),cu\na,100,20\n")[1] == []


@pytest.mark.parametrize(
    ("title", "footnote", "column"),
    [
        ("Depths in feet", "", "water_depth"),
        ("Cases", "Note: traffic in psf", "traffic_load"),
        ("kh in m/s²", "", "kh"),
        ("Depths in m; loads in kPa; kh in g", "", None),
    ],
)
def test_a_unit_in_a_note_on_design_cases_draws_a_warning(tmp_path, title, footnote, column):
    text = f"{title}\nname,water_depth,traffic_load,kh\nwet,3,250,0.9\n{footnote}"
    (tmp_path / "t.csv").write_text(text, encoding="utf-8")
    run = run_with("corridor", CASES=read_sheet(tmp_path / "t.csv"))
    _CaseTable(run)
    assert [warning.rpartition(": ")[2] for warning in run.warnings] == [f"{column}."] * bool(column)


def test_per_cent_of_g_in_a_heading_is_not_taken_for_g(tmp_path):
    (tmp_path / "t.csv").write_text("name,kh (%g)\nquake,1\n")
    with pytest.raises(InputError, match="Rename it"):
        _CaseTable(run_with("corridor", CASES=read_sheet(tmp_path / "t.csv")))


def test_number_formats(read, tmp_path):
    def book(heading, *cells):
        return write_xlsx(tmp_path / "t.xlsx", {"S": [["unit", heading], *zip("ab", cells)]})

    for code in ('0" psf"', r"0.0\ \p\s\f;[Red]0", 'General" psf"'):
        assert read(book("c", (100, code)))[0].value("a", "COHESION")[0] == HUNDRED_PSF
    mixed = read(book("c", (100, '0" psf"'), (7, "#,##0.00_);(#,##0.00)")))[0]
    assert [mixed.value(key, "COHESION")[0] for key in "ab"] == [HUNDRED_PSF, 7]
    for heading, code in (("c (kPa)", '0" psf"'), ("c", '0" tsf"'), ("c", '0," kPa"')):
        with pytest.raises(InputError, match="unit"):
            read(book(heading, (100, code)))
    shown = Raw('office:value-type="float" office:value="100"><text:p>100 psf</text:p>')
    assert (
        read(write_ods(tmp_path / "t.ods", [["unit", "c"], ["a", shown]]))[0].value("a", "COHESION")[0] == HUNDRED_PSF
    )


@pytest.mark.parametrize(
    ("code", "shown", "expected"),
    [
        ('"psf "0', "psf 100", HUNDRED_PSF),
        (r"[$psf-409]\ 0.0", "psf 100.0", HUNDRED_PSF),
        ('"lb/ft2: "0', "lb/ft2: 100", HUNDRED_PSF),
        ('"c (psf) = "0', "c (psf) = 100", HUNDRED_PSF),
        ('"c = "0" psf"', "c = 100 psf", HUNDRED_PSF),
        ('"c = "0', "c = 100", 100),
        ('[$-409]"~"0', "~100", 100),
        ('"tsf "0', "tsf 100", None),
        ('"kPa "0" psf"', "kPa 100 psf", None),
    ],
)
def test_a_unit_before_the_number(read, tmp_path, code, shown, expected):
    cell = Raw(f'office:value-type="float" office:value="100"><text:p>{shown}</text:p>')
    for book in (
        write_xlsx(tmp_path / "t.xlsx", {"S": [["unit", "c"], [(7, '"BH-"0'), (100, code)]]}),
        write_ods(tmp_path / "t.ods", [["unit", "c"], [7, cell]]),
    ):
        if expected is None:
            with pytest.raises(InputError, match="unit"):
                read(book)
        else:
            assert read(book)[0].value(7, "COHESION")[0] == expected


def test_undrained_over_c_is_cu(read):
    soils, warnings = read(",Undrained,Drained,\nunit,c (kPa),c,phi\na,60,5,24\n")
    assert [soils.value("a", name)[0] for name in ("UNDRAINED_STRENGTH", "COHESION")] == [60, 5] and warnings == []
    assert "name it cu" in read("Undrained parameters of the clay\n" + TABLE)[1][0]


def test_a_row_that_loses_to_another_spelling_is_named(read):
    soils = read("unit,c\nb,2\nB,20\nd,3\nD,3.0\n")[0]
    assert soils.shadowed(["b", "d"]) == ["row 3 ('B', beside 'b')"] and soils.shadowed(["b", "B"]) == []


@pytest.mark.parametrize(
    ("text", "is_doubtful"),
    [("id,x,y,area\n1,5,6,7\nTotal,8,9,", True), ("id,x,y,area\n1,5,6,7\nTotal,,,7", False)],
)
def test_a_last_row_that_could_be_data_draws_a_warning(tmp_path, text, is_doubtful):
    (tmp_path / "t.csv").write_text(text)
    table = read_sheet(tmp_path / "t.csv").table(lambda name: name in ("x", "y"))
    assert len(table.rows) == 1 and any("row 3 (Total)" in doubt for doubt in table.doubts) == is_doubtful
