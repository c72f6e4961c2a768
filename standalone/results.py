"""What the functions return."""

from __future__ import annotations

from typing import Any


class Results(dict[str, Any]):
    """Paths, numbers and GeoDataFrames by output name: `results["fs"]`, `results["FS"]` or `results.fs`."""

    def __missing__(self, name: str) -> Any:
        if name.lower() not in self.keys():
            raise KeyError(f"{name}; this run has: {', '.join(self)}")
        return self[name.lower()]

    def __getattr__(self, name: str) -> Any:
        try:
            return self[name]
        except KeyError as error:
            raise AttributeError(*error.args) from None
