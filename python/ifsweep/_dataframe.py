"""A sweep as rows."""

from __future__ import annotations

import os

import pandas as pd

from ._database import quote, read


def open_dataframe(database: str | os.PathLike[str], name: str, *, curve: str | None = None) -> pd.DataFrame:
    """Read a sweep, or one of its curves, with the rows and columns of its CSV export.

    A missing value is NaN. ``attrs`` holds the provenance, and under "units" the unit of each column.
    """
    with read(database, name) as sweep:
        view = sweep.name
        if curve is not None:
            sweep.choose("curve", curve, sweep.curves())
            view += "__" + curve
        columns = [column for column in sweep.columns() if column.axis is not None or column.curve == (curve or "")]
        # A column with no value at all would otherwise hold None.
        numbers = {column.name: "float64" for column in columns if not column.choices}
        frame = pd.read_sql_query(f"SELECT * FROM {quote(view)}", sweep.connection, dtype=numbers)
        frame.attrs = {**sweep.provenance(), "units": {column.name: column.unit for column in columns}}
        return frame
