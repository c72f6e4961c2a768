"""A job's parameters as Python keywords, with their types."""

from __future__ import annotations

import inspect
import os
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Optional, Union

from ..engine.job import Job
from ..engine.parameters import Kind, Parameter
from .results import Results

FilePath = Union[str, os.PathLike]
Property = Union[float, str, os.PathLike]  # a number, a column's name, or a raster's Path
Choice = Union[int, str]
Box = Union[Sequence[float], str]
Numbers = Union[str, float, Sequence[float]]
Frame = Any  # a path, or a GeoDataFrame or DataFrame; naming them here would slow every start

_ALIASES: dict[str, Any] = {
    **{"FilePath": FilePath, "Property": Property, "Choice": Choice, "Box": Box, "Numbers": Numbers, "Frame": Frame},
    **{"float": float, "int": int, "bool": bool, "str": str, "Any": Any},
}
_TYPES = {
    Kind.NUMBER: "float",
    Kind.INTEGER: "int",
    Kind.BAND: "int",
    Kind.FLAG: "bool",
    Kind.CHOICE: "Choice",
    Kind.TEXT: "str",
    Kind.FIELD: "str",
    Kind.FEATURES: "Frame",
    Kind.TABLE: "Frame",
    Kind.EXTENT: "Box",
}


@dataclass(frozen=True)
class Options:
    """How to run, as against what to compute."""

    client: Any = None
    threads: int | None = None
    work_folder: FilePath | None = None
    restart: bool = False
    cog: bool = False
    progress: bool = False


class Keyword(NamedTuple):
    name: str
    type: str  # one of _ALIASES
    default: Any
    help: str

    @property
    def is_required(self) -> bool:
        return self.default is inspect.Parameter.empty


OPTIONS = (
    Keyword("client", "Any", None, "A dask.distributed Client, to run map tiles and batches of sections on."),
    Keyword("threads", "int", None, "For maps on this machine. Empty: a thread per core, at most 4."),
    Keyword(
        "work_folder",
        "FilePath",
        None,
        "Where finished pieces wait, so that a killed run resumes. On a cluster, and for .vrt outputs, it defaults "
        "to a folder beside the first output.",
    ),
    Keyword("restart", "bool", False, "Discard the finished pieces of an earlier run instead of resuming it."),
    Keyword("cog", "bool", False, "Write rasters as Cloud Optimized GeoTIFFs."),
    Keyword("progress", "bool", False, "Draw a progress bar on standard error."),
)


def ways_of(job: Job, parameter: Parameter) -> set[str]:
    """Of FIELD and RASTER, the other ways in which this number can be given."""
    names = {other.name for other in job.parameters}
    return {way for way in ("FIELD", "RASTER") if f"{parameter.name}_{way}" in names}


def keywords(job: Job) -> list[Keyword]:
    """The job's own, the required ones first."""
    found = []
    for parameter in job.parameters:
        kind = "Property" if ways_of(job, parameter) else _TYPES.get(parameter.kind, "FilePath")
        # A vector result is returned anyway, so it needs no destination.
        is_required = not parameter.optional and parameter.default is None and parameter.kind is not Kind.FEATURES_OUT
        default = inspect.Parameter.empty if is_required else parameter.default
        options = "".join(f" {index}: {choice}." for index, choice in enumerate(parameter.choices))
        text = f"{parameter.label}. {parameter.help}{options}"
        found.append(Keyword(parameter.name.lower(), "Numbers" if parameter.name == "TIMES" else kind, default, text))
    return sorted(found, key=lambda keyword: not keyword.is_required)


def signature(job: Job) -> inspect.Signature:
    def parameter(keyword: Keyword) -> inspect.Parameter:
        kind = inspect.Parameter.POSITIONAL_OR_KEYWORD if keyword.is_required else inspect.Parameter.KEYWORD_ONLY
        annotation = Optional[_ALIASES[keyword.type]] if keyword.default is None else _ALIASES[keyword.type]
        return inspect.Parameter(keyword.name, kind, default=keyword.default, annotation=annotation)

    return inspect.Signature(list(map(parameter, (*keywords(job), *OPTIONS))), return_annotation=Results)
