import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from slope_stability.engine.maps.infinite_slope import Case, factor_of_safety, loading
from support.formulas import soils, textbook_fs

cases, slopes = st.sampled_from(Case), st.floats(1, 80)


def fs(case, degrees, KH, flow=None, **soil):
    tan = np.tan(np.radians([degrees]))
    load = loading({name: np.array([value]) for name, value in soil.items()}, case, KH, flow)
    return factor_of_safety(load.simplified(), tan, 1 + tan**2)[0]


@given(cases, slopes, soils, st.none() | st.floats(-5, 90))
def test_equals_the_textbook_form(case, slope, soil, flow):
    assert fs(case, slope, flow=flow, **soil) == pytest.approx(textbook_fs(case.name.lower(), slope, flow, **soil))


@given(cases, slopes, soils, st.sampled_from(["COHESION", "FRICTION", "ROOT_COHESION", "UNDRAINED_STRENGTH"]))
def test_more_strength_never_lowers_it(case, slope, soil, name):
    assert fs(case, slope, **{**soil, name: soil[name] + 1}) >= fs(case, slope, **soil)


@given(slopes, soils)
def test_seepage_at_the_slope_angle_is_parallel_seepage(slope, soil):
    assert fs(Case.SEEPAGE, slope, flow=slope, **soil) == pytest.approx(fs(Case.SEEPAGE, slope, **soil))
