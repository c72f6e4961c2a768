"""The parameters through which soils arrive."""

from __future__ import annotations

from collections.abc import Sequence

from ..parameters import Kind, Need, Parameter
from .properties import Property

SOILS = Parameter(
    "SOILS",
    Kind.FEATURES,
    "Soil polygons",
    "Polygons whose fields, or whose rows in the soil table, give the properties. Where polygons overlap the "
    "later feature wins. Leave empty for one soil everywhere.",
    optional=True,
    geometry=("polygon",),
)
SOIL_TABLE = Parameter(
    "SOIL_TABLE",
    Kind.TABLE,
    "Soil table",
    "A row per soil unit (CSV, xlsx, ODS or any table layer), joined to the polygons; or, without polygons, one row "
    "for all the ground. Columns are found by name, "
    "such as cohesion or c, friction or phi, unit_weight or gamma, depth; the log says which were used.",
    optional=True,
    advanced=True,
)
SOIL_KEY = Parameter(
    "SOIL_KEY",
    Kind.FIELD,
    "Unit code field of the polygons",
    "The field that joins the polygons to the soil table. It also names the units in warnings and reports.",
    optional=True,
    advanced=True,
    parent="SOILS",
    need=Need(
        "to join a soil table", lambda v: bool(v.get("SOILS") and v.get("SOIL_TABLE") and not v.get("TABLE_KEY"))
    ),
)
TABLE_KEY = Parameter(
    "TABLE_KEY",
    Kind.TEXT,
    "Unit code column of the soil table",
    "The name of the column that holds the unit codes. Empty: the same name as the polygons' field.",
    optional=True,
    advanced=True,
)
INPUT_UNITS = Parameter(
    "INPUT_UNITS",
    Kind.TEXT,
    "Units of fields, columns and rasters",
    "For those whose names do not say, or say wrongly: a property's or a column's name and its unit, such as "
    "depth=cm; cohesion=MPa. Properties given as numbers are never converted.",
    optional=True,
    advanced=True,
)
KH = Parameter(
    "KH",
    Kind.NUMBER,
    "Seismic coefficient kh",
    "Horizontal pseudo-static acceleration as a share of g, acting out of the slope on the soil's weight.",
    0.0,
    advanced=True,
    minimum=0,
    maximum=2,
)
_FIELD_SHOWN = ("COHESION", "FRICTION", "UNIT_WEIGHT", "DEPTH", "CONDUCTIVITY")


def property_parameters(prop: Property, with_raster: bool = True) -> tuple[Parameter, ...]:
    """The three ways a property comes: a number, a field, a raster."""
    unit = f" in {prop.unit}" if prop.unit else ""
    number = Parameter(
        prop.name,
        Kind.NUMBER,
        prop.title,
        f"{prop.help} This number fills whatever a raster, field or table leaves open.",
        prop.default,
        optional=True,
        advanced=prop.advanced or prop.name == "SAT_UNIT_WEIGHT",
        minimum=min(prop.possible[0], 0),
        decimals=prop.decimals,
    )
    field = Parameter(
        f"{prop.name}_FIELD",
        Kind.FIELD,
        f"{prop.label} field",
        f"Field of the soil polygons with the {prop.noun}{unit}, unless its name states a unit. "
        "It beats the table and the number.",
        optional=True,
        advanced=prop.name not in _FIELD_SHOWN,
        parent="SOILS",
    )
    raster = Parameter(
        f"{prop.name}_RASTER",
        Kind.RASTER,
        f"{prop.label} raster",
        f"Raster of the {prop.noun}{unit}, on any grid or CRS. It beats the field, the table and the number.",
        optional=True,
        advanced=True,
    )
    return (number, field, raster) if with_raster else (number, field)


def names_of(*properties: Property) -> list[str]:
    """Of the parameters, and the columns of the soil table, that give these properties."""
    parameters = [parameter.name for prop in properties for parameter in property_parameters(prop)]
    return [*parameters, *map(column_name, properties)]


def column_name(prop: Property) -> str:
    """What `Run.not_used` calls the soil table's column for a property."""
    return f"{prop.name} column"


def soil_parameters(properties: Sequence[Property]) -> tuple[Parameter, ...]:
    own = [parameter for prop in properties for parameter in property_parameters(prop)]
    return (SOILS, SOIL_TABLE, SOIL_KEY, TABLE_KEY, INPUT_UNITS, *own)
