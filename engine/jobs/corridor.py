"""The critical slip on each side of every chainage of a route."""

from __future__ import annotations

from ..corridor.off_ground import with_heights_compared
from ..corridor.parameters import ANALYSIS, GROUND_MODEL, HALF_WIDTH, NETWORK, REFINE, SPACING
from ..corridor.routes import read_routes
from ..job import Job
from ..parameters import Kind, Parameter
from ..run import Run
from ..sections.model.section import DEFAULT_TRAVEL_ANGLE
from ..terrain.dem import DEM_PARAMETERS, open_terrain
from .survey import OTHER_OUTPUTS, RESULTS, SECTIONS_OUTPUT, survey_routes

PARAMETERS = (
    *DEM_PARAMETERS,
    Parameter(
        "INPUT",
        Kind.FEATURES,
        "Centreline",
        "The road or railway. The pieces of each road are joined into a route. M values give the chainage.",
        geometry=("line",),
    ),
    SPACING,
    HALF_WIDTH,
    REFINE,
    Parameter(
        "MAX_HALF_WIDTH",
        Kind.NUMBER,
        "Greatest half width (m)",
        "How far a section may grow to follow a slope.",
        500.0,
        advanced=True,
        minimum=1,
        maximum=2000,
    ),
    Parameter(
        "SCOPE",
        Kind.CHOICE,
        "Slips that count",
        "A slip threatens the route if it undercuts the formation or its debris can run out onto it.",
        0,
        choices=("Every slip in the section", "Slips that threaten the route"),
        dialog_default=1,
    ),
    Parameter(
        "FORMATION_WIDTH",
        Kind.NUMBER,
        "Formation width (m)",
        "Of the road or track with its shoulders, centred on the centreline. It carries the traffic load.",
        10.0,
        minimum=0,
        maximum=1000,
    ),
    Parameter(
        "TRAVEL_ANGLE",
        Kind.NUMBER,
        "Travel angle (degrees)",
        "Debris gets as far as a line falling from the slip's head at this angle. Wet flows go further.",
        DEFAULT_TRAVEL_ANGLE,
        advanced=True,
        minimum=0,
        maximum=89,
    ),
    Parameter(
        "ZONES",
        Kind.FEATURES,
        "Only near these zones",
        "Polygons of suspect ground, such as a map's unstable zones. The route is checked only where one lies within "
        "the half width, and could threaten it if only threats count; the rest is unchecked. Empty: all of it.",
        optional=True,
        advanced=True,
        geometry=("polygon",),
    ),
    *NETWORK,
    *GROUND_MODEL,
    Parameter(
        "TRAFFIC_LOAD",
        Kind.NUMBER,
        "Traffic load (kPa)",
        "On the formation, wherever it lowers FS, and only where the road is on the ground.",
        0.0,
        advanced=True,
        minimum=0,
        maximum=1000,
    ),
    Parameter(
        "REACH",
        Kind.NUMBER,
        "Reach (m)",
        "Only slips that come this near the centreline count. Empty: all within the section.",
        optional=True,
        advanced=True,
        minimum=0,
        maximum=1e6,
    ),
    *ANALYSIS,
    SECTIONS_OUTPUT,
    Parameter(
        "OUTPUT_ROUTE",
        Kind.FEATURES_OUT,
        "Route in stretches",
        "The centreline, split where the verdict against the target changes.",
        optional=True,
        geometry=("line",),
    ),
    Parameter(
        "OUTPUT_REMOTE",
        Kind.FEATURES_OUT,
        "Remote slips",
        "Where only threats count: slips under the target that do not threaten the route, as 3D lines.",
        optional=True,
        geometry=("line",),
    ),
    *OTHER_OUTPUTS,
)


def work(run: Run) -> None:
    terrain = open_terrain(run)
    survey_routes(run, terrain, with_heights_compared(run, terrain, read_routes(run, terrain.metric)))


JOB = Job(
    "corridor",
    "Corridor check",
    "Sections",
    """Cuts sections square to a road or railway and finds the critical slip on each side of every chainage,
    whether it moves toward the route (a cut) or away (a fill).

    The soil properties describe the top layer; under it lies rock, or the strata of a table. The ground is dry
    unless you give r_u, a water depth or a water level. Lengths are metres whatever the CRS.

    It also screens the ground between the sections, beyond their ends and off their line, and examines whatever
    may fail there. Read the verdict field: a result passes only where the ground was examined and nothing is in
    doubt. Each section is two-dimensional and follows the DEM, which must be fine enough to show the earthworks and
    knows nothing of walls or anchors.""",
    PARAMETERS,
    work,
    RESULTS,
)
