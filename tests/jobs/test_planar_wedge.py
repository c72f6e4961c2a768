"""`planarwedge` in QGIS."""

import math

import pytest

from support.in_qgis import Refused

CUT = {"HEIGHT": 10, "FACE_ANGLE": 60, "COHESION": 20, "FRICTION": 25, "UNIT_WEIGHT": 19}
TAN_25 = math.tan(math.radians(25))


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({}, {"FS": 1.3841, "PLANE_ANGLE": 39.31, "STABILITY_NUMBER": 0.07605, "CRITICAL_HEIGHT": 18.27}),
        ({"TARGET_FS": 1.3841, "FRICTION_FS": 1.3841}, {"SAFE_ANGLE": 60, "SAFE_HEIGHT": 10, "COHESION_FS": 1.3841}),
        (
            {"FACE_ANGLE": 90, "COHESION": 50, "FRICTION": 0, "UNIT_WEIGHT": 20},
            {"FS": 1, "CRITICAL_HEIGHT": 10, "PLANE_ANGLE": 45, "SAFE_ANGLE": 90},
        ),
        ({"COHESION": 0}, {"FS": TAN_25 / math.sqrt(3), "CRITICAL_HEIGHT": 0, "PLANE_ANGLE": 60, "SAFE_ANGLE": 25}),
        ({"COHESION": 0, "FACE_ANGLE": 90}, {"FS": 0, "STABILITY_NUMBER": 0, "COHESION_FS": 0}),
        ({"COHESION": 0, "FRICTION": 0}, {"FS": 0, "SAFE_ANGLE": 0}),
    ],
)
def test_answers(run, changes, expected):
    results = run("planarwedge", **{**CUT, **changes}).results
    assert {name: results[name] for name in expected} == pytest.approx(expected, rel=5e-4)
    assert all(math.isfinite(value) for value in results.values())


def test_a_face_flatter_than_phi_has_no_critical_height(run):
    outcome = run("planarwedge", **{**CUT, "FACE_ANGLE": 20})
    assert not outcome["CRITICAL_HEIGHT"]
    assert outcome["CRITICAL_HEIGHT"] != 0
    assert outcome["FS"] > TAN_25 / math.tan(math.radians(20))
    assert any("no limit" in line for line in outcome.log)
    assert outcome.warning("circular search")


def test_a_density_is_refused(run):
    with pytest.raises(Refused, match="kg/m³"):
        run("planarwedge", **{**CUT, "UNIT_WEIGHT": 1900})
