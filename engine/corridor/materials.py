"""What a stratum is made of, and the columns of a strata table that say so."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any, Callable, NamedTuple

import numpy as np

from ..errors import InputError
from ..sections import HoekBrown, PowerCurve
from ..sections.model.strength import Envelope
from ..soils import properties as soil
from ..soils.columns import match_heading
from ..soils.properties import LENGTH_UNITS, Mistake, Property
from ..tables.terms import words_of
from ..tables.units import Measure

DATUMS = ("maod", "mod", "masl", "mamsl", "mahd", "msnm", "mslm", "mngf", "mnhn", "munn", "mnn")
LEVEL_UNITS = replace(LENGTH_UNITS, own_spellings=DATUMS)
_LEVELS = (-12_000, 9000)
# A stress per length has a unit weight's dimension.
_GRADIENT = replace(soil.UNIT_WEIGHT.units, own_spellings=("kpam",))
_STRESS, _PLAIN = soil.COHESION.units, Measure()


def _column(
    label: str, unit: str, possible: tuple[float, float], likely: tuple[float, float], names: str, units: Measure
) -> Property:
    own, *others = names.split()
    return Property(own.upper(), label, unit, "", possible, likely, tuple(others), units)


_DESIGN_COLUMNS = (
    _column("Cohesion gain", "kPa/m", (-100, 500), (-20, 30), "c_gain cgainrate cohesiongradient", _GRADIENT),
    _column("Undrained gain", "kPa/m", (-100, 500), (-20, 30), "cu_gain cugainrate sugain cugradient", _GRADIENT),
    _column("Gain level", "m", _LEVELS, _LEVELS, "c_gain_level cugainlevel sugainlevel gaindatum", LEVEL_UNITS),
    _column("Power curve a", "", (0, 1e4), (0.1, 100), "power_a", _PLAIN),
    _column("Power curve b", "", (0, 1), (0.4, 1), "power_b", _PLAIN),
    _column("Power curve d", "kPa", (0, 1e4), (0, 300), "power_d", _STRESS),
    replace(
        _column("Intact strength", "kPa", (0, 1e6), (400, 4e5), "sigma_ci sigci σci ucs hoekbrownsigmaci", _STRESS),
        mistakes=(Mistake(0, 400, "MPa: multiply by 1000, or head the column sigma_ci (MPa)"),),
    ),
    _column("Geological strength index", "", (0, 100), (5, 100), "gsi hoekbrowngsi hbgsi", _PLAIN),
    _column("Intact rock constant", "", (0, 100), (2, 35), "mi hoekbrownmi hbmi", _PLAIN),
    _column("Disturbance factor", "", (0, 1), (0, 1), "disturbance hoekbrowndisturbance hbd", _PLAIN),
    _column("Piezometric level", "m", _LEVELS, _LEVELS, "piezo_level piezoelevation piezometricelevation", LEVEL_UNITS),
    _column("Piezometric depth", "m", (-200, 2000), (-20, 30), "piezo_depth", LENGTH_UNITS),
    _column("Piezo", "m", _LEVELS, _LEVELS, "piezo piezometricline piezoline", LENGTH_UNITS),
)
COLUMNS = (
    *(soil.COHESION, soil.FRICTION, soil.UNIT_WEIGHT, soil.SAT_UNIT_WEIGHT, soil.UNDRAINED_STRENGTH, soil.RU),
    *_DESIGN_COLUMNS,
)
# The columns that each curve needs, and the one that it may have.
_CURVES: tuple[tuple[Callable[..., Envelope], tuple[str, ...], str], ...] = (
    (PowerCurve, ("POWER_A", "POWER_B"), "POWER_D"),
    (HoekBrown, ("SIGMA_CI", "GSI", "MI"), "DISTURBANCE"),
)


class Material(NamedTuple):
    """The first six are in the order and the terms of a section's layer. With an `envelope`, c and phi are 0."""

    name: str
    c: float
    phi: float
    gamma: float
    gamma_sat: float | None
    ru: float | None
    c_gain: float = 0.0
    gain_level: float | None = None  # None: the stratum's top
    envelope: Envelope | None = None
    piezo_level: float | None = None
    piezo_depth: float | None = None

    @property
    def has_piezo(self) -> bool:
        return self.piezo_level is not None or self.piezo_depth is not None

    @property
    def is_plain(self) -> bool:
        """Whether c, phi and ru say all there is to its strength."""
        return not (self.c_gain or self.envelope or self.has_piezo)

    def piezo(self, ground: np.ndarray) -> np.ndarray:
        return ground - self.piezo_depth if self.piezo_depth is not None else 0 * ground + (self.piezo_level or 0.0)

    def equivalent(self, stress: np.ndarray, z: np.ndarray, top: np.ndarray) -> tuple[Any, Any]:
        """c and φ at level z, where the stratum begins at `top`. For a curve, its chord from σ′ = 0 to `stress`."""
        if self.envelope is None:
            level = top if self.gain_level is None else self.gain_level
            return np.maximum(self.c + self.c_gain * np.maximum(level - z, 0), 0) if self.c_gain else self.c, self.phi
        stress = np.maximum(stress, 1.0)
        start, (c, tan_phi) = float(self.envelope.tangent(np.zeros(1))[0][0]), self.envelope.tangent(stress)
        return start, np.degrees(np.arctan(tan_phi + (c - start) / stress))

    def in_words(self) -> str:
        level = "its top" if self.gain_level is None else f"{self.gain_level:g} m"
        gain = f" {self.c_gain:+g} kPa/m below {level}" if self.c_gain else ""
        parts = [str(self.envelope or f"c {self.c:g} kPa{gain}, φ {self.phi:g}°"), f"γ {self.gamma:g} kN/m³"]
        if self.has_piezo:
            where = f"{self.piezo_depth:g} m deep" if self.piezo_level is None else f"at {self.piezo_level:g} m"
            parts.append(f"piezometric line {where}")
        return ", ".join(parts)


def refuse_mixed_piezo(heading: str, table: str) -> None:
    """A level "below ground" is a depth, and a depth "above datum" a level. No unit could put that right."""
    level, depth = (next(prop for prop in COLUMNS if prop.name == name) for name in ("PIEZO_LEVEL", "PIEZO_DEPTH"))
    letters = "".join(words_of(heading))
    for prop, signs, other in (
        (level, ("bgl", "bgs", "below"), depth),
        (depth, ("aod", "asl", "above", *DATUMS), level),
    ):
        if match_heading(prop, heading) and any(sign in letters for sign in signs):
            raise InputError(
                f"In {table}, the column '{heading}' is named as a {prop.noun}, but its unit is that of a "
                f"{other.noun}. If it is that, name it {other.name.lower()}."
            )


def material_of(
    name: str, given: Mapping[str, float], undrained: bool, place: str, warn: Callable[[str], None]
) -> Material | None:
    """`given` holds a row's values by the names of `COLUMNS`. None if it lacks a strength or a unit weight."""
    _check_combination(given, place)
    envelope, gain = _envelope(given, place, warn), given.get("C_GAIN", 0.0)
    c, phi = given.get("COHESION", math.nan), given.get("FRICTION", math.nan)
    if undrained and "UNDRAINED_STRENGTH" in given:
        # Beside a drained c, c_gain is that c's.
        gain = given.get("CU_GAIN", gain if math.isnan(c) else 0.0)
        c, phi, envelope = given["UNDRAINED_STRENGTH"], 0.0, None
        if not (c or gain):
            warn(f"Stratum {name} has a cu of 0, and so no strength. To keep its c and φ, leave its cu empty.")
    elif undrained and (envelope or not math.isnan(c + phi)):
        warn(f"Stratum {name} has no undrained strength (cu), so it keeps its {'envelope' if envelope else 'c and φ'}.")
    if {"COHESION", "UNDRAINED_STRENGTH", "C_GAIN"} <= set(given) and "CU_GAIN" not in given:
        warn(f"In stratum {name}, c_gain adds to the drained c alone. For a cu that grows with depth, give cu_gain.")
    if envelope is not None:
        if given.get("COHESION") or given.get("FRICTION") or gain:
            raise InputError(f"{place} gives a curved envelope, which replaces c, phi and c_gain. Leave those empty.")
        c = phi = 0.0
    if math.isnan(c + phi) or "UNIT_WEIGHT" not in given:
        return None
    weights, piezo = (given["UNIT_WEIGHT"], given.get("SAT_UNIT_WEIGHT")), ("PIEZO_LEVEL", "PIEZO_DEPTH")
    level = given.get("C_GAIN_LEVEL")
    return Material(name, c, phi, *weights, given.get("RU"), gain, level, envelope, *map(given.get, piezo))


def _check_combination(given: Mapping[str, float], place: str) -> None:
    if "PIEZO" in given:
        raise InputError(f"{place}: piezo could be a depth or a level. Name the column piezo_depth or piezo_level.")
    waters = [key.lower() for key in ("PIEZO_LEVEL", "PIEZO_DEPTH") if key in given] + ["ru"] * bool(given.get("RU"))
    if len(waters) > 1:
        raise InputError(f"{place} gives both {waters[0]} and {waters[1]}. Each sets its pore pressure: keep one.")
    if "C_GAIN_LEVEL" in given and not {"C_GAIN", "CU_GAIN"} & set(given):
        raise InputError(f"{place} gives c_gain_level but no c_gain or cu_gain. Give the rate, in kPa/m.")
    if "CU_GAIN" in given and "UNDRAINED_STRENGTH" not in given:
        raise InputError(f"{place} gives cu_gain but no cu. Give cu, or name the column c_gain if it adds to c.")


def _envelope(given: Mapping[str, float], place: str, warn: Callable[[str], None]) -> Envelope | None:
    curves = []
    for kind, needed, optional in _CURVES:
        missing = [key.lower() for key in needed if key not in given]
        if not missing:
            try:
                curves.append(kind(*(given[key] for key in needed), given.get(optional, 0.0)))
            except InputError as error:
                raise InputError(f"{place}: {error}") from None
        elif any(given.get(key) for key in (*needed, optional)):
            lack = f"{place} lacks {' and '.join(missing)}, of the {', '.join(needed).lower()} that its envelope needs."
            # A rock's intact strength is often listed beside its c and φ.
            if not {"COHESION", "FRICTION"} <= set(given):
                raise InputError(lack)
            warn(f"{lack} It has its c and φ.")
    if len(curves) > 1:
        raise InputError(f"{place} gives both a power curve and Hoek-Brown's. Keep one.")
    return curves[0] if curves else None
