"""Which versions and settings made a sweep's rows, and which of those rows a later version has corrected."""

from __future__ import annotations

import json
import sqlite3
from collections.abc import Iterator
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

NETWORK = "network"  # the model of the sweep of a network, and among its dependencies the solver itself


class Origin(NamedTuple):
    """The rows of one method in which the same versions computed each output, and the status."""
    method: str
    versions: dict[str, int]
    rows: int
    monte_carlo: dict[str, float] | None  # the settings of a simulation

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in self._asdict().items() if value is not None}


class Correction(NamedTuple):
    method: str
    version: int
    outputs: list[str]  # empty for all of them
    note: str

    def concerns(self, origin: Origin) -> bool:
        return origin.method == self.method and any(
            version < self.version and (not self.outputs or output in self.outputs)
            for output, version in origin.versions.items())


@lru_cache(maxsize=None)
def release_notes() -> dict[str, Any]:
    """Return, by model, this release's corrections and the outputs that each method gave in format 1.

    ``go generate ./...`` writes the file from the models' declarations.
    """
    return dict(json.loads(Path(__file__).with_name("_corrections.json").read_text(encoding="utf-8")))


def read_origins(connection: sqlite3.Connection, format_version: int, sweep: int) -> list[Origin]:
    if format_version == 1:
        return read_format_1_origins(connection, sweep)
    origins: dict[tuple[str, int], Origin] = {}
    query = """SELECT method, origin, row_count, monte_carlo, output, version
        FROM __origins JOIN __versions USING (sweep, method, origin)
        WHERE sweep = ? AND row_count > 0 ORDER BY method, origin"""
    for method, number, rows, settings, output, version in connection.execute(query, (sweep,)):
        origin = Origin(method, {}, rows, json.loads(settings) if settings else None)
        origins.setdefault((method, number), origin).versions[output] = version
    return list(origins.values())


def read_format_1_origins(connection: sqlite3.Connection, sweep: int) -> list[Origin]:
    """In format 1, one version made the whole of a sweep."""
    model, version, points, definition, unfinished = connection.execute(
        """SELECT model, kernel_version, points, definition, EXISTS (SELECT 1 FROM __parts WHERE sweep = ?1)
        FROM __sweeps WHERE id = ?1""", (sweep,)).fetchone()
    stored = json.loads(definition)
    given = release_notes().get(model, {}).get("format_1_outputs", {})
    origins = []
    for position, method in enumerate(stored["methods"]):
        rows = points
        if unfinished:
            query = f"SELECT count(*) FROM __rows_{sweep} WHERE id >= ? AND id < ?"
            rows, = connection.execute(query, (position * points, (position + 1) * points)).fetchone()
        outputs = [output for output in stored["outputs"] if output in given.get(method, stored["outputs"])]
        if rows > 0:
            settings = stored["monte_carlo"] if method == "monte-carlo" else None
            origins.append(Origin(method, dict.fromkeys([*outputs, "status"], version), rows, settings))
    return origins


def read_corrections(connection: sqlite3.Connection, format_version: int, model: str) -> list[Correction]:
    """Return the corrections that this release knows, and any others that a later one left in the database."""
    corrections = [Correction(**entry) for entry in release_notes().get(model, {}).get("corrections", [])]
    if format_version > 1:
        known = {(correction.method, correction.version) for correction in corrections}
        query = "SELECT method, version, outputs, note FROM __revisions WHERE model = ? AND corrected"
        for method, version, outputs, note in connection.execute(query, (model,)):
            if (method, version) not in known:
                corrections.append(Correction(method, version, outputs.split(",") if outputs else [], note))
    return corrections


def count_corrected_rows(connection: sqlite3.Connection, format_version: int,
                         sweep: int) -> Iterator[tuple[str, str, Correction, int]]:
    """Yield a method of the sweep, the name of the method that was corrected, the correction, and its rows."""
    model, = connection.execute("SELECT model FROM __sweeps WHERE id = ?", (sweep,)).fetchone()
    origins = read_origins(connection, format_version, sweep)
    if model != NETWORK:
        for correction in read_corrections(connection, format_version, model):
            yield correction.method, "the method", correction, sum(o.rows for o in origins if correction.concerns(o))
        return

    # The one method of a network rests on others. Each of its versions stands for one version of each of those.
    versions: dict[tuple[str, str], dict[int, int]] = {}
    query = "SELECT model, method, version, method_version FROM __dependencies WHERE sweep = ? ORDER BY model, method"
    for model, method, version, method_version in connection.execute(query, (sweep,)):
        versions.setdefault((model, method), {})[version] = method_version
    for (model, method), used in versions.items():
        name = "the method" if model == NETWORK else f"the method {method} of {model}"
        for correction in read_corrections(connection, format_version, model):
            older = [origin for origin in origins if used[min(origin.versions.values())] < correction.version]
            if correction.method == method and older:
                yield older[0].method, name, correction, sum(origin.rows for origin in older)


def correction_warnings(connection: sqlite3.Connection, format_version: int, sweep: int, name: str,
                        method: str | None) -> list[str]:
    return [
        f"{name} has {rows:,} row{'' if rows == 1 else 's'} by {own} from before version {correction.version} of "
        f"{corrected}, which corrected {', '.join(correction.outputs) or 'it'} ({correction.note}). "
        "To compute them again, run the sweep's file with --update"
        for own, corrected, correction, rows in count_corrected_rows(connection, format_version, sweep)
        if rows > 0 and method in (None, own)]
