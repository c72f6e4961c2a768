"""What a worker does. Each task reads its own windows and writes its own files, and may safely run twice."""

from __future__ import annotations

import os
import uuid
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Callable

from ..engine.geo.grid import Window
from ..engine.host import RasterSpec
from ..engine.maps.plan import MapPlan
from .host import small_cache
from .raster_output import copy_raster
from .work_folder import save_json


def _carry_on(*_: object) -> None:
    """A worker has no one to report progress to, and is cancelled by the scheduler."""


def write_piece(plan: MapPlan, window: Window, paths: Mapping[str, Path], record: Path, threads: int) -> dict[str, Any]:
    drafts = {name: record.with_name(f"{uuid.uuid4().hex}.draft.tif") for name in paths}
    with small_cache():
        tally = plan.write(window, drafts, threads, _carry_on, _carry_on).to_plain()
    for name, draft in drafts.items():
        os.replace(draft, paths[name])
    save_json(record, tally)  # last, since it marks the piece as finished
    return tally


def run_batch(shared: Any, function: Callable[..., Any], batch: Any) -> Any:
    with small_cache():
        return function(shared, batch, _carry_on)


def join_pieces(_: object, mosaic: Path, target: Path, spec: RasterSpec, cog: bool) -> None:
    with small_cache():
        copy_raster(mosaic, target, spec, cog)


def can_see(_: object, paths: list[Path]) -> list[str]:
    """Those of the paths that this worker cannot."""
    return [str(path) for path in paths if not path.exists()]
