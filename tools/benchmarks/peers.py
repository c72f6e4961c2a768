"""Times pyslope and xslope, which are installed in an environment of their own on first use."""

from __future__ import annotations

import json
import os
import subprocess
import sys
from pathlib import Path
from typing import NamedTuple

PACKAGES = ("pyslope==1.4.0", "xslope==1.1.1")
PROBLEMS = Path(__file__).resolve().parents[2] / "tests" / "data" / "sections"


class Timing(NamedTuple):
    """`seconds` is the quickest of the repeats, without imports or file reading."""

    fs: float
    seconds: float


def peer_python() -> Path:
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "slope-stability" / "peers"
    python, record = folder / "bin" / "python", folder / "installed.txt"
    if not record.exists() or record.read_text().split() != list(PACKAGES):
        print(f"Installing {' and '.join(PACKAGES)} in {folder}", file=sys.stderr)
        subprocess.run([sys.executable, "-m", "venv", "--clear", str(folder)], check=True)
        subprocess.run([str(python), "-m", "pip", "install", "-q", *PACKAGES], check=True)
        record.write_text("\n".join(PACKAGES))
    return python


def time_peer(peer: str, problem: str, method: str, repeats: int) -> Timing:
    section = json.loads((PROBLEMS / f"{problem}.json").read_text(encoding="utf-8"))
    request = {"peer": peer, "section": section, "method": method, "repeats": repeats}
    command = [str(peer_python()), "-I", str(Path(__file__).with_name("peer_runner.py"))]
    done = subprocess.run(command, input=json.dumps(request), capture_output=True, text=True)
    if done.returncode:
        raise RuntimeError(f"{peer} failed on {problem}:\n{done.stderr}")
    return Timing(**json.loads(done.stdout.splitlines()[-1]))


def time_pyslope_search(repeats: int = 5) -> Timing:
    """One 2,000-circle Bishop search of ACADS 1(a), with pyslope's default 25 slices."""
    return time_peer("pyslope", "acads-1a", "bishop", repeats)
