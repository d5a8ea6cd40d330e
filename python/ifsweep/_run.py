"""Computes a sweep into a database."""

from __future__ import annotations

import os
import threading
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from ._child import RUN, borrow
from ._progress import Progress
from ._values import as_document, as_path, as_setting

if TYPE_CHECKING:
    import xarray as xr

# A database has one writer, so the threads of a process take turns. The key has the process's id because a fork
# inherits locks that no thread of its own will release.
_writing: dict[tuple[int, str], threading.Lock] = {}


def run(
    sweep: Mapping[str, Any] | str | os.PathLike[str], db: str | os.PathLike[str] = "ifsweep.db", *,
    replace: bool = False, merge: bool = False, update: bool = False, retry_failed: bool = False,
    cores: int | None = None, progress: bool | None = None,
) -> xr.Dataset:
    """Compute a sweep into a database, on all cores, and return its table.

    Only what the database lacks is computed. So an interrupted run resumes, and a complete one returns at once. With
    a tighter ``precision`` or a longer ``max_duration``, the points that fall short are computed again.

    Parameters
    ----------
    sweep : dict, str or path
        A sweep file, or its content as a dict, in which arrays and ranges may stand for lists. A dict without a
        ``name`` is stored as "sweep".
    db : str or path, default "ifsweep.db"
    replace : bool
        Discard a stored sweep of this name and start anew.
    merge : bool
        Keep the stored rows beside the new ones, where the sweep lacks their values or asks for less effort.
    update : bool
        Compute again the rows from before a correction of their method, and those simulated with less effort.
    retry_failed : bool
        Compute the points that failed again.
    cores, progress
        As for `compute`.

    Returns
    -------
    xarray.Dataset
        The table, as `open` gives it.

    Raises
    ------
    ValueError
        For bad input, or a sweep that conflicts with the stored one, with the message of ``coordinator run``.
    RuntimeError
        If the database cannot be written, as when another process is running a sweep in it.

    Examples
    --------
    >>> sweep = {"name": "first", "model": "lif", "parameters": {"mu": range(10, 21), "sigma": [2, 4]}}
    >>> table = ifsweep.run(sweep, db="example.db")
    >>> round(table.rate.sel(mu=15, sigma=4).item(), 3)
    11.676
    """
    from ._dataset import open
    order = {**as_document("sweep", sweep, db), "cores": as_setting(cores), "replace": bool(replace),
             "merge": bool(merge), "update": bool(update), "retry_failed": bool(retry_failed)}
    path = os.path.realpath(as_path(db))
    with _writing.setdefault((os.getpid(), path), threading.Lock()):
        with borrow(Progress("run", "rows", progress)) as child:
            name = child.ask_json(RUN, order)
        return open(path, name)
