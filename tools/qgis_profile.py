"""A clean QGIS profile with the built ZIP installed, and QGIS's programs run in it."""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import zipfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .build_zip import PACKAGE, build

# Debian 12's qgis_process wrapper fails on an option that it adds itself.
_QGIS_PROCESS = shutil.which("qgis_process.bin") or "qgis_process"
# Keeps the desktop from asking the internet for news and updates.
_OFFLINE = r"""
[qgis]
checkVersion=false
[core]
NewsFeed\httpsfeedqgisorg\disabled=true
httpsfeedqgisorg\disabled=true
[plugin-manager]
automatically-check-for-updates=false
"""


def _json_in(printed: str) -> dict[str, Any]:
    return dict(json.loads(printed[printed.index("{") :]))


class ProcessError(RuntimeError):
    pass


class Profile:
    def __init__(self, folder: Path, install: bool = True) -> None:
        self.folder = folder
        self.zip = build(folder / "plugin.zip")
        self.plugin = folder / "profiles/default/python/plugins" / PACKAGE
        self.environment = {
            **{name: value for name, value in os.environ.items() if name not in ("PYTHONPATH", "VIRTUAL_ENV")},
            # QGIS's embedded Python finds its library through the first python3 on the PATH.
            "PATH": f"/usr/bin{os.pathsep}{os.environ['PATH']}",
            "QGIS_CUSTOM_CONFIG_PATH": str(folder),
            "QT_QPA_PLATFORM": "offscreen",
            "XDG_RUNTIME_DIR": str(folder),
            "LC_ALL": "C.UTF-8",
        }
        settings = folder / "profiles/default/QGIS/QGIS3.ini"
        settings.parent.mkdir(parents=True, exist_ok=True)
        settings.write_text(_OFFLINE)
        if install:
            with zipfile.ZipFile(self.zip) as archive:
                archive.extractall(self.plugin.parent)
            self.process("plugins", "enable", PACKAGE)

    def process(self, *arguments: str) -> str:
        done = subprocess.run([_QGIS_PROCESS, *arguments], env=self.environment, capture_output=True, text=True)
        if done.returncode:
            _, marker, reason = done.stderr.partition("ERROR:")
            raise ProcessError(
                (marker + reason.partition("\n")[0]).strip()
                or f"{done.stdout}\n{done.stderr}\nExit code {done.returncode}"
            )
        return done.stdout

    def run(self, algorithm: str, parameters: Mapping[str, object]) -> dict[str, Any]:
        """What `qgis_process --json` prints: `results`, `log` and more."""
        pairs = [f"{name}={value}" for name, value in parameters.items()]
        return _json_in(self.process("--json", "run", algorithm, "--", *pairs))

    def parameters(self, algorithm: str) -> dict[str, str]:
        """Each parameter's label, by name."""
        described = _json_in(self.process("--json", "help", algorithm))["parameters"]
        return {name: parameter["description"] for name, parameter in described.items()}

    def desktop(self, script: Path, variables: Mapping[str, str], timeout: float = 300) -> str:
        """Runs a script in the real desktop on a virtual screen; the script must end the program."""
        command = ["xvfb-run", "-a", "-s", "-screen 0 1500x950x24", "qgis", "--nologo", "--code", str(script)]
        environment = {**self.environment, "QT_QPA_PLATFORM": "xcb", **variables}
        done = subprocess.run(["timeout", str(timeout), *command], env=environment, capture_output=True, text=True)
        return f"{done.stdout}\n{done.stderr}"
