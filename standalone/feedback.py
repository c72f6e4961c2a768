"""Log, warnings and progress, for a terminal and for a calling program."""

from __future__ import annotations

import logging
import sys
import time
import warnings

from ..engine.errors import SlopeStabilityWarning

_BAR_WIDTH = 30


class TerminalFeedback:
    """Everything goes to standard error, which leaves standard output for the results."""

    def __init__(self, shows_progress: bool, quiet: bool = False) -> None:
        self._shows_progress, self._quiet = shows_progress, quiet
        self._started = time.monotonic()
        self._percent, self._bar = -1, ""

    def __enter__(self) -> TerminalFeedback:
        return self

    def __exit__(self, *_: object) -> None:
        self._say("", end="")

    def info(self, message: str) -> None:
        if not self._quiet:
            self._say(message)

    def warn(self, message: str) -> None:
        self._say(f"Warning: {message}")

    def progress(self, fraction: float) -> None:
        in_place = sys.stderr.isatty() or "ipykernel" in sys.modules
        percent = int(100 * fraction) // (1 if in_place else 10) * (1 if in_place else 10)
        if not self._shows_progress or percent <= self._percent:
            return
        self._percent = percent
        filled = "#" * (percent * _BAR_WIDTH // 100)
        bar = f"[{filled:.<{_BAR_WIDTH}}] {percent:3d}% {time.monotonic() - self._started:.0f} s"
        self._say(bar, end="" if in_place else "\n")
        self._bar = bar if in_place else ""

    def cancelled(self) -> bool:
        return False  # Ctrl-C raises KeyboardInterrupt instead

    def _say(self, text: str, end: str = "\n") -> None:
        wipe, self._bar = f"\r{' ' * len(self._bar)}\r" if self._bar else "", ""
        print(wipe + text, end=end, file=sys.stderr, flush=True)


class LibraryFeedback(TerminalFeedback):
    def info(self, message: str) -> None:
        logging.getLogger("slope_stability").info(message)

    def warn(self, message: str) -> None:
        frame, level = sys._getframe(), 1
        package = __name__.partition(".")[0]
        while frame.f_back and frame.f_globals.get("__name__", "").partition(".")[0] == package:
            frame, level = frame.f_back, level + 1  # so that the warning points at the user's line
        warnings.warn(message, SlopeStabilityWarning, stacklevel=level)
