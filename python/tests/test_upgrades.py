"""Databases of earlier releases, and what a stop or a kill leaves."""

from __future__ import annotations

import json
import os
import shutil
import sqlite3
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

import pandas as pd
import pytest

import ifsweep
from ifsweep import _versions

RELEASE_1 = Path(__file__).parents[2] / "testdata" / "release-1"


@pytest.fixture
def folder() -> Iterator[Path]:
    """Unlike tmp_path, this lies where any user can reach it."""
    with tempfile.TemporaryDirectory() as name:
        yield Path(name)


@contextmanager
def read_only(folder: Path) -> Iterator[None]:
    """Take away the right to write, and be a user to whom that matters."""
    nobody = 65534
    _versions.release_notes()  # that user may be unable to read the package
    for file in folder.iterdir():
        file.chmod(0o444)
    folder.chmod(0o555)
    is_root = os.geteuid() == 0
    if is_root:
        os.setresuid(nobody, nobody, 0)
    try:
        yield
    finally:
        if is_root:
            os.setresuid(0, 0, 0)
        folder.chmod(0o755)


@pytest.mark.filterwarnings("ignore:.*(not complete|from before version)")
def test_release_1_is_read_bit_for_bit_and_left_as_it_is(folder: Path) -> None:
    database = Path(shutil.copy(RELEASE_1 / "ifsweep.db", folder))
    exports = {file.stem: pd.read_csv(file, float_precision="round_trip") for file in RELEASE_1.glob("exports/*.csv")}
    assert len(exports) > 10
    with read_only(folder):
        for stem, want in exports.items():
            name, _, curve = stem.partition("__")
            got = ifsweep.open_dataframe(database, name, curve=curve or None)
            pd.testing.assert_frame_equal(got, want, check_dtype=False, check_exact=True)
        origins = json.loads(ifsweep.open_dataframe(database, "unfinished-simulated").attrs["origins"])
    assert origins[0].pop("monte_carlo")["seed"] == 1
    assert origins == [{"method": "monte-carlo", "versions": {"rate": 1, "cv": 1, "status": 1}, "rows": 3}]
    assert database.read_bytes() == (RELEASE_1 / "ifsweep.db").read_bytes()


@pytest.mark.parametrize("statements, suffixes, want", [
    ("PRAGMA journal_mode = WAL; UPDATE __sweeps SET seed = 'new'; PRAGMA wal_checkpoint(TRUNCATE)", [], "new"),
    ("PRAGMA journal_mode = WAL; UPDATE __sweeps SET seed = 'new'", ["-wal"], "new"),
    ("PRAGMA journal_mode = WAL; UPDATE __sweeps SET seed = 'new'", ["-wal", "-shm"], "new"),
    ("PRAGMA cache_size = 1; BEGIN; UPDATE __sweeps SET seed = 'new'; CREATE TABLE filler AS SELECT zeroblob(999999)",
     ["-journal"], "1"),
])
def test_what_a_writer_leaves_opens_in_a_read_only_folder(
        database: Path, tmp_path: Path, folder: Path, statements: str, suffixes: list[str], want: str) -> None:
    rate = ifsweep.open(database, "single").rate.item()
    live = shutil.copy(database, tmp_path)
    with closing(sqlite3.connect(live, isolation_level=None)) as writer:
        writer.executescript(statements)
        for suffix in ["", *suffixes]:
            shutil.copy(f"{live}{suffix}", folder)
    with read_only(folder):
        dataset = ifsweep.open(folder / database.name, "single")
    assert (dataset.rate.item(), dataset.attrs["seed"]) == (rate, want)


def test_this_release_warns_of_what_it_has_corrected(monkeypatch: pytest.MonkeyPatch) -> None:
    corrections = [
        {"method": "first-order", "version": 2, "outputs": ["cv"], "note": "it was high"},
        {"method": "monte-carlo", "version": 2, "outputs": ["tau_mu_exp"], "note": "release 1 did not give this"}]
    notes = {"lif": {**_versions.release_notes()["lif"], "corrections": corrections}}
    monkeypatch.setattr(_versions, "release_notes", lambda: notes)
    with pytest.warns(UserWarning, match=r"lif has 8 rows by first-order .* corrected cv \(it was high\)") as caught:
        dataset = ifsweep.open(RELEASE_1 / "ifsweep.db", "lif")
    assert [str(warning.message) for warning in caught] == [dataset.attrs["warnings"]]
    with warnings.catch_warnings():
        warnings.simplefilter("error", UserWarning)
        ifsweep.open(RELEASE_1 / "ifsweep.db", "lif", method="exact")


def test_a_later_release_leaves_its_corrections_in_the_database(database: Path, tmp_path: Path) -> None:
    copy = shutil.copy(database, tmp_path)
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute("INSERT INTO __revisions VALUES ('lif', 'exact', 98, 0, '', 'faster')")
        connection.execute("INSERT INTO __revisions VALUES ('lif', 'exact', 99, 1, '', 'a sign was wrong')")
    with pytest.warns(UserWarning, match="single has 1 row by exact from before version 99") as caught:
        ifsweep.open_dataframe(copy, "single")
    assert len(caught) == 1


def test_a_damaged_database_is_refused_with_its_cause(database: Path, tmp_path: Path) -> None:
    copy = Path(shutil.copy(database, tmp_path))
    with closing(sqlite3.connect(copy)) as connection, connection:
        connection.execute("UPDATE __columns SET name = 'rait' WHERE name = 'rate'")
    with pytest.raises(ValueError, match="damaged .no such column: rait"):
        ifsweep.open(copy, "single")
    copy.write_bytes(copy.read_bytes()[:12288])
    with pytest.raises(ValueError, match="damaged"):
        ifsweep.open(copy, "single")
