"""What can be said of a section besides its factor of safety."""

from __future__ import annotations

from enum import Enum


class Status(str, Enum):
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


MOST_SKEW = 30.0  # degrees; the section then sees under 87 % of the true gradient
MEANINGS = {
    Status.OK: "Computed.",
    Status.TOUCHES_END: "The slip reaches an end of the section, so FS may be too high. Lengthen the section.",
    Status.SKEW: f"The section is over {MOST_SKEW:g}° off the fall line, so FS is too high. Draw one down the slope.",
    Status.THIN_SOIL: "Some soil is thinner than MIN_DEPTH and was not tried, so FS may be too high. Lower MIN_DEPTH.",
    Status.BARE_ROCK: "Part of the slope is bare rock, or has a depth of 0. That face is not analysed.",
    Status.UNSOLVED_TRIALS: "The method could not solve some circles on which Bishop gives a lower FS. Compare Bishop.",
    Status.FLAT: "The ground is level: nothing can slide.",
    Status.OUT_OF_REACH: "No slope lies within REACH of the centreline.",
    Status.NO_SOIL: "Rock is at the surface. Rock slopes are not analysed.",
    Status.SOIL_TOO_THIN: "The soil is everywhere thinner than MIN_DEPTH. Lower MIN_DEPTH.",
    Status.NO_VALID_TRIAL: "Every trial surface was rejected. Try another method or a lower MIN_DEPTH.",
    Status.LEAVES_DEM: "The section leaves the DEM. Shorten it or extend the DEM.",
    Status.CROSSES_VOID: "The section crosses no-data in the DEM. Shorten it or fill the void.",
    Status.NO_SOIL_DATA: "A soil property or a stratum's bottom is missing along it. Give a number to fill the gaps.",
    Status.NO_WATER_DATA: "The water table or r_u is missing along it. Give a number to fill the gaps.",
    Status.NO_LENGTH: "The line has no length. Draw it again.",
    Status.TOO_LONG: "The line is over 5,000 cells long. For a route, use the corridor check.",
    Status.SOLVER_ERROR: "The solver failed on it; the note gives the reason.",
}
# Without an FS, but with nothing left unchecked.
NOTHING_TO_SLIDE = (Status.FLAT, Status.OUT_OF_REACH)
