"""A surface that is typed in has rounded coordinates."""

from dataclasses import replace

import numpy as np
import pytest

from slope_stability.engine.errors import InputError
from slope_stability.engine.sections import Circle, Layer, Polyline, Search, analyse
from slope_stability.engine.sections.wedge import Wedge
from slope_stability.tools.section_properties import retyped, seeded_section
from slope_stability.tools.worked_values import moved


@pytest.mark.parametrize("seed", range(8))
def test_a_steep_slope_s_circle_keeps_its_fs(slope, seed):
    random = np.random.RandomState(seed)
    section = slope(random.uniform(4, 12), min(random.uniform(60, 95), 90), c=random.uniform(10, 40), method="bishop")
    assert retyped(moved(section, mirror=seed % 2, by=tuple(random.uniform(0, 100, 2)))).is_close


# Each of these passes a corner, the end of a support or the bottom of a weak layer. tools/verify tries many more.
HARD = {Search.CIRCULAR: (9, 20, 42, 109), Search.PLANAR: (9, 20, 29, 37), Search.MULTIPLANAR: (18,)}


@pytest.mark.parametrize(("surface", "seed"), [(surface, seed) for surface, seeds in HARD.items() for seed in seeds])
def test_a_searched_surface_is_within_two_per_cent_or_says_why_not(surface, seed):
    again = retyped(seeded_section(seed, surface))
    assert again.is_close or again.reason, again


def test_a_plane_of_many_rounded_points_from_a_vertical_face_is_culmann_s(slope):
    wedge = Wedge(10, 90, 30, 30, 20)
    points = np.linspace((0.004, 0), (0.004 - 10 / np.tan(np.radians(wedge.plane_angle)), 10), 300)
    section = moved(slope(angle=90, c=30), mirror=True, by=(0.004, 0))
    assert analyse(replace(section, surface=Polyline(points.round(2)))).fs == pytest.approx(wedge.fs, rel=0.005)


def test_a_plane_just_under_a_seam_is_doubted_with_the_seam_s_fs(slope):
    layers = [
        Layer(name, c, phi, 20, [(-30, z), (70, z)])
        for name, c, phi, z in (("top", 20, 30, 0.5), ("seam", 0, 10, 0), ("firm", 50, 35, -9))
    ]
    on, under = (
        analyse(slope(layers=layers, method="janbu", surface=Polyline([(0, z), (16, z), (24, 10)])))
        for z in (0, -0.004)
    )
    assert under.fs > 2 * on.fs and under.doubtful_fs == pytest.approx(on.fs, rel=0.02)
    assert under.may_be_under(1.2 * on.fs) and not on.may_be_under(on.fs)
    # The value quoted is the least of a few tries, and no lower bound.
    assert under.may_be_under(0.95 * under.doubtful_fs) and "may lower it further" in " ".join(under.notes)


def test_a_small_body_does_not_stand_in_for_the_slope_s_own(slope):
    mound = replace(slope(), ground=[(-30, 0), (-12, 0), (-10, 3), (-8, 0), (0, 0), (17, 10), (47, 10)])
    with pytest.raises(InputError, match="stops below the ground"):
        analyse(replace(mound, surface=Circle(10, 300, 299.5)))
