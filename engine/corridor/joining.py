"""Pieces of centreline joined end to end into routes."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from .trace import Path

JOIN_DISTANCE = 0.5  # m
_LOOK_BACK = 10.0  # m of a piece that give its heading at an end
_DOUBLING_BACK = math.cos(math.radians(2))  # two pieces this close in heading are copies, not a hairpin


def join_pieces(pieces: Sequence[Path], within: float = JOIN_DISTANCE) -> list[list[tuple[int, bool]]]:
    """Each route as (piece, reversed). It runs the way most of its length is drawn, else as its first piece is."""
    partner = _partners(pieces, within)
    routes: list[list[tuple[int, bool]]] = []
    used: set[int] = set()
    for first in range(len(pieces)):
        if first in used:
            continue
        used.add(first)
        ahead = _follow(2 * first + 1, partner, used)
        behind = _follow(2 * first, partner, used)
        route = [*_turned(behind), (first, False), *ahead]
        against, along = (sum(pieces[p].length for p, back in route if back is way) for way in (True, False))
        routes.append(_turned(route) if against > 1.01 * along else route)
    return routes


def _turned(route: list[tuple[int, bool]]) -> list[tuple[int, bool]]:
    return [(piece, not is_reversed) for piece, is_reversed in reversed(route)]


def _follow(end: int, partner: dict[int, int], used: set[int]) -> list[tuple[int, bool]]:
    chain = []
    while end in partner and partner[end] // 2 not in used:
        piece, is_reversed = divmod(partner[end], 2)
        used.add(piece)
        chain.append((piece, bool(is_reversed)))
        end = partner[end] ^ 1
    return chain


def _partners(pieces: Sequence[Path], within: float) -> dict[int, int]:
    """Ends are numbered 2 × piece, and one more for its last point. At a junction the straightest pair joins."""
    ends = np.array([piece.points[[0, -1]] for piece in pieces]).reshape(-1, 2)
    reach = [min(_LOOK_BACK, piece.length / 2) for piece in pieces]
    inward = np.concatenate([p.at(np.array([r, p.length - r])) for p, r in zip(pieces, reach)]) - ends
    inward /= np.maximum(np.hypot(*inward.T), 1e-300)[:, None]
    units_per_metre = np.median([np.hypot(*np.diff(p.points, axis=0).T).sum() / p.length for p in pieces])
    tolerance = within * units_per_metre
    buckets = defaultdict(list)
    for end, bucket in enumerate(np.floor(ends / tolerance).tolist()):
        buckets[tuple(bucket)].append(end)
    meetings = []
    for (x, y), own in buckets.items():
        near = [end for i, j in itertools.product((-1, 0, 1), repeat=2) for end in buckets.get((x + i, y + j), ())]
        for one, other in itertools.product(own, near):
            gap, likeness = math.dist(ends[one], ends[other]) / tolerance, float(inward[one] @ inward[other])
            if one // 2 < other // 2 and gap <= 1 and likeness < _DOUBLING_BACK:
                meetings.append((likeness + gap / 2, one, other))
    partner: dict[int, int] = {}
    for _, one, other in sorted(meetings):
        if one not in partner and other not in partner:
            partner[one], partner[other] = other, one
    return partner
