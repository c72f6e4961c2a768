"""Impossible values are errors and unlikely ones warnings; both name the unit the value is probably in."""

from __future__ import annotations

import math

from ..errors import InputError
from .properties import Property

_SLACK = 1e-6  # a bound stored as Float32 must still pass


def _advice(prop: Property, value: float) -> str:
    for mistake in prop.mistakes:
        if mistake.low < value <= mistake.high:
            return f"It looks like {mistake.advice}."
    return f"Check that it is in {prop.unit}." if prop.unit else "Check the value."


def _outside(value: float, limits: tuple[float, float]) -> bool:
    return value < limits[0] - abs(limits[0]) * _SLACK or value > limits[1] + abs(limits[1]) * _SLACK


def check_value(prop: Property, value: float, place: str) -> str | None:
    """Raises for an impossible value; returns the warning for an unlikely one."""
    if math.isnan(value):
        return None
    unit = f" {prop.unit}" if prop.unit else ""
    stated = f"{place}: {prop.noun} {value:g}{unit} is"
    if _outside(value, prop.possible):
        low, high = prop.possible
        raise InputError(f"{stated} impossible (limits {low:g} to {high:g}). {_advice(prop, value)}")
    if value != 0 and _outside(value, prop.likely):
        low, high = prop.likely
        return f"{stated} unlikely (usually {low:g} to {high:g}). {_advice(prop, value)}"
    return None
