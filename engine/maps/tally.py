"""What tiles report besides their cells: areas, warnings, and small pictures for the report."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

import numpy as np


class Tally:
    def __init__(self) -> None:
        self.sums: dict[tuple[Any, ...], float] = defaultdict(float)
        self.warnings: dict[str, str] = {}  # the first on each subject is kept
        self.patches: list[tuple[str, int, int, np.ndarray]] = []  # picture, row, column, values

    def add(self, key: tuple[Any, ...], amount: float) -> None:
        if amount:
            self.sums[key] += float(amount)

    def total(self, *key: Any) -> float:
        return self.sums.get(key, 0.0)

    def entries(self, kind: str) -> Iterator[tuple[tuple[Any, ...], float]]:
        return ((key[1:], amount) for key, amount in self.sums.items() if key[0] == kind)

    def merge(self, other: Tally) -> None:
        for key, amount in other.sums.items():
            self.sums[key] += amount
        self.warnings = {**other.warnings, **self.warnings}
        self.patches += other.patches

    def picture(self, name: str, shape: tuple[int, int]) -> np.ndarray:
        whole = np.full(shape, np.nan, np.float32)
        for own_name, row, column, values in self.patches:
            if own_name == name:
                whole[row : row + values.shape[0], column : column + values.shape[1]] = values
        return whole

    def to_plain(self) -> dict[str, Any]:
        """As JSON data, so that a finished piece of a large run can keep its tally."""
        patches = [[name, row, column, values.tolist()] for name, row, column, values in self.patches]
        return {"sums": list(self.sums.items()), "warnings": self.warnings, "patches": patches}

    @classmethod
    def from_plain(cls, plain: dict[str, Any]) -> Tally:
        tally = cls()
        tally.sums.update((tuple(key), amount) for key, amount in plain["sums"])
        tally.warnings = plain["warnings"]
        tally.patches = [(name, row, column, np.array(v, np.float32)) for name, row, column, v in plain["patches"]]
        return tally


def area_text(square_metres: float) -> str:
    if square_metres >= 1e7:
        return f"{square_metres / 1e6:,.1f} km²"
    return f"{square_metres / 1e4:,.2f} ha" if square_metres >= 1e4 else f"{square_metres:,.0f} m²"
