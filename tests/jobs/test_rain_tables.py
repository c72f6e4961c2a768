"""One storm, 50 mm in 6 h, as gauges and weather services export it."""

import random
import re
from itertools import accumulate

import pytest
from osgeo import gdal

from support.files import ROOT, plane_heights, write_raster
from support.formulas import SOIL
from support.in_qgis import Refused
from support.workbooks import write_xlsx

CASES = ROOT / "tests/data/tables/rain"
DEPTHS = (2, 10, 25, 8, 0, 5)
STORM = pytest.approx((50, 6, 25), rel=2e-3)


@pytest.fixture
def read(run, tmp_path):
    """The total, the hours and the peak that the run used."""
    dem = write_raster(tmp_path / "dem.tif", plane_heights(shape=(3, 3)))
    ground = {**SOIL, "CONDUCTIVITY": 1e-5, "DIFFUSIVITY": 1e-4, "WATER_DEPTH": 1}

    def compute(table, **more):
        if isinstance(table, (str, bytes)):
            (tmp_path / "rain.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
            table = tmp_path / "rain.csv"
        compute.outcome = run("storm", DEM=dem, **ground, RAIN_TABLE=table, **more, OUTPUT=tmp_path / "fs.tif")
        return tuple(
            map(float, re.findall(r"[\d.e+-]*\d", gdal.Open(str(tmp_path / "fs.tif")).GetMetadataItem("RAIN")))
        )

    return compute


def table(header, row="2024-05-15 {h}:00,{v}", values=DEPTHS, first=10):
    """In a row, h is the hour, g the one before, d the day, v the value and i the value in inches."""
    hours = range(first, first + len(values))
    rows = [
        row.format(h=h % 24, g=(h - 1) % 24, d=15 + h // 24, v=v, i=f"{v / 25.4:.5f}") for h, v in zip(hours, values)
    ]
    return "\n".join([header, *rows]) + "\n"


@pytest.mark.parametrize("path", sorted(CASES.iterdir()), ids=lambda path: path.stem)
def test_exports(read, path):
    if path.stem == "rolling-24h":
        with pytest.raises(Refused, match=r"covers 24 h.*1 h apart.*RAIN_COLUMN"):
            read(path)
    elif path.stem == "coded-columns":
        with pytest.raises(Refused, match=r"no rain column among: STATIONS_ID.*RAIN_COLUMN"):
            read(path)
        assert read(path, RAIN_COLUMN="R1", RAIN_UNIT="mm") == STORM and read.outcome.warnings == []
    else:
        assert read(path) == STORM and read.outcome.warnings == []


JAPANESE = table(
    "ダウンロードした時刻：2024/06/01 12:00:00\n\n,高知,高知,高知,高知\n"
    "年月日時,気温(℃),降水量(mm),降水量(mm),降水量(mm)\n,,,,\n,,,品質情報,均質番号",
    "2024年5月15日{h}時,18.5,{v},8,1",
)
TABLES = {
    "Shift-JIS": JAPANESE.encode("cp932"),
    "GBK": table("站号,年,月,日,时,小时降水量（毫米）", "54511,2024,5,{d},{h},{v}", first=21).encode("gbk"),
    "Portuguese": table(
        "REGIAO:;SE\nLATITUDE:;-22,9\nData;Hora UTC;PRECIPITAÇÃO TOTAL, HORÁRIO (mm);UMIDADE RELATIVA DO AR (%);",
        "2024/05/{d};{h:02}00 UTC;{v},0;80;",
        first=22,
    ).encode("cp1252"),
    "French": table("Date;Heure;Cumul de pluie 1h (mm);Cumul 24h (mm)", "15 mai 2024;{h}h00;{v};60"),
    "German": table("Datum;Uhrzeit;Niederschlagshöhe [l/m²]", "15.05.2024;{h} Uhr;{v}"),
    "legend": table(
        "# RH : Uursom van de neerslag (in 0.1 mm)\n# STN,YYYYMMDD,   HH,   RH", "  260,20240515,   {h},  {v}0"
    ),
    "aligned": table("Gauge 4, Upper Creek\nYYYY MM DD HH MM Rain (mm)", "2024 05 15 {h} 00   {v}"),
    "only mm": table("YYYY,MM,DD,HH,mm", "2024,5,{d},{h},{v}", first=22),
    "day of year": table("Year,DOY,Time,Rain_mm_Tot", "2024,136,{h}00,{v}"),
    "unix": "timestamp,precipitation_mm\n" + "".join(f"{1715767200 + 3600 * n},{v}\n" for n, v in enumerate(DEPTHS)),
    "one dotted cell": table("Data ora;Pioggia mm", "16/05/2023 {h}.00;{v}"),
    "dotted seconds": table("Data;Ora;Pioggia mm", "16/05/2023;{h}.00.00;{v}"),
    "hours past midnight": table("Hora,Lluvia (mm)", "{h},{v}", first=21),
    "day and hour": table("day,hour,rain (mm)", "{d},{h},{v}", first=21),
    "from and to": table("Date,From,To,Rain (mm)", "2024-05-15,{g}:00,{h}:00,{v}", first=19),
    "units in a column": table("time,rainfall,units", "2024-05-15 {h}:00,{i},in"),
    "unit in the title": table("Hourly rainfall (inches)\ntime,rain", "2024-05-15 {h}:00,{i}"),
    "unit in the cells": table("time,rain (mm)", "2024-05-15 {h}:00,{i} in"),
    "other variables": table(
        "date,parameter,unit,value", "2024-05-15 {h}:00,Temperature,C,17\n2024-05-15 {h}:00,Precipitation,mm,{v}"
    ),
    "other columns": table(
        "time,Rain probability (%),Rain 24h (mm),Rain 1h (mm),Rain duration (min),Max rain rate (mm/h)",
        "2024-05-15 {h}:00,90,60,{v},0,80",
    ),
    "accumulation that falls": table("time,Precipitation accumulation (mm)"),
    "accumulation that rises": table("time,Lluvia acumulada (mm)", values=(0, *accumulate(DEPTHS))),
    "a daily counter": table("time,Accumulated rain (mm)", "2024-05-{d} {h}:00,{v}", (0, 2, 12, 37, 45, 0, 5), 19),
    "a footnote": table("time,rain_mm") + "\nSource: the county's gauge\n",
    "intervals": table("Date,Hour,Rain (mm)", "5/15/2024,{g:02}:00-{h:02}:00,{v}", first=19),
    "an unknown word for the time": table("Datum;Tid;Regn (mm);precip_mm", "2024-05-15;{h}:00:00;1;{v}"),
    "a line of widths": table("agency_cd\tdatetime\tprecip_in\n5s\t20d\t14n", "USGS\t2024-05-15 {h}:00\t{i}"),
    "elapsed": table("Time since start (h),rain_mm", "{h},{v}", first=1),
}


@pytest.mark.parametrize("name", TABLES)
def test_other_layouts(read, name):
    assert read(TABLES[name]) == STORM


def test_rates_per_ten_minutes_and_dry_rows_left_out(read):
    rows = "".join(f"2024-05-15 10:{n}0,{v}\n" for n, v in enumerate(DEPTHS))
    assert read("time,rain (mm/10 min)\n" + rows) == pytest.approx((50, 1, 150))
    assert read("Data;Ora;Pioggia (mm)\n" + rows.replace(" 10:", ";10.").replace(",", ";")) == pytest.approx(
        (50, 1, 150)
    )
    assert read(
        table("time,hourly rain (mm)", values=(3, 0, 0, 6, 1)).replace("2024-05-15 11:00,0\n2024-05-15 12:00,0\n", "")
    ) == (10, 5, 6)


@pytest.mark.parametrize("style", [22, 31, 57, "m/d/yy h:mm", '[$-411]yyyy"年"m"月"d"日" h"時"'])
@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_in_a_workbook(read, tmp_path, style, from_1904):
    rows = [[(45427 + (10 + n) / 24, style), (v, "0.0;[White]-0.0")] for n, v in enumerate(DEPTHS)]
    assert (
        read(write_xlsx(tmp_path / "rain.xlsx", {"Gauge": [["When", "Rain (mm)"], *rows]}, from_1904=from_1904))
        == STORM
    )


def test_date_and_time_cells_in_xlsx_and_ods(read, tmp_path):
    rows = [[(45427 + (22 + n) // 24, 14), ((22 + n) % 24 / 24, 20), v] for n, v in enumerate(DEPTHS)]
    assert read(write_xlsx(tmp_path / "rain.xlsx", {"Gauge": [["Date", "Time", "Rain (mm)"], *rows]})) == STORM
    (tmp_path / "typed.csv").write_text(table("date,time,rain_mm", "2024-05-{d},{h:02}:00:00,{v}", first=22))
    gdal.VectorTranslate(
        str(tmp_path / "rain.ods"), gdal.OpenEx(str(tmp_path / "typed.csv"), open_options=["AUTODETECT_TYPE=YES"])
    )
    assert read(tmp_path / "rain.ods") == STORM


FINNISH = table("Asema,Vuosi,Kk,Pv,Klo,Sade", "Oulu,2024,5,{d},{h},{v}", first=21)


@pytest.mark.parametrize(
    ("text", "message", "settings"),
    [
        (table("time,rain (tips)", values=[5 * v for v in DEPTHS]), "RAIN_UNIT", {"RAIN_UNIT": "0.2 mm"}),
        (table("DATE,HourlyPrecipitation", "2024-05-15T{h}:51:00,{i}"), "too small.*RAIN_UNIT", {"RAIN_UNIT": "in"}),
        (table("time,rain/cubit"), "RAIN_UNIT", {"RAIN_UNIT": "mm"}),
        (table("time,Rain last 24h (mm)"), "RAIN_KIND", {"RAIN_KIND": 1}),
        (table("time,cumulative_mm"), "falls.*RAIN_KIND", {"RAIN_KIND": "depth"}),
        (table("time,Total rain (mm)", values=(0, *accumulate(DEPTHS))), "RAIN_KIND", {"RAIN_KIND": "cumulative"}),
        (table("time,Rain (mm),Rain (mm)", "2024-05-15 {h}:00,1,{v}"), "column 3.*RAIN_COLUMN", {"RAIN_COLUMN": "3"}),
        (FINNISH, "RAIN_COLUMN", {"RAIN_COLUMN": "sade", "RAIN_UNIT": "mm", "TIME_COLUMNS": "Vuosi, Kk, Pv, Klo"}),
        (table("Время,Осадки").encode("cp1251"), "ENCODING", {"ENCODING": "windows-1251", "RAIN_COLUMN": "Осадки"}),
        (
            table("date,variable,value", "2024-05-15 {h}:00,TA,17\n2024-05-15 {h}:00,P1,{v}"),
            "RAIN_COLUMN.*P1, TA",
            {"RAIN_COLUMN": "P1", "RAIN_UNIT": "mm"},
        ),
    ],
    ids=range(10),
)
def test_a_refusal_says_what_to_set_and_setting_it_works(read, text, message, settings):
    with pytest.raises(Refused, match=message):
        read(text)
    assert read(text, **settings) == STORM


@pytest.mark.parametrize(
    ("text", "settings", "message"),
    [
        (table("time,Pioggia cumulata (mm)", values=(10, 12, 13, 9, 8, 8)), {}, "falls"),
        (table("time,accumulation_mm", values=(22, 30, 53, 48, 45, 50)), {}, "falls"),
        (table("time,cumulative_mm", values=(2, 10, 25, 0, 0, 5)), {}, "falls"),
        (table("time,rain_mm"), {"RAIN_KIND": 3}, "not a running total"),
        (table("time,rain_mm", values=(0, 1, 2, 4, 4, 7, 9, 12, 13, 15, 18)), {}, "may be a running total"),
        ("time,rain_mm\n01:00,5\n00:00,0\n23:00,8\n", {}, "without dates"),
        (FINNISH, {"RAIN_COLUMN": "Sade"}, "TIME_COLUMNS"),
        (table("time,rain_mm"), {"ENCODING": "Klingon"}, "ENCODING: 'Klingon'"),
        (table("time,rain_mm"), {"RAIN_UNIT": "kPa"}, "RAIN_UNIT: 'kPa'"),
        ("time_h,rain_mm\n1,1e999\n2,5\n", {}, "row 2.*too large"),
    ],
    ids=range(10),
)
def test_what_is_never_guessed(read, text, settings, message):
    with pytest.raises(Refused, match=message):
        read(text, **settings)


GAUGES = ROOT / "tests/data/tables/gauges"
IN_TURN = "2024-05-15 {h}:00,%s,{v}\n2024-05-15 {h}:30,%s,{v}"


@pytest.mark.parametrize(
    ("text", "gauges"),
    [
        (GAUGES / "two_gauges.csv", "'station': Upper, Lower"),
        (table("time,CodigoEstacion,rain_mm", IN_TURN % (101, 102)), "101, 102"),
        (table("time,Asema,rain_mm", IN_TURN % ("Oulu", "Kemi")), "Oulu, Kemi"),
        (table("time,Asema,rain_mm", "2024-05-15 {h}:00,7,{v}") + table("", "2024-05-15 {h}:30,8,{v}"), "7, 8"),
        (table("time,Site name,rain_mm", "2024-05-15 {h}:00,A,{v}") + table("", "2024-05-16 {h}:00,B,{v}"), "A, B"),
    ],
    ids=range(5),
)
def test_several_gauges_are_refused_by_name(read, text, gauges):
    with pytest.raises(Refused, match=f"2 gauges.*{gauges}"):
        read(text)


def test_dates_that_are_not_those_of_the_rain(read):
    daily = read(GAUGES / "two_dates.csv", RAIN_COLUMN="Valor", RAIN_UNIT="mm")
    assert daily == pytest.approx((50, 144, 20 / 24), rel=1e-3)
    for header, row in (
        ("Start date,Date,Time,rain_mm", "1970-05-15 00:00,2024-05-{d},{h}:00,{v}"),
        ("Installed,year,month,day,hour,rain_mm", "1970-05-15,2024,5,{d},{h},{v}"),
        ("Date modified,Date,Time,rain_mm", "2024-06-01 08:{h:02},2024-05-{d},{h}:00,{v}"),
    ):
        assert read(table(header, row, first=21)) == STORM, header
    with pytest.raises(Refused, match=r"different times in 'Date A' and 'Date B'.*TIME_COLUMNS"):
        read(table("Date A,Date B,rain_mm", "2024-06-01 08:{h:02},2024-05-15 {h}:00,{v}"))


def test_a_merged_date_serves_its_rows_but_merged_rain_is_unclear(read, tmp_path):
    rows = [["Date", "Hour", "Rain (mm)"], *([None, 10 + n, v] for n, v in enumerate(DEPTHS))]
    rows[1][0] = "2024-05-15"
    assert read(write_xlsx(tmp_path / "a.xlsx", {"S": rows}, merged=["A2:A7"])) == STORM
    with pytest.raises(Refused, match=r"row 4.*merged.*each row or of them all"):
        read(write_xlsx(tmp_path / "b.xlsx", {"S": rows}, merged=["A2:A7", "C3:C4"]))


def test_any_heading_gives_the_storm_or_a_refusal(read):
    names = (
        "Rain",
        "rainfall",
        "PRECIP",
        "Precipitación",
        "Chuva",
        "Pluie",
        "Pioggia",
        "Niederschlag",
        "降水量",
        "降雨量",
    )
    units = {
        **{"mm": 1, "cm": 10, "in": 25.4, "inches": 25.4, "m": 1000, "0.1 mm": 0.1, "kg/m²": 1, "kg m-2": 1, "l/m2": 1},
        **{"mm/h": 1, "mm h-1": 1, "in/hr": 25.4, "mm/10 min": 6, "mm/min": 60, "mm/day": 1 / 24, "kg m-2 s-1": 3600},
    }
    unknown = {"tips": 0.2, "mm/fortnight": 1 / 336, "kPa": 102, "mm x 10": 0.1}
    forms = ("{} ({})", "{}[{}]", "{}（{}）", "{}, {}", "{}/{}", "{}_{}", "{} {}", "{} in {}", "{} {{{}}}", "{} - {}")
    chance = random.Random(11)
    for _ in range(90):
        unit, factor = chance.choice(list({**units, **unknown}.items()))
        heading = chance.choice(forms).format(chance.choice(names), chance.choice([unit, unit.upper()]))
        text = table(f"time;{heading}", "2024-05-15 {h}:00;{v:.7e}", [v / factor for v in DEPTHS])
        try:
            assert read(text) == STORM, heading
        except Refused as refusal:
            assert unit in unknown and "RAIN_" in str(refusal), heading


@pytest.mark.parametrize("heading", ["Gauge B (mm)", "Upper Creek [in]", "Station 2"])
def test_a_second_gauge_in_another_column_draws_a_warning(read, heading):
    text = table(f"time,rain_mm,{heading}", "2024-05-15 {h}:00,{v},{h}.5")
    assert read(text) == STORM and read.outcome.warning("another gauge", heading)
    assert read(text, RAIN_COLUMN="rain_mm") == STORM and read.outcome.warnings == []


def test_other_measurements_are_not_gauges(read):
    header = "time,rain_mm,Evaporation (mm),Wind (m/s),Rain 24h (mm),Station,Flag"
    assert read(table(header, "2024-05-15 {h}:00,{v},0.{h},{h},{h},7,OK")) == STORM and read.outcome.warnings == []


@pytest.mark.parametrize(
    ("heading", "usual", "flag"), [("flag", "", "Missing"), ("QC", "8", "1"), ("x", "", "no data")]
)
def test_flagged_zeros_draw_a_warning(read, heading, usual, flag):
    text = table(f"time,rain_mm,{heading}", "2024-05-15 {h}:00,{v}," + usual).replace(f",0,{usual}", f",0,{flag}")
    assert read(text) == STORM and read.outcome.warning(f"marked '{flag}'", "row 6", "1 of them are 0")


@pytest.mark.parametrize("note", ["Note: rain in cm", "All values are in cm", "Units: cm"])
def test_a_unit_in_a_footnote(read, note):
    assert read(table("time,rain", values=[v / 10 for v in DEPTHS]) + note) == STORM and read.outcome.warnings == []
    assert read(table("time,rain_mm") + note) == STORM and read.outcome.warning(note, "not applied")


def test_a_note_that_only_mentions_a_unit_is_not_applied(read):
    assert read(table("Rain gauge 30 cm above ground\ntime,rain")) == STORM
    assert read(table("Rain converted from inches\ntime,rain")) == STORM
    assert read(table("time,rain") + "Rain converted from inches") == STORM
    assert read.outcome.warning("converted from inches", "not applied")
