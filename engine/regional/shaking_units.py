"""The units that peak ground acceleration and velocity come in."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..geo.sampling import value_range
from ..sections.model.records.units import GAL, GRAVITY, unit_in_g
from ..tables.units import Measure, Unit, dimension

# No unit gives shaking as faint as this, or a logarithm as low. The codes lie among the logarithms of faint shaking.
_FAINTEST, _LOWEST_LOGARITHM, _CODES = 1e-6, -14.0, np.array([-9, -9.9, -9.99, -9.999], np.float32)


class ShakingUnit(NamedTuple):
    label: str
    size: float  # in g or cm/s
    is_logarithm: bool = False

    def converted(self, values: np.ndarray) -> np.ndarray:
        with np.errstate(over="ignore"):
            return np.asarray((np.exp(values) if self.is_logarithm else values) * self.size)

    def is_same(self, other: ShakingUnit) -> bool:
        return self.is_logarithm == other.is_logarithm and math.isclose(self.size, other.size, rel_tol=1e-3)


@dataclass(frozen=True)
class Quantity:
    name: str
    units: tuple[ShakingUnit, ...]  # the choices of its unit parameter; the first is the regressions' own
    greatest: float  # more than this is taken for a mistake in the unit
    size_of: Callable[[str], float | None]

    @property
    def logarithm(self) -> ShakingUnit:
        return next(unit for unit in self.units if unit.is_logarithm)

    def is_possible(self, values: np.ndarray, unit: ShakingUnit) -> bool:
        low, high = value_range(unit.converted(values))
        return not (low < 0 or high > self.greatest)

    def checked(self, values: np.ndarray, unit: ShakingUnit, place: str) -> np.ndarray:
        """In the regressions' unit. Values that cannot be in `unit` are an error."""
        converted, own = unit.converted(values), self.units[0].label
        low, high = value_range(converted)
        if low < 0:
            raise InputError(
                f"{place} is {value_range(values)[0]:g}, under 0. If it holds logarithms, as ShakeMap's may, set "
                f"{self.name}_UNIT to {self.logarithm.label}."
            )
        if high > self.greatest:
            likely = "m/s² or % of g" if high < 25 else "% of g or cm/s²" if high < 250 else "cm/s²"
            advice = f"It looks like {likely}: set" if unit.label == "g" else f"It is read as {unit.label}: check"
            raise InputError(
                f"{place} reaches {high:.4g} {own}, over the limit of {self.greatest:g} {own}. "
                f"{advice} {self.name}_UNIT."
            )
        return converted


def marks_void(stored: np.ndarray) -> np.ndarray:
    """0 and codes such as -999, whatever the unit: read as shaking, they would make the ground look safe."""
    is_code = np.isin(stored.astype(np.float32), _CODES)
    return np.asarray((np.abs(stored) < _FAINTEST) | (stored < _LOWEST_LOGARITHM) | is_code)


def _units(sizes: Mapping[str, float]) -> tuple[ShakingUnit, ...]:
    return tuple(ShakingUnit(label, size, label.startswith("ln ")) for label, size in sizes.items())


_CENTIMETRES_PER_SECOND = Measure((Unit(100.0, dimension(L=1, T=-1)),), ("cms",))
PGA = Quantity("PGA", _units({"g": 1, "% of g": 0.01, "m/s²": 1 / GRAVITY, "cm/s²": GAL, "ln g": 1}), 2.5, unit_in_g)
PGV = Quantity("PGV", _units({"cm/s": 1, "ln cm/s": 1, "m/s": 100}), 500.0, _CENTIMETRES_PER_SECOND.get)
