import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from support.files import fan_heights, north_up, plane_heights, read_raster, write_raster
from support.formulas import SOIL, soils, textbook_fs

CASES = ("dry", "seepage", "ru", "submerged", "undrained")
SAND = {"COHESION": 0, "FRICTION": 30, "UNIT_WEIGHT": 18, "DEPTH": 2, "TARGET_FS": 1.25}


@pytest.mark.parametrize(
    ("soil", "case", "output", "expected"),
    [
        (SAND, 0, "ANGLE", 24.79),
        (SAND, 3, "ANGLE", 24.79),
        (SAND, 1, "ANGLE", 11.87),
        ({"COHESION": 12, "FRICTION": 20, "UNIT_WEIGHT": 17.5}, 0, "DEPTH", 8.158),
        (SOIL, 1, "DEPTH", 4.115),
        ({"UNDRAINED_STRENGTH": 20, "UNIT_WEIGHT": 18, "DEPTH": 3}, 4, "ANGLE", 23.90),
        ({**SOIL, "TARGET_FS": 1.3378}, 0, "WATER_RATIO", 2 / 4.5),
        ({**SOIL, "TARGET_FS": 1.2637}, 0, "RU", 0.25),
        ({"UNDRAINED_STRENGTH": 30, "UNIT_WEIGHT": 18, "DEPTH": 3}, 4, "ANGLE", 90),
        (SOIL, 0, "DEPTH", 9999),
        (SAND, 0, "DEPTH", -1),
        (SAND, 0, "KH", -1),
        ({**SAND, "KH": 0.6}, 0, "ANGLE", 0),
    ],
)
def test_worked_values_and_codes(run, tmp_path, soil, case, output, expected):
    heights = plane_heights()
    heights[3, 3] = np.nan
    dem = write_raster(tmp_path / "dem.tif", heights)
    run("criticalvalues", DEM=dem, **soil, CASE=case, **{f"OUTPUT_{output}": tmp_path / "out.tif"})
    expected = np.where(np.isnan(heights), np.nan, expected)
    np.testing.assert_allclose(read_raster(tmp_path / "out.tif"), expected, rtol=5e-4)
    if output != "ANGLE" or expected[0, 0] in (0, 90):
        style = (tmp_path / "out.qml").read_text(encoding="utf-8")
        assert "fails anyway" in style and "never fails" in style


@settings(max_examples=40, suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(soil=soils, case=st.integers(0, 4), target=st.sampled_from([1, 1.3]))
def test_each_value_put_back_gives_the_target(run, tmp_path, soil, case, target):
    heights, slopes = fan_heights((3, 60))
    unknowns = {"DEPTH": CASES[case], "KH": CASES[case], "WATER_RATIO": "seepage", "RU": "ru"}
    outputs = {f"OUTPUT_{name}": tmp_path / f"{name}.tif" for name in (*unknowns, "ANGLE")}
    dem = write_raster(tmp_path / "dem.tif", heights, north_up(1))
    run("criticalvalues", DEM=dem, **soil, CASE=case, TARGET_FS=target, **outputs)
    for name, own_case in unknowns.items():
        values, slope = read_raster(tmp_path / f"{name}.tif")[1, 1:-1], slopes[1:-1]
        fails, stands = values == -1, values >= 9998
        top = 1 if name in ("WATER_RATIO", "RU") else 9000
        tried = np.where(fails, 1e-9, np.where(stands, top, values))
        fs = textbook_fs(own_case, slope, **{**soil, name: tried})
        assert fs[~fails & ~stands] == pytest.approx(target, rel=2e-4)
        assert (fs[fails] < target * 1.0001).all() and (fs[stands] > target * 0.9999).all()
    angle = read_raster(tmp_path / "ANGLE.tif")[1, 1]
    if angle > 0:
        assert (textbook_fs(CASES[case], np.linspace(1e-3, 0.999, 200) * angle, **soil) > target).all()
    if angle < 90:
        fs = textbook_fs(CASES[case], max(angle, 1e-9), **soil)
        assert fs == pytest.approx(target, rel=1e-4) if angle else fs <= target
