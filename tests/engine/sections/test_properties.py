"""What must hold for any section."""

import math
from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from slope_stability.engine.sections import (
    Circle,
    Method,
    Polyline,
    Search,
    TensionCrack,
    analyse,
    compare_methods,
)
from slope_stability.engine.sections.wedge import Wedge
from slope_stability.tools.random_sections import random_section
from slope_stability.tools.section_properties import SEARCH_SCATTER, gains, seeded_section
from slope_stability.tools.worked_values import moved

few = settings(max_examples=12)
seeds = st.integers(0, 10_000)
FORCE_METHODS = (Method.JANBU, Method.SPENCER, Method.MORGENSTERN_PRICE)


def by_method(section):
    return {answer.method: answer.fs for answer in compare_methods(analyse(section))}


@few
@given(seeds, st.booleans(), st.floats(-6e6, 6e6), st.floats(-100, 4000), st.floats(0.05, 50))
def test_mirroring_shifting_and_scaling_leave_fs_alone(seed, mirror, dx, dz, scale):
    section = random_section(seed)
    elsewhere = moved(section, mirror, (dx, dz), scale)
    assert analyse(elsewhere).fs == pytest.approx(analyse(section).fs, rel=2e-3)


@few
@given(seeds, st.floats(0, 10), st.floats(0, 5), st.integers(0, 9))
def test_more_strength_never_lowers_fs(seed, more_c, more_phi, which):
    section = random_section(seed)
    layers = list(section.layers)
    soil = layers[which % len(layers)]
    layers[which % len(layers)] = replace(soil, c=soil.c + more_c, phi=soil.phi + more_phi)
    # A computed crack would deepen with the strength.
    weak = replace(section, tension_crack=section.tension_crack and TensionCrack(1.0))
    assert analyse(replace(weak, layers=layers)).fs >= analyse(weak).fs * (1 - 0.005)


@few
@given(st.sampled_from([25, 45, 90]), st.floats(1, 2000), st.sampled_from([None, 0.2]), st.booleans())
def test_deeper_submergence_changes_nothing(slope, angle, extra, ru, cracked):
    crack = TensionCrack(2.0) if cracked else None
    # On the vertical face this circle comes out part-way up.
    circle = Circle(-4, 16, 15) if angle == 90 else Circle(6, 20, 22)
    shallow, deep = (
        by_method(slope(angle=angle, ru=ru, water_table=[(-99, z), (99, z)], surface=circle, tension_crack=crack))
        for z in (10.5, 10.5 + extra)
    )
    for method in set(Method) - {Method.FELLENIUS}:
        assert deep[method] == pytest.approx(shallow[method], rel=1e-5)
    assert shallow[Method.BISHOP] > 0


@pytest.mark.parametrize("angle", [25, 60, 90])
def test_a_submerged_slope_is_a_dry_one_of_buoyant_weight(slope, angle):
    submerged = slope(angle=angle, water_table=[(-99, 40), (99, 40)])
    assert analyse(submerged).fs == pytest.approx(analyse(slope(angle=angle, gamma=20 - 9.81)).fs, rel=3e-3)


@few
@given(st.floats(15, 90), st.floats(0, 8), st.floats(12, 25), st.floats(0.5, 6))
def test_moment_methods_agree_on_an_undrained_circle(slope, angle, x, z, below_toe):
    factors = by_method(slope(angle=angle, c=40, phi=0, surface=Circle(x, z, z + below_toe)))
    for method in (Method.FELLENIUS, Method.SPENCER, Method.MORGENSTERN_PRICE):
        assert factors[method] == pytest.approx(factors[Method.BISHOP], rel=1e-5)


@few
@given(st.floats(10, 60), st.floats(20, 42), st.sampled_from([0, 0.15]), st.sampled_from(list(Method)))
def test_without_cohesion_the_search_tends_to_the_infinite_slope(slope, angle, phi, ru, method):
    beta = math.radians(angle)
    expected = (1 - ru / math.cos(beta) ** 2) * math.tan(math.radians(phi)) / math.tan(beta)
    assert analyse(slope(angle=angle, c=0, phi=phi, ru=ru, method=method)).fs == pytest.approx(expected, rel=3e-3)


@few
@given(st.floats(40, 90), st.floats(8, 60), st.floats(0, 35), st.sampled_from(FORCE_METHODS))
def test_a_plane_reproduces_culmann(slope, angle, c, phi, method):
    wedge, section = Wedge(10, angle, c, phi, 20), slope(angle=angle, c=c, phi=phi, method=method)
    plane = Polyline([(0, 0), (10 / math.tan(math.radians(wedge.plane_angle)), 10)])
    assert analyse(replace(section, surface=plane)).fs == pytest.approx(wedge.fs, rel=1e-5)
    assert analyse(replace(section, surface=Search.PLANAR)).fs == pytest.approx(wedge.fs, rel=1e-3)


# The critical circle of the last ends at the back of a bench, and its neighbours all have a much higher FS.
@pytest.mark.parametrize("seed", [*range(6), 2038])
def test_more_water_in_the_ground_or_more_kh_never_raises_fs(seed):
    section = seeded_section(seed, Search.PLANAR if seed % 3 == 2 else Search.CIRCULAR)
    assert max(gains(section, seed).values()) < SEARCH_SCATTER
