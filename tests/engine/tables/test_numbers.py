import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from slope_stability.engine.tables.numbers import UnreadableNumber, read_key, read_number


@given(st.integers(-(10**9), 10**9), st.sampled_from([(",", "."), (".", ","), (" ", ","), ("'", "."), ("", ",")]))
def test_any_way_of_writing_hundredths_reads_back(hundredths, marks):
    text = f"{hundredths / 100:,.2f}".translate({ord(","): marks[0], ord("."): marks[1]})
    assert read_number(text) == pytest.approx(hundredths / 100)


@pytest.mark.parametrize(("text", "mark"), [("1,234", ""), ("1,234", "."), ("1.234", ",")])
def test_three_decimals_or_thousands_is_not_guessed(text, mark):
    with pytest.raises(UnreadableNumber, match="ambiguous"):
        read_number(text, mark=mark)


def test_blanks_units_and_exponents():
    assert all(math.isnan(read_number(blank)) for blank in (None, "", " n/a ", "–"))
    assert (read_number("0,250"), read_number("1,5E-05"), read_number("150 cm", {"cm": 0.01})) == (0.25, 1.5e-5, 1.5)


def test_keys():
    assert {read_key(key) for key in (545800, 545800.0, " 0545800", "545800.0")} == {"545800"}
    assert read_key("1.10") != read_key("1.1")
