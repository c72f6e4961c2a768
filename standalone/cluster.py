"""Tasks run on a dask.distributed cluster."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator
from typing import Any, Callable

from ..engine.errors import InputError, SlopeStabilityError

_CONNECT_SECONDS = 15
_AHEAD_PER_THREAD = 4
_LEAST_AHEAD = 16


class ClusterError(SlopeStabilityError):
    """The cluster failed. Finished pieces are kept."""


def connect(address: str) -> Any:
    try:
        from distributed import Client
    except ImportError:
        raise InputError("--scheduler needs Dask. Install the package with its extra: pip install '.[dask]'.") from None
    try:
        return Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address} ({error}). Check the address.") from error


class _Shared:
    """Keeps Dask from looking inside the value for tasks of its own."""

    def __init__(self, value: Any) -> None:
        self.value = value


def _same(shared: _Shared) -> _Shared:
    return shared


def _call(function: Callable[..., Any], shared: _Shared, arguments: _Shared) -> Any:
    return function(shared.value, *arguments.value)


def on_cluster(
    client: Any, function: Callable[..., Any], shared: Any, tasks: Iterable[tuple[Any, ...]]
) -> Iterator[Any]:
    """`function(shared, *task)` for each task, in order, with a bounded number in flight."""
    from concurrent.futures import CancelledError

    from distributed import KilledWorker

    # Submitted, not scattered: the scheduler can then send it again when the worker that held it is lost.
    common = client.submit(_same, _Shared(shared), pure=False)
    pending: deque[Any] = deque()
    ahead = 0
    try:
        for count, task in enumerate(tasks):
            if count % _LEAST_AHEAD == 0:  # workers come and go
                ahead = max(_AHEAD_PER_THREAD * sum(client.nthreads().values()), _LEAST_AHEAD)
            pending.append(client.submit(_call, function, common, _Shared(task), pure=False))
            if len(pending) > ahead:
                yield pending.popleft().result()
        while pending:
            yield pending.popleft().result()
    except (KilledWorker, CancelledError, ConnectionError, TimeoutError) as error:
        raise ClusterError(f"The cluster failed ({error!r}). Mend it and run again to resume.") from error
    finally:
        for future in (*pending, common):
            future.release()
