"""The searches' patches joined into maps, tile by tile, holding only the patches that a tile still needs."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ...corridor.remarks import Remark
from ...geo.grid import Window
from ...maps.tile import Tile
from .findings import Patch, Slip, Study, distinct
from .layering import Layering
from .voids import Collar, least_within

# Near an edge, a cell's own worst mass may have crossed it. Over this many times the least FS nearby, that is likely.
EDGE_EXCESS = 1.1
_CANDIDATES_PER_SLIP = 20
_PONDED = 0.1  # m


class Margins(NamedTuple):
    """In cells: how far the DEM's edge, and a gap in the data, may have kept a cell's worst mass from being tried."""

    edge: int = 0
    gap: int = 0


@dataclass
class _Candidate:
    slip: Slip
    lead: int = 0  # its cells whose FS in the map is near its own, less those whose FS is not


class Mosaic:
    """The map model. Its tiles must come one at a time, from the top down."""

    def __init__(
        self, study: Study, windows: Sequence[Window], patches: Iterator[Patch], margins: Margins, max_fs: float
    ) -> None:
        """`patches` arrive in the order of their `windows`, which is from the top down."""
        self._study, self._patches, self._margins, self._max_fs = study, patches, margins, max_fs
        self._collar = Collar(study.model.terrain, margins.edge // 2)
        self._tops = [window.row for window in reversed(windows)]
        self._held: list[Patch] = []
        self._candidates: list[_Candidate] = []
        self.least_fs = math.inf
        self.tried = 0
        self.remarks: set[Remark] = set()

    def slips(self) -> list[Slip]:
        """Without those that lie mostly on ground that is much less safe, or withheld: they would misstate it."""
        return distinct((found.slip for found in self._candidates if found.lead >= 0), self._study.most_slips)

    def __call__(self, tile: Tile) -> dict[str, np.ndarray]:
        edge, window = self._margins.edge, tile.window.grown(max(self._margins))
        inner = tile.window.within(window).slices()
        maps = self._joined(window)
        layering = Layering(self._study.model, window, self._study.pinched)
        safety, usable = maps[0], layering.usable()
        self.remarks.update(layering.remarks(usable))
        covered = np.isfinite(safety)
        np.minimum(safety, self._max_fs, out=safety, where=covered)
        gaps = ~usable & ~self._collar.holds(window, np.isnan(layering.heights))
        near_edge, near_gap = ~least_within(usable, edge), ~least_within(~gaps, self._margins.gap)
        stands = covered & (safety >= 1)
        too_safe = stands & ~near_gap & near_edge & (safety > EDGE_EXCESS * least_within(safety, edge))
        shown = covered & ~too_safe & ~(stands & near_gap) & ~layering.bridged
        counted = {
            "no mass": usable & ~covered,
            "withheld": too_safe,
            "near edge": shown & near_edge & ~near_gap,
            "withheld near gap": stands & near_gap,
            "near gap": shown & near_gap,
            "bridged": layering.bridged,
            "water gaps": usable & layering.water_gaps,
            "collar": ~usable & ~gaps,
            "no input": ~usable & ~np.isnan(layering.heights),
        }
        if layering.water is not None:
            counted["ponded"] = layering.water > layering.heights + _PONDED
        for name, cells in counted.items():
            tile.tally.add((name,), tile.area_of(cells[inner]))
        # What is withheld near a gap may be too high, but is still the least that was found: it must be reported.
        least = np.where(covered & ~too_safe, safety, np.float32(np.nan))[inner]
        for found in self._candidates:
            cells = found.slip.cells_in(tile.window)
            cells = cells[covered[inner].flat[cells]]
            near = EDGE_EXCESS * least.flat[cells] >= min(found.slip.fs, self._max_fs)
            found.lead += 2 * int(np.count_nonzero(near)) - len(cells)
        self.least_fs = float(np.fmin.reduce(least, axis=None, initial=self.least_fs))
        safety, volume, depth = np.where(shown, maps, np.float32(np.nan))[(slice(None), *inner)]
        return {"OUTPUT": safety, "OUTPUT_VOLUME": volume, "OUTPUT_DEPTH": depth}

    def _joined(self, window: Window) -> np.ndarray:
        self._held = [patch for patch in self._held if patch.window.row + patch.window.height > window.row]
        while self._tops and self._tops[-1] < window.row + window.height:
            self._tops.pop()
            self._receive(next(self._patches))
        maps = np.full((3, *window.shape), np.inf, np.float32)
        for patch in self._held:
            common = patch.window.clipped(window)
            if common.cells:
                theirs = patch.maps[(slice(None), *common.within(patch.window).slices())]
                ours = maps[(slice(None), *common.within(window).slices())]
                np.copyto(ours, theirs, where=theirs[0] < ours[0])
        return maps

    def _receive(self, patch: Patch) -> None:
        self._held.append(patch._replace(slips=[]))
        self.tried += patch.tried
        ranked = sorted([*self._candidates, *map(_Candidate, patch.slips)], key=lambda found: found.slip.fs)
        self._candidates = ranked[: _CANDIDATES_PER_SLIP * self._study.most_slips]
