"""Times ifsweep.open beside pandas.read_sql, and prints the ratios. Its arguments are a database and a sweep."""

import sqlite3
import sys
import time
from collections.abc import Callable
from contextlib import closing

import pandas as pd

import ifsweep


def seconds(read: Callable[[], object]) -> float:
    start = time.process_time()
    read()
    return time.process_time() - start


def main(database: str, name: str) -> None:
    with closing(sqlite3.connect(database)) as connection:
        ours = seconds(lambda: ifsweep.open(database, name))
        for columns in "*", "rate":
            print(seconds(lambda: pd.read_sql(f'SELECT {columns} FROM "{name}"', connection)) / ours)


if __name__ == "__main__":
    main(*sys.argv[1:])
