"""A centreline layer as routes: each with its chainage, its names and its bridges and tunnels."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..geo.metric import GroundMetric
from ..run import Run
from .joining import JOIN_DISTANCE, join_pieces
from .network import Chain, chains
from .pieces import Piece, read_pieces
from .trace import Path, measured, step_lengths

_NEAR_MISS = 3.0  # m
_M_UNITS = {"metres": 1.0, "kilometres": 1000.0, "feet": 0.3048, "miles": 1609.344}
_M_TOLERANCE = 0.1  # share by which an owner's chainage may differ from the length drawn
_JUMP = 2.0  # m, or a hundredth of the piece before if that is more, at which chainage no longer runs on

Span = tuple[float, float]  # from and to


@dataclass(frozen=True, eq=False)
class Route:
    line_id: int
    path: Path  # its distances are chainage
    is_loop: bool
    joints: np.ndarray  # the chainages between its pieces
    names: tuple[str, ...]  # of each piece
    structures: tuple[Span, ...]  # marked bridges and tunnels
    heights: np.ndarray  # rows of chainage and the line's own Z, which is NaN where it has none
    off_ground: tuple[Span, ...] = ()  # where it seems to leave the ground, though none is marked

    @property
    def ends(self) -> Span:
        return float(self.path.distances[0]), float(self.path.distances[-1])

    @property
    def between_structures(self) -> list[list[float]]:
        """From and to, for the route before, between and after its marked structures."""
        first, last = self.ends
        return list(np.concatenate([[first], np.ravel(self.structures), [last]]).reshape(-1, 2).tolist())

    def name_at(self, chainage: float) -> str:
        return self.names[int(self.joints.searchsorted(chainage, "right"))]

    def on_structure(self, chainages: np.ndarray | float, margin: float = 0.0) -> np.ndarray:
        return overlaps(self.structures, chainages - margin, chainages + margin)


def overlaps(spans: Sequence[Span], start: np.ndarray | float, end: np.ndarray | float) -> np.ndarray:
    """Whether each range of chainage meets one of the spans, which are in order and apart."""
    starts, ends = np.reshape(spans, (-1, 2)).T
    return np.asarray(starts.searchsorted(end, "right") > ends.searchsorted(start))


def read_routes(run: Run, metric: GroundMetric) -> list[Route]:
    pieces = _with_chainage(run, read_pieces(run, metric))
    runs = [part for chain in chains(pieces) for part in _unbroken(_rising(chain))]
    routes = [_route(metric, line_id, chain, run["START_CHAINAGE"]) for line_id, chain in enumerate(runs, 1)]
    paths = [Path(route.path.points, route.path.distances - route.path.distances[0]) for route in routes]
    roads = [chain[0].road for chain in runs]
    gaps = len(join_pieces(paths, roads=roads)) - len(join_pieces(paths, _NEAR_MISS, roads))
    if gaps > 0:
        run.warn(
            f"The centreline has {gaps} gap(s) of {JOIN_DISTANCE:g} to {_NEAR_MISS:g} m, where the chainage starts "
            "again. Snap the ends together."
        )
    if all(any(piece.measures is not None or piece.start == piece.start for piece in chain) for chain in runs):
        run.not_used("START_CHAINAGE", "every route has its own chainage, from M values or a start field")
    total = sum(route.path.length for route in routes)
    run.info(f"{len(pieces)} line(s) make {len(routes)} route(s), {total:,.1f} m in all, each with its own chainage.")
    return routes


def _with_chainage(run: Run, pieces: list[Piece]) -> list[Piece]:
    """Leaves `measures` in metres on the pieces whose own chainage is known. A start field beats M if it was named."""
    has_m = [] if run.get("START_CHAINAGE_FIELD") else [piece for piece in pieces if piece.measures is not None]
    scales = [_metres_per_m(piece) for piece in has_m]
    typical = float(np.median(scales)) if scales else 0.0
    unit = next((name for name, size in _M_UNITS.items() if abs(typical / size - 1) <= _M_TOLERANCE), "")
    size = _M_UNITS.get(unit, math.inf)
    usable = {id(piece) for piece, scale in zip(has_m, scales) if 0.5 < scale / size < 2}
    if usable:
        run.info(f"Chainage and sides follow the centreline's M values, read as {unit}.")
    if len(usable) < len(has_m):
        run.warn(f"The M values of {len(has_m) - len(usable)} line(s) do not measure their length, and are not used.")
    starts: dict[str, list[float]] = {}
    for piece in pieces:
        starts.setdefault(piece.road, []).append(piece.start)
    # One value on every piece of a road is the road's start, and not each piece's.
    is_by_piece = {road: len(values) == 1 or len({v for v in values if v == v}) > 1 for road, values in starts.items()}

    def chainages(piece: Piece) -> np.ndarray | None:
        if id(piece) in usable and piece.measures is not None:
            return piece.measures * size
        return piece.start + piece.path.distances if is_by_piece[piece.road] and piece.start == piece.start else None

    return [replace(piece, measures=chainages(piece)) for piece in pieces]


def _metres_per_m(piece: Piece) -> float:
    """0 unless M runs one way."""
    steps = np.diff(np.asarray(piece.measures))
    return piece.path.length / abs(steps.sum()) if (steps >= 0).all() or (steps <= 0).all() else 0.0


def _change(piece: Piece) -> float:
    return 0.0 if piece.measures is None else float(piece.measures[-1] - piece.measures[0])


def _rising(chain: Chain) -> Chain:
    return [piece.turned() for piece in reversed(chain)] if sum(map(_change, chain)) < 0 else chain


def _unbroken(chain: Chain) -> Iterator[Chain]:
    """Cut wherever the pieces' own chainage jumps or turns back."""
    first, expected, slack, way = 0, math.nan, _JUMP, 1.0
    for index, piece in enumerate(chain):
        if piece.measures is None:
            expected += way * piece.path.length
            continue
        if abs(piece.measures[0] - expected) > slack or (expected == expected and way * _change(piece) < 0):
            yield _rising(chain[first:index])
            first = index
        expected, slack, way = piece.measures[-1], max(_JUMP, piece.path.length / 100), np.sign(_change(piece))
    yield _rising(chain[first:])


def _route(metric: GroundMetric, line_id: int, chain: Sequence[Piece], start_chainage: float) -> Route:
    points = np.concatenate([piece.path.points for piece in chain])
    drawn = measured(metric, points)
    # Distances to every point of every piece, the small gaps between pieces included.
    along = np.concatenate([[0], np.nan_to_num(step_lengths(metric, points[:-1], np.diff(points, axis=0))).cumsum()])
    own = np.concatenate([np.full(len(p.path.points), np.nan) if p.measures is None else p.measures for p in chain])
    known = np.isfinite(own)

    def chainage(distances: np.ndarray) -> np.ndarray:
        if known.any():
            return np.asarray(distances + np.interp(distances, along[known], (own - along)[known]))
        return distances + next((piece.start for piece in chain if piece.start == piece.start), start_chainage)

    limits = chainage(np.append(0, along[np.cumsum([len(piece.path.points) for piece in chain]) - 1]))
    changes = np.flatnonzero(np.diff([piece.is_structure for piece in chain], prepend=False, append=False))
    gap = step_lengths(metric, points[-1:], points[:1] - points[-1:])[0]
    return Route(
        line_id,
        Path(drawn.points, np.maximum.accumulate(chainage(drawn.distances))),
        bool(gap <= JOIN_DISTANCE and drawn.length > 4 * JOIN_DISTANCE),
        limits[1:-1],
        tuple(piece.name for piece in chain),
        tuple((float(start), float(end)) for start, end in limits[changes].reshape(-1, 2)),
        np.stack([np.maximum.accumulate(chainage(along)), np.concatenate([piece.heights for piece in chain])]),
    )
