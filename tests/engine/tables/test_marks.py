"""Footnote marks and struck-out text never become part of a number."""

import pytest

from slope_stability.engine.errors import InputError
from slope_stability.engine.soils.properties import CONDUCTIVITY, UNIT_WEIGHT
from slope_stability.engine.tables.files import read_sheet
from slope_stability.engine.tables.numbers import UnreadableNumber, read_key, read_number, tidy
from support.workbooks import STRUCK, Raw, write_ods, write_xlsx

XLSX_FONTS = {
    "": "",
    "up": '<rPr><vertAlign val="superscript"/></rPr>',
    "down": '<rPr><vertAlign val="subscript"/></rPr>',
    "struck": "<rPr><strike/></rPr>",
    "level": '<rPr><b/><strike val="0"/><vertAlign val="baseline"/></rPr>',
}
ODS_FONTS = {
    "up": 'style:text-position="super 58%"',
    "down": 'style:text-position="-33% 58%"',
    "struck": 'style:text-line-through-style="solid"',
    "level": 'style:text-position="0% 100%" style:text-line-through-style="none"',
}
ODS_STYLES = "".join(
    f'<style:style style:name="{name}" style:family="{family}"><style:text-properties {font}/></style:style>'
    for name, font in ODS_FONTS.items()
    for family in ("text", "table-cell")
)


def gamma_in(path):
    table = read_sheet(path).table(lambda heading: heading in ("name", "gamma"))
    return table.number(table.rows[0], 1, UNIT_WEIGHT.units)


@pytest.fixture(params=["shared", "inline", "ods"])
def rich(request, tmp_path):
    """The value of a cell with these runs of text, each written as `font:text`."""

    def read(*runs):
        pairs = [run.split(":") for run in runs]
        if request.param == "ods":
            spans = "".join(f'<text:span text:style-name="{font}">{text}</text:span>' for font, text in pairs)
            cell = Raw(f'office:value-type="string"><text:p>{spans}</text:p>')
            return gamma_in(write_ods(tmp_path / "t.ods", [["name", "gamma"], ["a", cell]], styles=ODS_STYLES))
        xml = "".join(f"<r>{XLSX_FONTS[font]}<t>{text}</t></r>" for font, text in pairs)
        cell = Raw('t="s"><v>0</v>' if request.param == "shared" else f't="inlineStr"><is>{xml}</is>')
        return gamma_in(write_xlsx(tmp_path / "t.xlsx", {"S": [["name", "gamma"], ["a", cell]]}, strings=[xml]))

    return read


@pytest.mark.parametrize("text", ["5¹", "5² kN/m³", "¹5", "¹", "5₁", "5①", "⑤", "1½", "0.3²", "10³", "1e-5¹", "5 ¹²³"])
def test_a_mark_is_no_digit(text):
    for spelling in (text, tidy(text)):  # some readers tidy a cell before they split it
        with pytest.raises(UnreadableNumber, match="footnote mark"):
            read_number(spelling, UNIT_WEIGHT.units)


def test_powers_in_units_and_wide_digits_are_read():
    assert [read_number(text, UNIT_WEIGHT.units) for text in ("19 kN/m³", "19 kN m⁻³", "19 kN m-³", "１９")] == [19] * 4
    per_second = CONDUCTIVITY.units.get("m/s")
    assert read_number("2×10⁻⁵ m/s", CONDUCTIVITY.units) == pytest.approx(2e-5 * per_second)


def test_marks_in_keys():
    assert read_key("5¹") != read_key(51) and read_key("①") == read_key(1)


@pytest.mark.parametrize(
    ("runs", "fault"),
    [
        ((":5", "up:1"), "footnote mark"),
        (("up:1", ":5"), "footnote mark"),
        ((":5", "down:1"), "footnote mark"),
        (("struck:1", ":5"), "is struck out"),
        (("struck:15",), "is struck out"),
    ],
)
def test_formatted_marks_are_refused_by_cell(rich, runs, fault):
    with pytest.raises(InputError, match=f"row 2, column 'gamma'.*{fault}"):
        rich(*runs)


def test_formatting_that_keeps_the_meaning(rich):
    assert [rich(":19 kN/m", "up:3"), rich(":19 kN m", "up:-3"), rich(":1", "level:9")] == [19] * 3


def test_a_number_in_a_struck_out_cell_or_column(tmp_path):
    head, cell = ["name", "gamma"], 'office:value-type="float" office:value="19"><text:p>19</text:p>'
    heir = '<style:style style:name="heir" style:family="table-cell" style:parent-style-name="struck"/>'
    level = Raw('table:style-name="level" office:value-type="string"><text:p>gamma</text:p>')
    columns = '<table:table-column/><table:table-column table:default-cell-style-name="struck"/>'
    for path in (
        write_xlsx(tmp_path / "t.xlsx", {"S": [head, ["a", (19, STRUCK)]]}),
        write_ods(tmp_path / "a.ods", [head, ["a", Raw(f'table:style-name="heir" {cell}')]], styles=ODS_STYLES + heir),
        write_ods(tmp_path / "b.ods", [["name", level], ["a", 19]], styles=ODS_STYLES, columns=columns),
    ):
        with pytest.raises(InputError, match=r"row 2, column 'gamma'.*19.*is struck out"):
            gamma_in(path)


def test_a_struck_out_unit_is_not_applied(tmp_path):
    unit = Raw('t="inlineStr"><is><r><rPr><strike/></rPr><t>pcf</t></r></is>')
    for rows in ([["name", "gamma"], [None, unit], ["a", 19]], [[None, unit], ["name", "gamma"], ["a", 19]]):
        with pytest.raises(InputError, match=r"heading.*pcf.*is struck out"):
            gamma_in(write_xlsx(tmp_path / "t.xlsx", {"S": rows}))
