"""Where a section's works lie on the map."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ..corridor.finding import FALL_LINE, LEFT, RIGHT
from ..corridor.trace import Path, measured, to_the_right
from ..geo.grid import Crs, Grid
from ..geo.metric import GroundMetric
from ..host import Host
from .batches import Proposal
from .quantities import Scheme, Sized
from .sites import Worksite

TOE, CREST = 0, 1
_TICK = 2.0  # m each way, for a section that speaks for no length of route

_ON_THE_LINE = 0.01  # of a section's length, within which works are on neither side


class EdgeLine(NamedTuple):
    edge: int  # TOE or CREST
    is_moved: bool
    members: list[tuple[Worksite, Proposal]]
    points: np.ndarray  # x, y and z


class Placer:
    def __init__(self, host: Host, crs: Crs | None, sites: Sequence[Worksite]) -> None:
        points = np.vstack([site.line for site in sites if len(site.line)] or [np.zeros(2)])
        (west, south), (east, north) = points.min(axis=0), points.max(axis=0)
        self.crs = crs
        self._metric = GroundMetric(
            host, Grid(1, 1, (west, east - west or 1e-6, 0, north, 0, south - north or -1e-6), crs)
        )

    def aspect(self, point: np.ndarray) -> float:
        """How much longer on the ground a map unit is northward than eastward."""
        tensor = self._metric.tensor(*point[:, None])[0]
        return float(np.sqrt(tensor[1, 1] / tensor[0, 0]))

    def can_place(self, site: Worksite) -> bool:
        return bool(len(site.line)) and bool(np.ptp(site.line, axis=0).any())

    def at(self, site: Worksite, proposal: Proposal, x: np.ndarray) -> np.ndarray:
        """Beyond the ends of the site's line, it runs straight on."""
        path = measured(self._metric, site.line)
        distances = x * (-1 if site.side == LEFT else 1) if site.is_half_section else x - proposal.start
        step = np.clip(path.distances.searchsorted(distances), 1, len(path.distances) - 1)
        share = (distances - path.distances[step - 1]) / np.diff(path.distances)[step - 1]
        return np.asarray(path.points[step - 1] + share[:, None] * (path.points[step] - path.points[step - 1]))

    def works(self, site: Worksite, proposal: Proposal) -> np.ndarray:
        """From the toe of the works to their crest; without any, the site's own line."""
        if not proposal.edges or not self.can_place(site) or proposal.edges[TOE][0] == proposal.edges[CREST][0]:
            return site.line
        return self.at(site, proposal, np.array(proposal.edges)[:, 0])

    def side_of(self, sized: Sized, centrelines: Mapping[int, Path]) -> str:
        """Where its works lie. A section down the fall line may cross the route, and find its slip over there."""
        site, path = sized.site, centrelines.get(sized.site.line_id)
        built = next((proposal for proposal in sized.proposals.values() if proposal.edges), None)
        if site.kind != FALL_LINE or path is None or built is None or not self.can_place(site):
            return site.side
        middle = self.works(site, built).mean(axis=0)
        nearest = int(np.hypot(*(path.points - middle).T).argmin())
        ahead = path.points[min(nearest + 1, len(path.points) - 1)] - path.points[max(nearest - 1, 0)]
        out = middle - path.points[nearest]
        leftward = ahead[0] * out[1] - ahead[1] * out[0]
        if abs(leftward) <= _ON_THE_LINE * np.hypot(*ahead) * np.hypot(*(site.line[-1] - site.line[0])):
            return site.side
        return LEFT if leftward > 0 else RIGHT

    def edge_lines(self, scheme: Scheme) -> Iterator[EdgeLine]:
        """A line breaks where the remedy cannot work, and where a cut gives way to a fill."""

        def kind(member: tuple[Worksite, Proposal]) -> tuple[bool, bool] | None:
            site, proposal = member
            if not (proposal.edges and self.can_place(site)):
                return None
            return proposal.cut > proposal.fill, proposal.edges[TOE][0] < proposal.edges[CREST][0]

        square = [member for member in scheme.members if member[0].kind != FALL_LINE]
        groups = [list(group) for _, group in itertools.groupby(square, kind)]
        for group in (*groups, *([member] for member in scheme.members if member[0].kind == FALL_LINE)):
            own = kind(group[0])
            for edge in (TOE, CREST) if own else ():
                yield EdgeLine(edge, edge == (CREST if own and own[0] else TOE), group, self._through(group, edge))

    def _through(self, members: Sequence[tuple[Worksite, Proposal]], edge: int) -> np.ndarray:
        """Through each section's point, and on to the ends of the route that they speak for."""
        points, steps_back = [], []
        for site, proposal in members:
            x, z = proposal.edges[edge]
            here, further = self.at(site, proposal, np.array([x, x + 1]))
            points.append([*here, z])
            # x runs from left to right, so the route comes from the section's right.
            steps_back.append([*to_the_right(self._metric, here[None], (further - here)[None])[0], 0])
        first, last = _reach(members[0][0])[0], _reach(members[-1][0])[1]
        before = [np.add(points[0], np.multiply(steps_back[0], first))] if first else []
        after = [np.subtract(points[-1], np.multiply(steps_back[-1], last))] if last else []
        return np.vstack([*before, points, *after])


def _reach(site: Worksite) -> tuple[float, float]:
    """How far back and ahead of its chainage it speaks for."""
    if site.stretch is None or site.chainage is None or site.stretch[0] == site.stretch[1]:
        return _TICK, _TICK
    return max(site.chainage - site.stretch[0], 0), max(site.stretch[1] - site.chainage, 0)
