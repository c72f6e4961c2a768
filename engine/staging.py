"""Outputs are written beside their destination and moved into place only when the whole run has worked."""

from __future__ import annotations

import contextlib
import os
import shutil
import tempfile
from collections.abc import Iterable
from pathlib import Path

from .errors import InputError, OutputError

# Left from an earlier file of the same name, these would show its pixels, statistics or index.
_STALE_ENDINGS = (".aux.xml", ".ovr", ".msk", "-wal", "-shm")
_STALE_SUFFIXES = {".shp": (".qix", ".sbn", ".sbx", ".prj", ".qpj"), ".asc": (".prj",)}


def _identity(path: Path) -> object:
    """Equal for two names of one file, through links and case-blind file systems."""
    try:
        status = path.stat()
    except OSError:
        return os.path.normcase(os.path.realpath(path))
    return (status.st_dev, status.st_ino) if status.st_ino else os.path.normcase(os.path.realpath(path))


class Staging:
    def __init__(self) -> None:
        self._inputs: dict[object, str] = {}
        self._outputs: dict[object, str] = {}
        self._areas: dict[Path, Path] = {}
        self._adopted: list[tuple[Path, Path]] = []
        self._made_folders: list[Path] = []

    def protect(self, name: str, files: Iterable[Path]) -> None:
        for file in files:
            for path in (file, file.with_suffix(".qml")):
                if path.exists():
                    self._inputs[_identity(path)] = name

    def reserve(self, name: str, path: Path, is_folder: bool = False) -> None:
        """Refuses a bad destination before any work is done."""
        self._refuse_input(path)
        other = self._outputs.setdefault(_identity(path), name)
        if other != name:
            raise InputError(f"{other} and {name} are both {path}. Give each output a name of its own.")
        if path.exists() and path.is_dir() != is_folder:
            wanted = "a folder" if is_folder else "a file"
            raise InputError(f"{name} must be {wanted}, and {path} is not. Choose another name.")
        self._area(path if is_folder else path.parent)

    def is_taken(self, path: Path) -> bool:
        return _identity(path) in self._inputs or (self._area(path.parent) / path.name).exists()

    def path_for(self, path: Path) -> Path:
        """Where to write now what will become `path`. Files made beside it move with it."""
        self._refuse_input(path)
        return self._area(path.parent) / path.name

    def adopt(self, source: Path, path: Path) -> None:
        """Something made elsewhere that becomes `path` with the rest, and stays where it is if the run fails."""
        self._area(path.parent)
        self._adopted.append((source, Path(os.path.abspath(path))))

    def commit(self) -> None:
        moves: list[tuple[Path, Path]] = []
        for folder, area in self._areas.items():
            arriving = [(file, folder / file.name) for file in sorted(area.iterdir())]
            arriving += [(source, path) for source, path in self._adopted if path.parent == folder]
            old = {old for _, path in arriving for old in _replaced_by(path) if old.exists()}
            for path in old:
                self._refuse_input(path)
            attic = Path(tempfile.mkdtemp(dir=area))
            moves += [(path, attic / path.name) for path in old]
            moves += arriving
        for count, (source, target) in enumerate(moves):
            try:
                _move(source, target)
            except OSError as error:
                for origin, moved in reversed(moves[:count]):
                    _move(moved, origin)
                raise OutputError(
                    f"Could not replace {target.name}: {error.strerror}. Close it wherever it is open, "
                    "or choose another name. Existing files are unchanged."
                ) from error
        self._made_folders.clear()

    def discard(self) -> None:
        for area in self._areas.values():
            shutil.rmtree(area, ignore_errors=True)
        self._areas.clear()
        for folder in reversed(self._made_folders):
            with contextlib.suppress(OSError):
                folder.rmdir()

    def _refuse_input(self, path: Path) -> None:
        name = self._inputs.get(_identity(path))
        if name:
            raise InputError(f"The output {path} would overwrite the input {name}. Choose another name.")

    def _area(self, folder: Path) -> Path:
        folder = Path(os.path.abspath(folder))
        if folder not in self._areas:
            try:
                self._made_folders += [path for path in [*reversed(folder.parents), folder] if not path.exists()]
                folder.mkdir(parents=True, exist_ok=True)
                self._areas[folder] = Path(tempfile.mkdtemp(prefix=".partial-", dir=folder))
            except OSError as error:
                raise OutputError(
                    f"Cannot write in the folder {folder}: {error.strerror}. Choose another folder."
                ) from error
        return self._areas[folder]


def _move(source: Path, target: Path) -> None:
    if source.is_dir():
        shutil.move(source, target)  # an adopted folder may be on another disk
    else:
        os.replace(source, target)


def _replaced_by(path: Path) -> list[Path]:
    endings = [path.with_name(path.name + ending) for ending in _STALE_ENDINGS]
    return [path, *endings, *(path.with_suffix(s) for s in _STALE_SUFFIXES.get(path.suffix.lower(), ()))]
