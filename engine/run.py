"""One run of a job: its values, its log, and the outputs it has made so far."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Callable, Protocol, TypeVar

from .cancelling import cancellable, cancelled_by
from .errors import Cancelled, InputError, OutputError
from .host import FeatureTable, Feedback, Host, LayerPath, Row, Sink
from .parameters import ENCODING, Kind, Parameter
from .staging import Staging, is_geopackage
from .styles.storage import save_in_geopackage
from .tables.table import MOST_ROWS, Table
from .values import Values

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
BatchFunction = Callable[[Any, Item, Callable[[], None]], Outcome]

_LAYER_KINDS = (Kind.RASTER, Kind.FEATURES, Kind.TABLE)


class Executor(Protocol):
    def write_maps(self, run: Run, plan: Any, paths: Mapping[str, Path]) -> Any:
        """Computes a `MapPlan`, stages the outputs named in `paths`, and returns its `Tally`."""

    def map_batches(
        self, run: Run, function: BatchFunction[Item, Outcome], shared: Any, batches: Sequence[Item]
    ) -> Iterator[Outcome]:
        """`function(shared, batch, check_cancelled)` for each batch, in order, perhaps on other machines.

        So `function` is module-level, its arguments can be serialised, and it returns plain JSON data.
        """


@dataclass(frozen=True)
class StyledLayer:
    """How a result should look once loaded."""

    title: str
    style: str
    table: FeatureTable | None = None


class _RowsUntilCancelled:
    def __init__(self, rows: Collection[Row]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[Row]:
        with suppress(Cancelled):
            yield from cancellable(self._rows)


class Run:
    def __init__(
        self,
        algorithm: str,
        parameters: Sequence[Parameter],
        values: Mapping[str, Any],
        host: Host,
        feedback: Feedback,
        executor: Executor,
        passed: Iterable[str] = (),
    ) -> None:
        self.algorithm = algorithm
        self.parameters = parameters
        plain = {name: value.path if isinstance(value, LayerPath) else value for name, value in values.items()}
        self.values = Values(parameters, plain, passed, self.warn)
        self._layer_names = {name: value.layer for name, value in values.items() if isinstance(value, LayerPath)}
        self.host = host
        self.executor = executor
        self.staging = Staging(self.log)
        self.results: dict[str, Any] = {}
        self.layers: dict[str, StyledLayer] = {}
        self.warnings: list[str] = []
        self.notes: list[str] = []
        self.sources: list[tuple[str, Any]] = []
        self._feedback = feedback
        self._sinks: list[tuple[str, Sink, FeatureTable]] = []
        self._named_sources: dict[str, tuple[Path, str]] = {}  # a result's GeoPackage, and its source with the layer

    def __getitem__(self, name: str) -> Any:
        return self.values.read(name)

    def get(self, name: str) -> Any:
        """None also where the job has no such parameter."""
        return None if self.values.peek(name) is None else self[name]

    def log(self, message: str) -> None:
        self._feedback.info(message)

    def info(self, message: str) -> None:
        """Logged, and kept for the report."""
        self.notes.append(message)
        self.log(message)

    def warn(self, message: str) -> None:
        if message not in self.warnings:
            self.warnings.append(message)
            self._feedback.warn(message)

    def used_if(self, applies: object, name: str, reason: str) -> Any:
        """Reads a value that has an effect only in some settings."""
        if not applies:
            self.not_used(name, reason)
        return self[name]

    def not_used(self, names: str | Iterable[str], reason: str) -> None:
        """Warns that values are left out, if the user gave them. A value that is never read needs no such call."""
        self.values.leave_out([names] if isinstance(names, str) else names, reason)

    def final_warnings(self) -> list[str]:
        """For a report, which is written when every value has been read."""
        self.values.leave_out_unread()
        return self.warnings

    def check_cancelled(self) -> None:
        if self._feedback.cancelled():
            raise Cancelled

    def progress(self, fraction: float) -> None:
        self.check_cancelled()
        self._feedback.progress(fraction)

    def inputs(self) -> list[tuple[Parameter, str]]:
        """The inputs that have a value, and that value in words."""
        values = ((p, self.values.peek(p.name)) for p in self.parameters if not p.is_output)
        return [(parameter, _in_words(parameter, value)) for parameter, value in values if value is not None]

    def add_input(self, name: str, layer: Any) -> None:
        """A raster, vector layer or sheet that the run reads, and so must not overwrite."""
        self.sources.append((name, layer))
        self.staging.protect(name, layer.files, getattr(layer, "place", None))
        for doubt in getattr(layer, "doubts", ()):
            self.warn(doubt)
        if chosen_by := getattr(layer, "chosen_by", ""):
            self.info(f"Of {layer.name}, only the {layer.count():,} features in {chosen_by} are used.")

    def read_table(
        self, name: str, is_heading: Callable[[str], int], most_rows: int = MOST_ROWS, has_totals: bool = True
    ) -> Table:
        """The table under the row of the parameter's sheet that scores highest as headings."""
        table: Table = self[name].table(is_heading, most_rows, has_totals)
        for doubt in table.doubts:
            self.warn(doubt)
        for omission in table.omissions:
            self.info(omission)
        self.get(ENCODING.name)  # the front end has applied it
        if table.encoding:
            self.info(f"{table.name} is not clean Unicode, and is read as {table.encoding}. For another, set ENCODING.")
        return table

    def begin(self) -> None:
        self.log("Values given: " + ", ".join(f"{p.name}={text}" for p, text in self.inputs()))
        for parameter in self.parameters:
            value = self.values.peek(parameter.name)
            if value is not None and parameter.kind in _LAYER_KINDS:
                self.add_input(parameter.name, value)
            elif value is not None and parameter.kind is Kind.FILE:
                self.staging.protect(parameter.name, [value])
        for parameter in self.parameters:
            value = self.values.peek(parameter.name)
            if parameter.is_output and isinstance(value, Path):
                if parameter.kind is Kind.FILE_OUT and is_geopackage(value):
                    raise InputError(
                        f"{parameter.name} is not a layer, so it cannot be written in {value.name}. "
                        f"End the name in .{parameter.extension}."
                    )
                self.staging.reserve(
                    parameter.name, value, parameter.kind is Kind.FOLDER_OUT, self._layer_names.get(parameter.name, "")
                )
                self.results[parameter.name] = str(value)
            elif parameter.is_output and getattr(value, "place", None):
                self.staging.reserve_table(parameter.name, value.place)

    def write_text(self, path: Path, text: str) -> None:
        self.check_cancelled()
        self.staging.path_for(path).write_bytes(text.encode("utf-8"))

    def style_raster(self, name: str, path: Path, title: str, style: str) -> None:
        self.layers[name] = StyledLayer(title, style)
        if is_geopackage(path):
            self._named_sources[name] = path, f"GPKG:{path}:{path.stem}"
        if is_geopackage(path) and self.staging.is_shared(path, path.stem):
            self.results[name] = self._named_sources[name][1]  # and a style file would apply to all its layers
        else:
            self._write_sidecar(path, style)
            self.results[name] = str(path)

    def write_features(self, name: str, table: FeatureTable, path: Path | None = None) -> None:
        """To the output parameter `name`, if it was asked for, or to `path`."""
        destination = path or self[name]
        if destination is None:
            return
        self.check_cancelled()
        table = table.fit_for(destination.suffix.lower() if isinstance(destination, Path) else "")
        self.layers[name] = StyledLayer(table.title, table.style, table)
        if not isinstance(destination, Path):
            self._sinks.append((name, destination, table))
            return
        layer = self._layer_names.get(name, "")
        staged = self.staging.path_for(destination, layer)
        with self._until_cancelled(table) as rows:
            self.host.write_features(staged, rows)
        self.results[name] = str(destination)
        if not is_geopackage(destination):
            self._write_sidecar(destination, table.style)
            return
        save_in_geopackage(staged, staged.stem, table.style)
        source = f"{destination}|layername={staged.stem}"
        self._named_sources[name] = destination, source
        if layer:
            self.results[name] = source

    def finish(self) -> None:
        self.check_cancelled()
        self.values.leave_out_unread()
        in_databases = [(name, sink, table) for name, sink, table in self._sinks if getattr(sink, "place", None)]
        for name, sink, table in self._sinks:
            if not getattr(sink, "place", None):
                with self._until_cancelled(table) as rows:
                    self.results[name] = sink.write(rows)
        # A table in a database cannot be staged. So it is written late, and the run then goes on to its end.
        with cancelled_by(None if in_databases else self.check_cancelled):
            written: list[str] = []
            for name, sink, table in in_databases:
                try:
                    self.results[name] = sink.write(table)
                except OutputError as error:
                    saved = f" Already saved: {', '.join(written)}." if written else ""
                    raise OutputError(f"{error} Its table may hold part of the result.{saved}") from error
                written.append(f"the table of {name}")
            self.staging.commit(written)
        self.results.update(
            {name: source for name, (path, source) in self._named_sources.items() if self.staging.was_shared(path)}
        )
        self._feedback.progress(1.0)

    @contextmanager
    def _until_cancelled(self, table: FeatureTable) -> Iterator[FeatureTable]:
        """On cancel the rows end early, so that the writer closes its file before Cancelled is raised."""
        try:
            yield replace(table, rows=_RowsUntilCancelled(table.rows))
        finally:
            self.check_cancelled()

    def _write_sidecar(self, path: Path, style: str) -> None:
        sidecar = path.with_suffix(".qml")
        if self.staging.is_taken(sidecar):
            self.warn(f"{path.name} gets no style file: {sidecar.name} belongs to another layer. Rename it.")
        else:
            self.write_text(sidecar, style)


def _in_words(parameter: Parameter, value: Any) -> str:
    if parameter.kind in _LAYER_KINDS:
        return str(value.name)
    if parameter.kind is Kind.CHOICE:
        return parameter.choices[value]
    if parameter.kind is Kind.NUMBER:
        return f"{value:.10g}"
    return str(value)
