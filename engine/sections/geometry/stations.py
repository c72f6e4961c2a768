"""Places along the ground where trial surfaces begin and end.

A station is a distance along the ground line, so a slip can come out part-way up a vertical face.
"""

from __future__ import annotations

import numpy as np

from .obstacles import Obstacles, meetings
from .profile import Profile
from .regions import Region

MAX_LANDMARKS = 14
STEEPEST_FACETS = 6
MOST_FACES = 8
# Ground under this share of the faces' typical steepness is a bench.
BENCH_SHARE = 0.5
# The first trials: each length is this share of the one before, down to the smallest slip that can matter.
LENGTH_RATIO = 0.68
MAX_EXITS_PER_LENGTH = 150
# The shortest slip, as a share of the ground's length.
SHORTEST = 2e-4
BESIDE = 2e-5  # likewise, from a support's head to the stations on each side of it
# Moves of (exit, entry); the first leaves both alone.
GRID_MOVES = np.array([(a, b) for a in (0, -1, 1) for b in (0, -1, 1)])


def scatter(count: int, dimensions: int, batch: int) -> np.ndarray:
    """Evenly spread points in (-1, 1), new for each batch: an additive recurrence, so nothing is random."""
    increments = np.sqrt([2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37])[:dimensions]
    return 2 * (np.arange(batch * count + 1, (batch + 1) * count + 1)[:, None] * increments % 1) - 1


class Stations:
    def __init__(self, profile: Profile, region: Region) -> None:
        self._profile, self.region = profile, region
        self.x, self.z = ground_points(profile)
        self.distance = np.concatenate([[0], np.hypot(np.diff(self.x), np.diff(self.z)).cumsum()])
        self.length = float(self.distance[-1])
        self.shortest = SHORTEST * self.length
        self.exit_limits, self.entry_limits = self._limits()
        self._changes = np.union1d(self._surface_changes(), self._at(np.array(region.marks), True))
        self.obstacles, self.tips, beside = None, np.empty((0, 2)), np.empty(0)
        if profile.section.reinforcement or profile.section.piles or profile.section.line_loads:
            self.obstacles = Obstacles(profile)
            self.tips = self.obstacles.tips
            heads = self.obstacles.on_face(self.x, self.z, self.distance)
            jumps = np.concatenate([heads, self._at(self.obstacles.marks, True)])
            self._changes = np.union1d(self._changes, jumps)
            # The least FS may be on either side of a jump.
            beside = np.add.outer(jumps, np.array([-BESIDE, BESIDE]) * self.length).clip(0, self.length).ravel()
        # Where FS has a kink as an end of the slip passes.
        self._kinks = np.union1d(self.distance, np.append(self._changes, beside))

    def point(self, station: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        return self.x_at(station), np.interp(station, self.distance, self.z)

    def x_at(self, station: np.ndarray) -> np.ndarray:
        return np.interp(station, self.distance, self.x)

    def _at(self, x: np.ndarray | float, last: bool) -> np.ndarray:
        """The first or last station at x: they differ on a vertical face."""
        x = np.clip(x, self.x[0], self.x[-1])
        after = np.clip(self.x.searchsorted(x, "right" if last else "left"), 1, len(self.x) - 1)
        share = (x - self.x[after - 1]) / (self.x[after] - self.x[after - 1])
        return self.distance[after - 1] + share * (self.distance[after] - self.distance[after - 1])

    def _limits(self) -> list[tuple[float, float]]:
        profile, toe, head = self._profile, self.region.exits, self.region.entries
        # A crack ends the slip short of where its surface would come up, so that may lie beyond the limit.
        ranges = toe, (head[0], np.inf if profile.has_crack else head[1])
        slack = profile.tolerance / 2
        return [
            (float(self._at(start - slack, False)), float(self._at(end + slack, True)))
            if max(start, 0) <= min(end, profile.width) + slack
            else (np.inf, -np.inf)
            for start, end in ranges
        ]

    def _surface_changes(self) -> np.ndarray:
        """Where layers, rock, water or loads begin or end at the surface, vertical faces included."""
        profile = self._profile
        ground, water, inner = profile.boundaries[0], profile.water_line, profile.edges[1:-1]
        state = np.where(profile.has_soil, profile.stack[0], -1) * 2
        if water is not None:
            state += (water - ground).mean(axis=0) > -profile.tolerance
        x = np.concatenate([inner[np.diff(state) != 0], profile.contacts])
        stations = [self._at(x, False), self._at(x, True)]
        for edge in np.flatnonzero(ground[0, 1:] - ground[1, :-1] > 10 * profile.tolerance):
            above_foot = profile.boundaries[:, 0, edge + 1] - ground[1, edge]
            stations.append(self._at(inner[edge], False) + above_foot[above_foot > 0])
        return np.unique(np.concatenate(stations))

    def landmarks(self) -> np.ndarray:
        """The ends and the main corners of the ground, by Douglas and Peucker's rule, and surface changes."""
        chosen = np.array([0, len(self.x) - 1])
        while len(chosen) < min(MAX_LANDMARKS, len(self.x)):
            nearest = (np.interp(self.distance, self.distance[chosen], v[chosen]) for v in (self.x, self.z))
            error = np.hypot(*(v - line for v, line in zip((self.x, self.z), nearest)))
            if error.max() <= 1e-3 * self._profile.relief:
                break
            chosen = np.sort(np.append(chosen, error.argmax()))
        changes = self._changes[:: len(self._changes) // (3 * MAX_LANDMARKS) + 1]
        return np.union1d(self.distance[chosen], changes)

    def faces(self) -> tuple[np.ndarray, np.ndarray]:
        """The stations of the foot and of the top of the highest steep stretches between benches, in order."""
        rise, length = np.diff(self.z), np.diff(self.distance)
        rising = np.maximum(rise, 0)
        is_steep = rise / length > BENCH_SHARE * (rising @ (rise / length)) / max(rising.sum(), 1e-300)
        foot, top = np.flatnonzero(np.diff(is_steep, prepend=False, append=False)).reshape(-1, 2).T
        highest = np.sort(np.argsort(self.z[foot] - self.z[top], kind="stable")[:MOST_FACES])
        return self.distance[foot[highest]], self.distance[top[highest]]

    def first_pairs(self, density: float, length_ratio: float = LENGTH_RATIO) -> np.ndarray:
        """(exit, entry) pairs of every size all along the ground, with more at its landmarks."""
        if self.exit_limits[0] > self.exit_limits[1] or self.entry_limits[0] > self.entry_limits[1]:
            return np.empty((0, 2))
        marks = self.landmarks()
        start, end = self.exit_limits[0], self.entry_limits[1]
        pairs = [self._facet_pairs(), self._bench_pairs()]
        smallest = max(2 * self._profile.section.limits.min_depth, (end - start) / 60, self.shortest)
        length = max(end - start, self.shortest)
        while True:
            count = min(int(density * (end - start - length) / length) + 2, MAX_EXITS_PER_LENGTH)
            exits = np.concatenate([np.linspace(start, end - length, max(count, 2)), marks, marks - length])
            pairs.append(np.stack([exits, exits + length], axis=1))
            length *= length_ratio
            if length < smallest:
                break
        return self._plausible(self.clip(np.concatenate(pairs)))

    def _facet_pairs(self) -> np.ndarray:
        """Slips on and around the steepest facets, and small ones across each change at the surface."""
        steep = np.argsort(-np.diff(self.z) / np.diff(self.distance), kind="stable")[:STEEPEST_FACETS]
        foot, top = self.distance[steep], self.distance[steep + 1]
        size = top - foot
        pairs = [(foot, top + share * size) for share in (0, 0.15, 0.4, 0.9)]
        changes = self._changes[: 3 * MAX_LANDMARKS]
        small = max(self._profile.section.limits.min_depth, self.length / 300)
        pairs += [(changes - 2 * small, changes + small), (changes[:-1], changes[1:])]
        return np.concatenate([np.stack(pair, axis=1) for pair in pairs])

    def _bench_pairs(self) -> np.ndarray:
        """Slips from the foot of one face to the foot of a higher one. FS can dip sharply at the back of a bench."""
        feet = self.faces()[0]
        return np.asarray(feet[np.column_stack(np.triu_indices(len(feet), 1))])

    def _plausible(self, pairs: np.ndarray) -> np.ndarray:
        """Drops repeats, and slips that would have to climb."""
        pairs = pairs[pairs[:, 1] - pairs[:, 0] >= self.shortest]
        rounded = np.round(pairs / self.length * 1e6)
        pairs = pairs[np.unique((rounded[:, 1] - rounded[:, 0]) * 2e6 + rounded[:, 0], return_index=True)[1]]
        x, z = self.point(pairs)
        profile = self._profile
        loaded = profile.section.is_loaded or profile.has_crack
        climb = 0.25 if loaded or profile.pond is not None else 0.0
        ups = np.interp(pairs, self.distance, np.concatenate([[0], np.maximum(np.diff(self.z), 0).cumsum()]))
        has_slope = (ups[:, 1] - ups[:, 0] > profile.tolerance) | bool(loaded)
        falls = z[:, 1] - z[:, 0] >= -(climb + 0.02) * (x[:, 1] - x[:, 0])
        return pairs[has_slope & falls & self.region.owns(*x.T)]

    def beyond(self, exits: np.ndarray, points: np.ndarray) -> np.ndarray:
        """The entry of the plane from each exit through each point; NaN if it does not come up again."""
        start = np.column_stack(self.point(exits))
        reach, entries = meetings(start, points - start, self.x, self.z, self.distance)
        first = np.where(reach > 1, reach, np.inf).argmin(axis=1)[:, None]
        reach, entries = (np.take_along_axis(values, first, axis=1)[:, 0] for values in (reach, entries))
        return np.where((reach > 1) & np.isfinite(reach) & (entries > exits), entries, np.nan)

    def clip(self, pairs: np.ndarray) -> np.ndarray:
        low, high = zip(self.exit_limits, self.entry_limits)
        return np.minimum(np.maximum(pairs, low), high)

    def moved(self, points: np.ndarray, stride: np.ndarray) -> np.ndarray:
        """(start, move, exit or entry): each start's pair after each of its strides."""
        return self.clip(self.snap(points[:, None, :2] + stride, 0.45 * np.abs(stride)))

    def crossing(self, points: np.ndarray) -> np.ndarray:
        """Which trials take in the slope on a route's other side. Such a start may yet turn out to be that side's."""
        if not self.region.side:
            return np.zeros(points.shape[:-1], bool)
        return self.region.crosses(self.x_at(points[..., 0]), self.x_at(points[..., 1]))

    def strays(self, starts: np.ndarray, moves: np.ndarray) -> np.ndarray:
        """(start, move): which moves cross, from a start that did not."""
        return np.asarray(self.crossing(moves) & ~self.crossing(starts)[:, None])

    def snap(self, station: np.ndarray, reach: np.ndarray) -> np.ndarray:
        """Moves each station to the nearest kink within `reach`: minima sit on kinks."""
        after = np.minimum(np.maximum(self._kinks.searchsorted(station), 1), len(self._kinks) - 1)
        left, right = self._kinks[after - 1], self._kinks[after]
        nearest = np.where(station - left < right - station, left, right)
        return np.where(np.abs(nearest - station) <= reach, nearest, station)


def ground_points(profile: Profile) -> tuple[np.ndarray, np.ndarray]:
    """The corners of the ground, two of them at each vertical step."""
    ground = profile.ground_segments
    x, z = np.stack([ground.x0, ground.x1], axis=1).ravel(), np.stack([ground.z0, ground.z1], axis=1).ravel()
    distinct = np.concatenate([[True], np.hypot(np.diff(x), np.diff(z)) > profile.tolerance])
    return x[distinct], z[distinct]
