"""Where the work runs. The engine's own way is threads, since processes would start more copies of QGIS."""

from __future__ import annotations

import os
from collections import deque
from collections.abc import Generator, Iterable, Iterator, Mapping, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import TYPE_CHECKING, Any, Callable, Protocol, TypeVar

if TYPE_CHECKING:
    from .maps.plan import MapPlan
    from .maps.tally import Tally
    from .run import Run

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
BatchFunction = Callable[[Any, Item, Callable[[], None]], Outcome]

# Beyond this the tile loop waits on the disk, and memory grows for nothing.
_MOST_THREADS = 4


class Executor(Protocol):
    def write_maps(self, run: Run, plan: MapPlan, paths: Mapping[str, Path]) -> Tally:
        """Computes the plan and stages the outputs named in `paths`."""

    def map_batches(
        self, run: Run, function: BatchFunction[Item, Outcome], shared: Any, batches: Sequence[Item]
    ) -> Iterator[Outcome]:
        """`function(shared, batch, check_cancelled)` for each batch, in order, perhaps on other machines.

        So `function` is module-level, its arguments can be serialised, and it returns plain JSON data.
        """


def default_threads() -> int:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    return min(cores, _MOST_THREADS)


def in_threads(
    function: Callable[[Item], Outcome], items: Iterable[Item], threads: int
) -> Generator[Outcome, None, None]:
    """An ordered map that runs only a little ahead of its consumer, so memory stays flat."""
    if threads <= 1:
        yield from map(function, items)
        return
    pending: deque[Future[Outcome]] = deque()
    with ThreadPoolExecutor(threads) as pool:
        try:
            for item in items:
                pending.append(pool.submit(function, item))
                if len(pending) > threads + 1:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            for future in pending:
                future.cancel()


class LocalExecutor:
    def __init__(self, threads: int | None = None) -> None:
        self.threads = threads or default_threads()

    def write_maps(self, run: Run, plan: MapPlan, paths: Mapping[str, Path]) -> Tally:
        staged = {name: run.staging.path_for(path) for name, path in paths.items()}
        return plan.write(plan.window, staged, self.threads, run.progress, run.check_cancelled)

    def map_batches(
        self, run: Run, function: BatchFunction[Item, Outcome], shared: Any, batches: Sequence[Item]
    ) -> Iterator[Outcome]:
        # Batches work on small arrays, which hold the interpreter lock: threads would only contend for it.
        for batch in batches:
            yield function(shared, batch, run.check_cancelled)
