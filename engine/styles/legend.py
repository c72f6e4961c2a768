"""Classes and their colours, shared by layers, reports and area tables."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

# ColorBrewer's red-yellow-blue, from worst to best: it holds up under the common forms of colour blindness.
WORST_TO_BEST = ("#a50026", "#f46d43", "#fee090", "#abd9e9", "#4575b4")
NO_VALUE_COLOUR = "#9e9e9e"


@dataclass(frozen=True)
class Legend:
    """A value on a break belongs to the class above it."""

    breaks: tuple[float, ...]
    labels: tuple[str, ...]
    colours: tuple[str, ...]

    def with_last(self, label: str) -> Legend:
        return Legend(self.breaks, (*self.labels[:-1], label), self.colours)

    def classify(self, values: np.ndarray) -> np.ndarray:
        """Class numbers from 0, and one past the last class for NaN."""
        classes = np.full(np.shape(values), len(self.labels), np.uint8)
        for limit in (*self.breaks, np.inf):
            classes -= (values < limit).view(np.uint8)
        return classes


def ranges(breaks: tuple[float, ...], colours: tuple[str, ...], unit: str = "") -> Legend:
    inner = [f"{low:g}–{high:g}{unit}" for low, high in zip(breaks, breaks[1:])]
    return Legend(breaks, (f"under {breaks[0]:g}{unit}", *inner, f"over {breaks[-1]:g}{unit}"), colours)


FS_LEGEND = ranges((1, 1.25, 1.5, 2), WORST_TO_BEST)
SLOPE_LEGEND = ranges((10, 20, 30, 45), ("#ffffd4", "#fed98e", "#fe9929", "#d95f0e", "#993404"), "°")
PROBABILITY_LEGEND = ranges((0.01, 0.1, 0.25, 0.5), WORST_TO_BEST[::-1])

# Codes for cells without a critical value. They keep the order of the scale, so thresholds still work on them.
FAILS_ANYWAY = -1.0
NEVER_FAILS = 9999.0


def with_limits(inner: Legend, fails: str, stands: str, lowest: float = 0.0, highest: float = NEVER_FAILS) -> Legend:
    """Adds a class for values under `lowest` and one for values from `highest`."""
    return Legend(
        (lowest, *inner.breaks, highest), (fails, *inner.labels, stands), ("#40001a", *inner.colours, "#dcdcf0")
    )
