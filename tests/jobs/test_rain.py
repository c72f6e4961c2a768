"""Steady rain and storms."""

import math

import numpy as np
import pytest
from osgeo import gdal

from support.files import fan_heights, north_up, plane_heights, read_raster, site, write_raster
from support.formulas import SOIL, WATER, textbook_fs
from support.in_qgis import Refused

HEIGHTS, SLOPES = fan_heights((3, 80), 5.0)
GROUND = {"COHESION": 6, "FRICTION": 33, "UNIT_WEIGHT": 19, "DEPTH": 2, "WATER_DEPTH": 1.5, "DIFFUSIVITY": 2e-4}
erfc = np.vectorize(math.erfc)


@pytest.fixture
def dem(tmp_path):
    return write_raster(tmp_path / "dem.tif", HEIGHTS, north_up(5))


@pytest.fixture
def steady(run, tmp_path, dem):
    def compute(catchment, **more):
        outputs = {
            name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_WATER_RATIO", "OUTPUT_CRITICAL_RECHARGE")
        }
        area = write_raster(tmp_path / "area.tif", catchment, north_up(5))
        run("steadyrain", DEM=dem, **SOIL, CONDUCTIVITY=2e-5, RECHARGE=40, CATCHMENT_AREA=area, **more, **outputs)
        return [read_raster(path)[1, 1:-1] for path in outputs.values()]

    return compute


CELLS = np.tile(np.arange(80.0)[::-1] % 23 + 1, (3, 1))


@pytest.mark.parametrize(("catchment", "unit"), [(CELLS * 25, 0), (CELLS, 1), (-CELLS, 1)])
def test_steady_rain(steady, catchment, unit):
    fs, ratio, critical = steady(catchment, CATCHMENT_UNIT=unit)
    slopes = SLOPES[1:-1]

    def water_ratio(recharge):
        flow = recharge / 1000 / 86400 * CELLS[1, 1:-1] * 25 / 5
        return np.minimum(flow / (2e-5 * 4.5 * np.sin(np.radians(slopes)) * np.cos(np.radians(slopes))), 1)

    def safety(ratio):
        return textbook_fs("seepage", slopes, **SOIL, WATER_RATIO=ratio)

    np.testing.assert_allclose(ratio, water_ratio(40), rtol=1e-4)
    np.testing.assert_allclose(fs, np.minimum(safety(water_ratio(40)), 10), rtol=1e-4)
    assert ((critical == -1) == (safety(0) < 1)).all() and ((critical == 9999) == (safety(1) > 1)).all()
    between = (critical > 0) & (critical < 9999)
    assert between.sum() > 5
    assert safety(water_ratio(critical))[between] == pytest.approx(1, rel=1e-4)


@pytest.mark.parametrize(
    ("catchment", "unit", "message"),
    [
        (CELLS, 0, "cell counts"),
        (CELLS - 1, 0, "cell counts"),
        (CELLS * 25, 1, "looks like m²"),
        (CELLS * 5, 0, "specific"),
        (CELLS * 25e-4, 0, "hectares"),
    ],
)
def test_catchment_in_the_wrong_unit(steady, catchment, unit, message):
    with pytest.raises(Refused, match=message):
        steady(catchment, CATCHMENT_UNIT=unit)


@pytest.mark.parametrize(("catchment", "unit"), [(np.log(CELLS**2), 1), (np.log(CELLS**2 / 0.01), 1)])
@pytest.mark.parametrize("copies", [1, 50])
def test_a_logarithm_or_wetness_index_is_not_taken_for_a_catchment(run, tmp_path, dem, catchment, unit, copies):
    area = write_raster(tmp_path / "area.tif", np.tile(catchment + 0.1, (copies, 1)), north_up(5))
    given = {"DEM": dem, **SOIL, "CONDUCTIVITY": 2e-5, "RECHARGE": 40, "CATCHMENT_AREA": area, "CATCHMENT_UNIT": unit}
    if copies == 1:
        assert run("steadyrain", **given, OUTPUT=tmp_path / "fs.tif").warning("logarithm or a wetness index")
    else:
        with pytest.raises(Refused, match="logarithm or a wetness index"):
            run("steadyrain", **given, OUTPUT=tmp_path / "fs.tif")


@pytest.mark.parametrize("catchment", [CELLS, np.tile(CELLS**2.5, (50, 1))])
def test_real_catchments_are_not_taken_for_logarithms(run, tmp_path, dem, catchment):
    area = write_raster(tmp_path / "area.tif", catchment, north_up(5))
    given = {"DEM": dem, **SOIL, "CONDUCTIVITY": 2e-5, "RECHARGE": 40, "CATCHMENT_AREA": area, "CATCHMENT_UNIT": 1}
    assert "logarithm" not in str(run("steadyrain", **given, OUTPUT=tmp_path / "fs.tif").warnings)


@pytest.mark.parametrize("as_raster", [False, True])
def test_a_water_table_under_the_base_is_taken_at_the_base(run, tmp_path, as_raster):
    """By hand, FS is 1.375 without pore pressure and 0.749 saturated."""
    heights = plane_heights(30)
    given = {"DEM": write_raster(tmp_path / "dem.tif", heights), "COHESION": 2, "FRICTION": 35, "UNIT_WEIGHT": 19}
    given.update(DEPTH=1.5, CONDUCTIVITY=1e-5, DIFFUSIVITY=1e-4, INTENSITY=30, DURATION=12, TIMES="0, 12")
    outputs = {f"OUTPUT{name}": tmp_path / f"o{name}.tif" for name in ("", "_LEAST", "_DEPTH", "_FAILURE_TIME")}
    assert run("storm", **given, WATER_DEPTH=1.5, **outputs).warnings == []
    at_base = [read_raster(path) for path in outputs.values()]
    raster = write_raster(tmp_path / "water.tif", np.full(heights.shape, 10.0))
    outcome = run("storm", **given, **({"WATER_DEPTH_RASTER": raster} if as_raster else {"WATER_DEPTH": 10}), **outputs)
    assert outcome.warning("water table is deeper than the soil", "100.0% of the ground")
    under = [read_raster(path) for path in outputs.values()]
    for values, expected in ((under[0][0], 1.375), (under[0][1], 0.749), (under[1], 0.749), (under[2], 1.5)):
        np.testing.assert_allclose(values, expected, atol=1e-3)
    assert (under[3] < 12).all()
    np.testing.assert_allclose(under[3], at_base[3], rtol=1e-5)


def test_storm_agrees_with_trigrs_in_every_cell(run, tmp_path):
    ecuador = site("ecuador")
    soil = {"COHESION": 8, "FRICTION": 35, "UNIT_WEIGHT": 18.639, "DEPTH": 1.5, "WATER_DEPTH": 0.75}
    rain = {"CONDUCTIVITY": 1e-5, "DIFFUSIVITY": 1e-4, "INTENSITY": 7.2, "DURATION": 6}
    run("storm", DEM=ecuador / "dem.tif", **soil, **rain, OUTPUT=tmp_path / "fs.tif", OUTPUT_DEPTH=tmp_path / "z.tif")
    trigrs = read_raster(ecuador / "reference/trigrs_fs_t6h.tif")
    known, uncapped = ~np.isnan(trigrs), trigrs < 10
    assert known.sum() > 150_000
    np.testing.assert_allclose(read_raster(tmp_path / "fs.tif")[known], trigrs[known], rtol=1e-3)
    depths = read_raster(ecuador / "reference/trigrs_depth_t6h.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "z.tif")[uncapped], depths[uncapped], atol=0.01)


def summed_fs(periods, hours, conductivity):
    """Iverson's series, term by term; periods are (start h, end h, mm/h). FS by depth (rows) and slope."""
    base, beta = GROUND["DEPTH"], np.radians(SLOPES[1:-1])
    z = np.array([0.001, *np.linspace(0.1, 1, 10)])[:, None] * base
    head = (z - GROUND["WATER_DEPTH"]) * np.cos(beta) ** 2
    for start, end, intensity in periods:
        for moment, sign in ((start, 1), (end, -1)):
            if hours > moment:
                s = np.sqrt(GROUND["DIFFUSIVITY"] / np.cos(beta) ** 2 * (hours - moment) * 3600)
                x = np.array(
                    [((2 * n - 1) * base + way * (base - z)) / (2 * s) for n in range(1, 25) for way in (-1, 1)]
                )
                series = (np.exp(-x * x) / math.sqrt(math.pi) - x * erfc(x)).sum(axis=0)
                head = head + sign * 2 * np.minimum(intensity / 3.6e6 / conductivity, 1) * s * series
    normal = 19 * z * np.cos(beta) ** 2 - WATER * np.minimum(head, z * np.cos(beta) ** 2)
    return (6 + normal * math.tan(math.radians(33))) / (19 * z * np.sin(beta) * np.cos(beta))


@pytest.mark.parametrize("as_raster", [False, True])
def test_periods_add_up_and_failure_comes_when_fs_reaches_1(run, tmp_path, dem, as_raster):
    periods, times = [(0, 2, 6), (2, 2.5, 60), (4, 5, 18)], (0, 2.2, 9, 3)
    (tmp_path / "rain.csv").write_text(
        "start_h,end_h,intensity_mm_h\n" + "".join(f"{a},{b},{i}\n" for a, b, i in periods)
    )
    conductivity = np.geomspace(3e-5, 2e-6, 80) if as_raster else np.full(80, 1e-5)
    given = (
        {"CONDUCTIVITY_RASTER": write_raster(tmp_path / "ks.tif", np.tile(conductivity, (3, 1)), north_up(5))}
        if as_raster
        else {"CONDUCTIVITY": 1e-5}
    )
    outputs = {name: tmp_path / f"{name}.tif" for name in ("OUTPUT", "OUTPUT_DEPTH", "OUTPUT_FAILURE_TIME")}
    run("storm", DEM=dem, **GROUND, **given, RAIN_TABLE=tmp_path / "rain.csv", TIMES="0, 2.2, 9, 3", **outputs)
    fs, depth, failure = (read_raster(path)[..., 1, 1:-1] for path in outputs.values())
    for band, hours in enumerate(times):
        expected = summed_fs(periods, hours, conductivity[1:-1])
        np.testing.assert_allclose(fs[band], np.minimum(expected.min(axis=0), 10), rtol=1e-3)
        at_our_depth = np.take_along_axis(expected, np.round(depth[band] / 0.2).astype(int)[None], 0)[0]
        np.testing.assert_allclose(at_our_depth, expected.min(axis=0), rtol=1e-3)
    assert gdal.Open(str(outputs["OUTPUT"])).GetMetadataItem("RAIN").startswith("60 mm in 5 h")
    assert ((failure == 0) == (fs[0] < 1)).all() and (fs[:, failure == 9999] >= 1).all()
    during = np.flatnonzero((failure > 0) & (failure < 9999))
    assert len(during) > 5
    for cell in during[::3]:
        assert summed_fs(periods, failure[cell], conductivity[1:-1])[:, cell].min() == pytest.approx(1, abs=2e-3)


def test_the_least_fs_at_any_time(run, tmp_path, dem):
    """Over a deep base a short burst raises the head near the surface only for a while."""
    inputs = {**GROUND, "COHESION": 0.5, "CONDUCTIVITY": 1e-5, "INTENSITY": 36, "DURATION": 0.25}
    hours = [0, *np.linspace(0.05, 0.6, 23).round(3), 1, 2, 4]
    run("storm", DEM=dem, **inputs, TIMES=" ".join(map(str, hours)), OUTPUT=tmp_path / "fs.tif")
    run("storm", DEM=dem, **inputs, TIMES="4", OUTPUT_LEAST=tmp_path / "least.tif")
    every = read_raster(tmp_path / "fs.tif")
    np.testing.assert_allclose(read_raster(tmp_path / "least.tif"), every.min(axis=0), rtol=5e-3)
    inputs.update(GROUND)
    run("storm", DEM=dem, **inputs, TIMES="4", OUTPUT_LEAST=tmp_path / "least.tif")
    expected = np.min([summed_fs([(0, 0.25, 36)], hour, 1e-5).min(axis=0) for hour in hours], axis=0)
    np.testing.assert_allclose(read_raster(tmp_path / "least.tif")[1, 1:-1], np.minimum(expected, 10), rtol=2e-3)


@pytest.fixture
def storm(run, tmp_path, dem):
    def compute(table, **more):
        (tmp_path / "rain.csv").write_bytes(table if isinstance(table, bytes) else table.encode())
        inputs = {**GROUND, "CONDUCTIVITY": 1e-5, "RAIN_TABLE": tmp_path / "rain.csv", **more}
        outcome = run("storm", DEM=dem, **inputs, OUTPUT=tmp_path / "fs.tif")
        return read_raster(tmp_path / "fs.tif")[1, 1:-1], outcome

    return compute


GAUGE = "time,rain (mm)\n2024-03-05 23:30,4\n2024-03-06 00:00,12.5\n2024-03-06 00:30,0\n2024-03-06 01:00,6\n"


@pytest.mark.parametrize(
    "table",
    [
        GAUGE,
        GAUGE.replace(",", ";").replace(".", ",").encode("utf-16"),
        "Station,Río 12\nRain gauge export\n\n" + GAUGE + "Total,22.5\n",
        "\n".join([GAUGE.splitlines()[0], *GAUGE.splitlines()[:0:-1]]),
        GAUGE.replace("2024-03-05 ", "2024-03-05T").replace("2024-03-06 01:00", "2024-03-06T02:00:00+01:00"),
        GAUGE.replace("2024-03-05", "05/03/2024").replace("2024-03-06", "06/03/2024"),
        GAUGE.replace("2024-03-05", "5 Mar 2024").replace("2024-03-06", "6 Mar 2024"),
        GAUGE.replace("2024-03-05 ", "").replace("2024-03-06 ", ""),
        GAUGE.replace("2024-03-06 00:30,0\n", ""),
        GAUGE.replace(",0\n", ",T\n").replace("2024-03-06 00:00", "2024-03-05 24:00"),
        "Date,Time,Precipitation [mm],Quality\n3/15/24,11:30 PM,4,A\n"
        "3/16/24,12:00 AM,12.5,A\n3/16/24,12:30 AM,,M\n3/16/24,1:00 AM,6,A\n",
        "MESS_DATUM;RR_mm\n202403052330;4\n202403060000;12.5\n202403060030;0\n202403060100;6\n",
        "time,cumulative_mm\n2024-03-05 10:00,100\n2024-03-05 10:30,104\n"
        "2024-03-05 11:00,116.5\n2024-03-05 11:30,116.5\n2024-03-05 12:00,122.5\n",
        "year,month,day,hour,minute,rain_mm\n2024,3,5,23,30,4\n2024,3,6,0,0,12.5\n2024,3,6,0,30,0\n2024,3,6,1,0,6\n",
        "date,rain_mm\n45356.97917,4\n45357,12.5\n45357.02083,0\n45357.04167,6\n",
        "start,duration_h,rain_mm\n2024-03-05 10:00,0.5,4\n2024-03-05 10:30,0.5,12.5\n2024-03-05 11:30,0.5,6\n",
        "date,time,Rain in 30 min\n2024-03-05,0100,4\n2024-03-05,0130,12.5\n2024-03-05,0200,0\n2024-03-05,0230,6\n",
        "time,cumulative_mm\n10:00,412\n10:30,416\n11:00,428.5\n11:30,428.4\n12:00,434.5\n",
        "time,Daily Rain (mm),Rain Rate (mm/hours)\n10:00,4,8\n10:30,16.5,25\n11:00,16.5,0\n11:30,22.5,12\n",
        "latitude,elevation,timezone,timezone_abbreviation\n6.2,1500,GMT,GMT\n\n" + GAUGE,
        GAUGE.replace("time,rain (mm)", "TOA5,Logger 2\nTIMESTAMP,Rain_Tot\nTS,mm\n,Tot"),
        "duration_h,intensity_mm_h\n0.5,8\n0.5,25\n0.5,0\n0.5,12\n",
        "duration (min),rain (mm)\n30,4\n30,12.5\n30,0\n30,6\n",
        "time_h,intensity (mm/h)\n0,8\n0.5,25\n1,0\n1.5,12\n2,0\n",
        "time_h,intensity (mm/h)\n0.5,8\n1,25\n1.5,0\n2,12\n",
        "minutes,rain_mm\n0,0\n30,4\n60,12.5\n90,0\n120,6\n",
        "hours,Rainfall (in)\n0.5,0.15748\n1,0.492126\n1.5,0\n2,0.23622\n",
        "start,end,rain_mm\n2024-03-05 10:00,2024-03-05 10:30,4\n"
        "2024-03-05 10:30,2024-03-05 11:00,12.5\n2024-03-05 11:30,2024-03-05 12:00,6\n",
    ],
    ids=range(28),
)
def test_one_storm_in_many_tables(storm, table):
    fs, outcome = storm(table)
    assert any("22.5 mm in 2 h, at most 25 mm/h" in line for line in outcome.log), outcome.log
    expected = summed_fs([(0, 0.5, 8), (0.5, 1, 25), (1.5, 2, 12)], 2, 1e-5).min(axis=0)
    np.testing.assert_allclose(fs, np.minimum(expected, 10), rtol=1e-3)


@pytest.mark.parametrize(
    ("table", "more", "message"),
    [
        (GAUGE.replace(",0\n", ",-9999\n"), {}, "row 4.*cannot be -9999"),
        (GAUGE.replace("00:30", "00:00"), {}, "Row 4.*repeats"),
        (GAUGE.replace("2024-03-06 00:30", "later"), {}, "row 4.*'later' is not a time"),
        (GAUGE.replace("rain (mm)", "value"), {}, "no rain column"),
        (GAUGE.replace(",0\n", ",999.9\n"), {}, "cannot be 999.9"),
        ("time_h,Total rain (mm)\n1,0\n2,10\n3,25\n4,30\n5,30\n", {}, "running total"),
        (GAUGE, {"INTENSITY": 5}, "given twice"),
        (GAUGE, {"RAIN_TABLE": None}, "no rain"),
        (GAUGE, {"TIMES": "noon"}, "TIMES"),
    ],
    ids=range(9),
)
def test_rain_that_cannot_be_trusted(storm, table, more, message):
    with pytest.raises(Refused, match=message):
        storm(table, **more)
