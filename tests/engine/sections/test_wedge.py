"""Each closed form of the wedge, put back into the equilibrium of a block on a plane."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slope_stability.engine.errors import InputError
from slope_stability.engine.sections.wedge import Wedge

wedges = st.builds(Wedge, st.floats(1, 50), st.floats(10, 90), st.floats(1, 100), st.floats(0, 45), st.floats(15, 24))


def least_block_fs(height, face_angle, c, phi, gamma):
    """FS and angle of the worst of many planes through the toe."""
    face = np.radians(face_angle)
    plane = np.linspace(0, face, 20_001)[1:-1]
    weight = gamma * height**2 / 2 * (1 / np.tan(plane) - 1 / np.tan(face))
    fs = (c * height / np.sin(plane) + weight * np.cos(plane) * np.tan(np.radians(phi))) / (weight * np.sin(plane))
    return fs.min(), np.degrees(plane[fs.argmin()])


@given(wedges)
def test_fs_and_plane_are_those_of_the_worst_block(w):
    fs, angle = least_block_fs(w.height, w.face_angle, w.c, w.phi, w.gamma)
    assert w.fs == pytest.approx(fs, rel=1e-5)
    assert w.plane_angle == pytest.approx(angle, abs=0.01)


@given(wedges, st.floats(1, 2))
def test_safe_height_and_angle_have_the_target_fs(w, target):
    height, angle = w.safe_height(target), w.safe_angle(target)
    if height is None:
        assert least_block_fs(1e6, w.face_angle, w.c, w.phi, w.gamma)[0] > target * 0.9999
    else:
        assert least_block_fs(height, w.face_angle, w.c, w.phi, w.gamma)[0] == pytest.approx(target, rel=1e-3)
    fs = least_block_fs(w.height, angle, w.c, w.phi, w.gamma)[0]
    assert fs >= target * 0.9999 if angle == 90 else fs == pytest.approx(target, rel=1e-3)


def test_the_factor_on_cohesion_leaves_the_wedge_at_its_limit():
    factor = Wedge(10, 60, 20, 25, 19).cohesion_fs(1.25)
    phi = np.degrees(np.arctan(np.tan(np.radians(25)) / 1.25))
    assert least_block_fs(10, 60, 20 / factor, phi, 19)[0] == pytest.approx(1)


def test_an_overhang_is_refused():
    with pytest.raises(InputError, match="face_angle"):
        Wedge(10, 95, 20, 25, 19)
