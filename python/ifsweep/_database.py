"""Finds a sweep in a database, whose tables store/format1.sql and store/format2.sql describe."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from ._connection import snapshot
from ._versions import correction_warnings, read_origins
from ._warning import warn

APPLICATION_ID = 0x49465357
FORMAT = 2


class Column(NamedTuple):
    name: str
    unit: str
    choices: str
    axis: int | None
    curve: str


def quote(name: str) -> str:
    """Use backticks, since SQLite reads an unknown name in double quotes as a string."""
    return "`" + name.replace("`", "``") + "`"


def listing(names: list[str]) -> str:
    return ", ".join(names) or "none"


@dataclass
class Sweep:
    connection: sqlite3.Connection
    id: int
    name: str
    format: int

    def select(self, query: str, *arguments: object) -> list[Any]:
        """Run a query whose first argument is the sweep's id."""
        return self.connection.execute(query, (self.id, *arguments)).fetchall()

    def methods(self) -> list[str]:
        return [name for name, in self.select("SELECT name FROM __methods WHERE sweep = ? ORDER BY position")]

    def columns(self) -> list[Column]:
        query = "SELECT name, unit, choices, axis, curve FROM __columns WHERE sweep = ? ORDER BY position"
        return [Column(*row) for row in self.select(query)]

    def curves(self) -> list[str]:
        return list(dict.fromkeys(column.curve for column in self.columns() if column.curve))

    def choose(self, kind: str, name: str, known: list[str]) -> int:
        if name not in known:
            raise ValueError(f"sweep {self.name} has no {kind} {name!r}; it has {listing(known)}")
        return known.index(name)

    def refinement(self) -> dict[str, Any]:
        """Return the state and the measured error of a table to a tolerance, and nothing for any other."""
        names = ["tolerance", "outcome", "rounds", "probes", "fresh_points", "within", "median_error",
                 "largest_error", "largest_at", "note"]
        rows = self.select(f"SELECT {', '.join(names)} FROM __tolerances WHERE sweep = ?") if self.format > 1 else []
        return dict(zip(names, rows[0])) if rows else {}

    def is_complete(self) -> bool:
        is_refining = self.refinement().get("outcome") == "refining"
        return not is_refining and not self.select("SELECT 1 FROM __parts WHERE sweep = ? LIMIT 1")

    def warnings(self, method: str | None = None) -> list[str]:
        """Tell of the rows, of one method or of all, that are from before a correction or miss their tolerance."""
        faults = correction_warnings(self.connection, self.format, self.id, self.name, method)
        note = self.refinement().get("note")
        if note and method in (None, self.methods()[0]):
            faults.insert(0, f"{self.name} {note}")
        return faults

    def provenance(self) -> dict[str, str | int]:
        """Return only text and integers, which NetCDF can store."""
        (model, kernel_version, seed, definition), = self.select(
            "SELECT model, kernel_version, seed, definition FROM __sweeps WHERE id = ?")
        history = self.select("SELECT time, product_version, source FROM __history WHERE sweep = ? ORDER BY id")
        refinement = self.refinement()
        return {
            "name": self.name, "model": model, "kernel_version": kernel_version, "seed": seed,
            "monte_carlo": json.dumps(json.loads(definition)["monte_carlo"]),
            "created": history[0][0], "product_version": history[0][1], "sweep_file": history[-1][2],
            "complete": int(self.is_complete()),
            "origins": json.dumps([origin.as_dict() for origin in read_origins(self.connection, self.format, self.id)]),
            "warnings": "\n".join(self.warnings()),
            **({"tolerance": json.dumps(refinement)} if refinement else {}),
        }


def read_format(connection: sqlite3.Connection, path: Path) -> int:
    application, = connection.execute("PRAGMA application_id").fetchone()
    if application != APPLICATION_ID:
        raise ValueError(f"{path} is not an ifsweep database")
    version, = connection.execute("PRAGMA user_version").fetchone()
    if version > FORMAT:
        raise ValueError(f"{path} has format {version}, newer than this package's format {FORMAT}; upgrade ifsweep")
    return int(version)


@contextmanager
def read(database: str | os.PathLike[str], name: str, method: str | None = None) -> Iterator[Sweep]:
    """Yield a sweep as it is at one moment, and warn of its faults. Nothing is created, written or migrated."""
    path = Path(database).expanduser()
    if not path.is_file():
        raise FileNotFoundError(f"{path}: there is no such database")
    with snapshot(path) as connection:
        version = read_format(connection, path)
        found = connection.execute("SELECT id, name FROM __sweeps WHERE name = ?", (name,)).fetchone()
        if found is None:
            names = [known for known, in connection.execute("SELECT name FROM __sweeps ORDER BY id")]
            raise ValueError(f"{path} has no sweep {name!r}; it has {listing(names)}")
        sweep = Sweep(connection, found[0], found[1], version)
        faults = sweep.warnings(method)
        if not sweep.is_complete():
            faults.append(f"sweep {sweep.name} is not complete")
        for fault in faults:
            warn(fault)
        yield sweep
