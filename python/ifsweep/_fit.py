"""Fits The Virtual Brain's transfer function. The result holds what ``coordinator fit --json`` prints."""

from __future__ import annotations

import os
from typing import Any, SupportsFloat

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._child import FIT, FORMULA, borrow
from ._meanfield import Record
from ._progress import Progress
from ._values import as_array, as_path, as_setting, as_text, refuse_quantity

# So many points go to the child process at a time.
PIECE = 100_000


class Fit(Record):
    """Ten coefficients for a table. Every key of the command's JSON is both an item and an attribute.

    Printing a fit gives the command's report.

    Attributes
    ----------
    coefficients : numpy.ndarray
        In volts, and in the order of The Virtual Brain's ``P_e`` and ``P_i``.
    population : str
        "excitatory" or "inhibitory".
    virtual_brain : dict of numpy.ndarray
        The coefficients and the cell's parameters, as keywords for ``ZerlautAdaptationFirstOrder``.
    code : str
        The same as lines of Python.
    parameters : dict
        The cell's parameters, by their names in the sweep.
    distances : dict
        How far the ``fit`` is from the table, and how far the coefficients are that The Virtual Brain has ``shipped``.
    points : dict of numpy.ndarray
        For each cell of the table ``rate_e``, ``rate_i``, ``w``, ``rate``, ``rate_se``, and the ``formula``'s rate.
    """

    __module__ = "ifsweep"
    name: str
    coefficients: NDArray[np.float64]
    population: str
    virtual_brain: dict[str, NDArray[np.float64]]
    code: str
    parameters: dict[str, float]
    distances: dict[str, dict[str, float]]
    points: dict[str, NDArray[np.float64]]
    warnings: list[str]
    text: str

    def rate(self, rate_e: ArrayLike, rate_i: ArrayLike, w: ArrayLike | None = None, *,
             coefficients: ArrayLike | None = None) -> Any:
        """Return the formula's rate in Hz, as a float or an array.

        Parameters
        ----------
        rate_e, rate_i : number or array
            The total rates of the pulses, in Hz.
        w : number or array, optional
            The mean adaptation current in pA. By default it is the one that the rate itself causes, as in a
            stationary state of The Virtual Brain.
        coefficients : array, optional
            Ten others to use for the same cell.
        """
        given = {"rate_e": rate_e, "rate_i": rate_i, **({} if w is None else {"w": w})}
        arrays = np.broadcast_arrays(*(finite(name, value) for name, value in given.items()))
        chosen = finite("coefficients", self.coefficients if coefficients is None else coefficients)
        if chosen.shape != self.coefficients.shape:
            raise ValueError(f"coefficients: expected a list of 10 numbers, but the shape is {chosen.shape}")
        rates = np.empty(arrays[0].size)
        with borrow(Progress(self.name, "", False)) as child:
            for first in range(0, rates.size, PIECE):
                piece = {name: array.flat[first:first + PIECE].tolist() for name, array in zip(given, arrays)}
                order = {"parameters": self.parameters, "coefficients": chosen.tolist(), **piece}
                rates[first:first + PIECE] = np.array(child.ask_json(FORMULA, order), dtype=float)
        return rates.reshape(arrays[0].shape) if arrays[0].ndim else float(rates[0])

    def __str__(self) -> str:
        return self.text

    def __repr__(self) -> str:
        return f"<Fit of {self.name}: {self.population}, {self.distances['fit']['rms']:.2g} Hz rms from the table>"


def finite(name: str, value: object) -> NDArray[np.float64]:
    array = as_array(name, value)
    if array.dtype.kind != "f" or not np.isfinite(array).all():
        raise ValueError(f"{name}: expected finite numbers without a unit")
    return array


def fit(
    database: str | os.PathLike[str], name: str, *, population: str | None = None,
    max_rate: SupportsFloat | str | None = None, figure: str | os.PathLike[str] | None = None,
    **pins: SupportsFloat | str,
) -> Fit:
    """Fit the ten coefficients of The Virtual Brain's transfer function to a stored sweep of adex.

    Parameters
    ----------
    database : str or path
    name : str
        A sweep over ``rate_e`` and ``rate_i``.
    population : {"excitatory", "inhibitory"}, optional
        Whose names the result has. By default a cell that adapts is excitatory.
    max_rate : number, optional
        Fit only the points at which the cell fires at up to this rate, in Hz.
    figure : str or path, optional
        A file, ending in .svg, .pdf or .png, in which to draw the formula beside the table.
    **pins : number or str
        A stored value for each other axis.

    Returns
    -------
    Fit

    Raises
    ------
    ValueError
        For bad input, such as too few firing points, with the message of ``coordinator fit``.

    Examples
    --------
    >>> grid = {"rate_e": {"from": 3000, "to": 6000, "points": 6}, "rate_i": {"from": 500, "to": 1500, "points": 6}}
    >>> sweep = {"name": "cell", "model": "adex", "parameters": {**grid, "a": 0, "b": 0}}
    >>> table = ifsweep.run(sweep, db="example.db")
    >>> result = ifsweep.fit("example.db", "cell", population="inhibitory")
    >>> result.virtual_brain["P_i"].shape, result.distances["fit"]["median_relative"] < 0.02
    ((10,), True)
    """
    for key, value in {"max_rate": max_rate, **pins}.items():
        refuse_quantity(key, value)
    order = {
        "folder": os.getcwd(), "database": as_path(database), "sweep": str(name),
        "population": as_setting(population), "max_rate": as_setting(max_rate),
        "figure": "" if figure is None else as_path(figure),
        "pins": [f"{key}={as_text(value)}" for key, value in pins.items() if value is not None],
    }
    with borrow(Progress(str(name), "", False)) as child:
        result = Fit(child.ask_json(FIT, order))
    for key in "coefficients", "threshold_coefficients":
        result[key] = np.array(result[key], dtype=float)
    result["parameters"] = {key: float(value) for key, value in result["parameters"].items()}
    result["virtual_brain"] = {key: np.array(values, dtype=float) for key, values in result["virtual_brain"].items()}
    rows = result["points"]
    result["points"] = {key: np.array([row[key] for row in rows], dtype=float) for key in rows[0]}
    return result
