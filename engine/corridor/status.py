"""What can be said of a section besides its factor of safety."""

from __future__ import annotations

from enum import Enum


class State(str, Enum):
    OK = "ok"
    TOUCHES_END = "touches_end"
    SKEW = "skew"
    THIN_SOIL = "thin_soil"
    BARE_ROCK = "bare_rock"
    UNSOLVED_TRIALS = "unsolved_trials"
    FLAT = "flat"
    OUT_OF_REACH = "out_of_reach"
    NO_SOIL = "no_soil"
    SOIL_TOO_THIN = "soil_too_thin"
    NO_VALID_TRIAL = "no_valid_trial"
    LEAVES_DEM = "leaves_dem"
    CROSSES_VOID = "crosses_void"
    NO_SOIL_DATA = "no_soil_data"
    NO_WATER_DATA = "no_water_data"
    NO_LENGTH = "no_length"
    TOO_LONG = "too_long"
    SOLVER_ERROR = "solver_error"
    COARSE_DEM = "coarse_dem"
    WORSE_BETWEEN = "worse_between"
    WEAK_STRATUM = "weak_stratum"
    HELD_BY_LIMIT = "held_by_limit"
    STRUCTURE = "structure"
    NOT_EXAMINED = "not_examined"
    OFF_GROUND = "off_ground"
    NEAR_VOID = "near_void"


MOST_SKEW = 30.0  # degrees; the section then sees under 87 % of the true gradient
MEANINGS = {
    State.OK: "Computed.",
    State.TOUCHES_END: "The slip or its slope goes on past the section's end, so FS may be too high. Lengthen it.",
    State.SKEW: "The section is off the fall line, so FS is too high. Use REFINE, or draw one down the slope.",
    State.THIN_SOIL: "Some soil is thinner than MIN_DEPTH and was not tried, so FS may be too high. Lower MIN_DEPTH.",
    State.BARE_ROCK: "Part of the slope is bare rock, or has a depth of 0. That face is not analysed.",
    State.UNSOLVED_TRIALS: "The method has no sound solution on the critical surface, so a simpler one stands in.",
    State.FLAT: "The ground is level: nothing can slide.",
    State.OUT_OF_REACH: "No slip comes within REACH of the centreline, or threatens the route.",
    State.NO_SOIL: "Rock is at the surface. Rock slopes are not analysed.",
    State.SOIL_TOO_THIN: "The soil is everywhere thinner than MIN_DEPTH. Lower MIN_DEPTH.",
    State.NO_VALID_TRIAL: "Every trial surface was rejected. Try another method or a lower MIN_DEPTH.",
    State.LEAVES_DEM: "The section leaves the DEM. Shorten it or extend the DEM.",
    State.CROSSES_VOID: "The section crosses no-data in the DEM. Shorten it or fill the void.",
    State.NO_SOIL_DATA: "A soil property or a stratum's bottom is missing along it. Give a number to fill the gaps.",
    State.NO_WATER_DATA: "The water table or r_u is missing along it. Give a number to fill the gaps.",
    State.NO_LENGTH: "The line has no length. Draw it again.",
    State.TOO_LONG: "The line is over 5,000 cells long. For a route, use the corridor check.",
    State.SOLVER_ERROR: "The solver failed on it; the note gives the reason.",
    State.COARSE_DEM: "The DEM's cells are too coarse to show this face, which may be steeper. Use a finer DEM.",
    State.WORSE_BETWEEN: "Ground between this section and the next may fail, and was not analysed. Use REFINE.",
    State.WEAK_STRATUM: "A slip along a stratum may be under the target, and was not tried. Use REFINE.",
    State.HELD_BY_LIMIT: "The slip is stretched to come within REACH. One further away has a lower FS.",
    State.STRUCTURE: "A bridge or tunnel. It is not checked.",
    State.NOT_EXAMINED: "No section speaks for this stretch: it is outside ZONES, or is short and REFINE is off.",
    State.OFF_GROUND: "The route leaves the ground here, as on a bridge or in a tunnel that no field marks. Mark it, "
    "or move the centreline onto the road.",
    State.NEAR_VOID: "The section ends at a gap in the data, or at its edge close to the route. A weaker slope may lie "
    "beyond. Fill the gap, or extend the data.",
}
# Without an FS, but with nothing left unchecked.
NOTHING_TO_SLIDE = (State.FLAT, State.OUT_OF_REACH)
# Data is missing, though the ground is on the DEM.
VOIDS = (State.CROSSES_VOID, State.NO_SOIL_DATA, State.NO_WATER_DATA)
# These keep a result from passing.
DOUBTS = (
    State.TOUCHES_END,
    State.SKEW,
    State.THIN_SOIL,
    State.BARE_ROCK,
    State.COARSE_DEM,
    State.WORSE_BETWEEN,
    State.WEAK_STRATUM,
    State.OFF_GROUND,
    State.NEAR_VOID,
)
