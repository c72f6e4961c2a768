"""A Dask scheduler and worker processes on this machine, bound to loopback."""

from __future__ import annotations

import json
import subprocess
import tempfile
import time
from collections.abc import Mapping
from pathlib import Path

_QUIET = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_WAIT = "import sys, distributed; distributed.Client(sys.argv[1]).wait_for_workers(int(sys.argv[2]), timeout=90)"


class LocalCluster:
    def __init__(self, python: str, environment: Mapping[str, str], workers: int) -> None:
        self._python, self._environment, self._wanted = python, environment, workers
        self._folder = tempfile.TemporaryDirectory(prefix="cluster-")
        self._processes: list[subprocess.Popen[bytes]] = []
        self.workers: list[subprocess.Popen[bytes]] = []
        self.address = ""

    def __enter__(self) -> LocalCluster:
        try:
            self.address = self._start_scheduler()
            self.add_workers(self._wanted)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        for process in self._processes:
            process.kill()
            process.wait()
        self._folder.cleanup()

    def add_workers(self, count: int) -> None:
        """Without a nanny, so a worker that is killed stays dead."""
        options = ("--nthreads", "1", "--no-nanny", "--local-directory", self._folder.name)
        self.workers = [worker for worker in self.workers if worker.poll() is None]
        self.workers += [self._start("dask_worker", self.address, *options) for _ in range(count)]
        subprocess.run(
            [self._python, "-c", _WAIT, self.address, str(len(self.workers))], env=self._environment, check=True
        )

    def _start(self, program: str, *arguments: str) -> subprocess.Popen[bytes]:
        command = [self._python, "-m", f"distributed.cli.{program}", *arguments, *_QUIET]
        self._processes.append(
            subprocess.Popen(command, env=self._environment, cwd=self._folder.name, stderr=subprocess.DEVNULL)
        )
        return self._processes[-1]

    def _start_scheduler(self) -> str:
        record = Path(self._folder.name) / "scheduler.json"
        self._start("dask_scheduler", "--port", "0", "--scheduler-file", str(record))
        for _ in range(600):
            try:
                return str(json.loads(record.read_text())["address"])
            except (OSError, ValueError):
                time.sleep(0.1)
        raise TimeoutError("The Dask scheduler did not start.")
