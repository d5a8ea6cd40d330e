"""Solves a network. The results hold what ``coordinator meanfield --json`` prints."""

from __future__ import annotations

import io
import os
from collections.abc import Mapping, Sequence, Set
from typing import TYPE_CHECKING, Any, SupportsFloat, overload

import numpy as np
from numpy.typing import NDArray

from ._child import MEANFIELD, borrow
from ._progress import Progress
from ._values import as_document, as_setting, as_text, refuse_quantity

if TYPE_CHECKING:
    import pandas as pd
    import xarray as xr

    Network = Mapping[str, Any] | str | os.PathLike[str]


class Record(dict[str, Any]):
    """A dict whose keys are attributes too."""

    def __getattr__(self, name: str) -> Any:
        if name not in self:
            raise AttributeError(f"{type(self).__name__} has no {name!r}; it has {', '.join(self)}")
        return self[name]

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]


class Mode(Record):
    """A small perturbation of a fixed point.

    Attributes
    ----------
    growth : float
        In 1/ms. It is negative for a mode that decays.
    frequency : float
        In Hz.
    """

    __module__ = "ifsweep"
    growth: float
    frequency: float

    def __repr__(self) -> str:
        return f"Mode(growth={self.growth:.4g}/ms, frequency={self.frequency:.5g} Hz)"


class FixedPoint(Record):
    """A stationary state of a network. Every key of the command's JSON is both an item and an attribute.

    Attributes
    ----------
    rates, rate_error, rate_se : dict
        For each population, in Hz. The errors are those that tables pass on.
    mu, sigma, cv : dict
        For each population; mu and sigma in mV. A missing value is NaN.
    input_e, input_i, mean_w : dict
        Only with a table of adex: the rates of the pulses in Hz, and the mean adaptation current in pA.
    methods, statuses : dict
    status : str
        The worst of the statuses.
    stable : bool
        By the theory that ``stability`` names: "response" with delays, and otherwise "rate-dynamics".
    modes : list of Mode
        By falling growth.
    eigenvalues : numpy.ndarray
        Complex, in 1/ms, of the rate dynamics.
    frequency : numpy.ndarray or None
        In Hz.
    spectra : xarray.Dataset or None
        The two-sided spectrum of each population's rate over ``frequency``, in Hz. A stable point has it if the
        network gives ``neurons`` and ``at``.
    cross_spectra : xarray.DataArray
        Complex, over ``first``, ``second`` and ``frequency``, if it was asked for.
    """

    __module__ = "ifsweep"
    rates: dict[str, float]
    rate_error: dict[str, float]
    rate_se: dict[str, float]
    mu: dict[str, float]
    sigma: dict[str, float]
    cv: dict[str, float]
    methods: dict[str, str]
    statuses: dict[str, str]
    status: str
    stable: bool
    stability: str
    modes: list[Mode]
    eigenvalues: NDArray[np.complex128]
    frequency: NDArray[np.float64] | None
    spectra: xr.Dataset | None
    cross_spectra: xr.DataArray

    def __repr__(self) -> str:
        most = 8
        rates = [f"{name} {rate:.6g} Hz" for name, rate in self.rates.items()]
        facts = [*rates[:most], *["..."] * (len(rates) > most), "stable" if self.stable else "unstable"]
        if self.status != "ok":
            facts.append(self.status)
        if self.stability == "response" and self.modes:
            facts.append(f"leading {self.modes[0]}")
        if self.spectra is not None:
            facts.append("with spectra")
        return f"<FixedPoint: {', '.join(facts)}>"


class Solution(Record):
    """The fixed points of a network.

    Attributes
    ----------
    fixed_points : list of FixedPoint
        In order of rising total rate.
    warnings : list of str
    note : str
        What the analysis leaves open.
    """

    __module__ = "ifsweep"
    fixed_points: list[FixedPoint]
    warnings: list[str]
    note: str

    def __repr__(self) -> str:
        count = len(self.fixed_points)
        lines = [f"  {point}" for point in self.fixed_points]
        return "\n".join([f"<Solution: {count} fixed point{'s' * (count != 1)}>", *lines])


class Scan(Solution):
    """The fixed points of a network while one of its numbers varies.

    Attributes
    ----------
    number : str
        The name of what varies.
    fixed_points : list of FixedPoint
        Along each branch in turn. Each also has its ``branch``, the number's ``value``, and whether it is a ``fold``
        or, with delays, the ``onset`` of an oscillation.
    """

    __module__ = "ifsweep"
    number: str
    csv: str

    def to_dataframe(self) -> pd.DataFrame:
        """Return the rows and columns of the command's CSV."""
        import pandas as pd
        return pd.read_csv(io.StringIO(self.csv), float_precision="round_trip")

    def __repr__(self) -> str:
        branches = len({point.branch for point in self.fixed_points})
        events = [f"  {event} at {self.number} = {point.value:.6g}"
                  for point in self.fixed_points for event in ("fold", "onset") if point.get(event)]
        return "\n".join([f"<Scan of {self.number}: {len(self.fixed_points)} fixed points on {branches} "
                          f"branch{'es' * (branches != 1)}>", *events])


@overload
def meanfield(network: Network, *, db: str | os.PathLike[str] = ..., scan: None = ..., starts: int | None = ...,
              cross_spectra: bool = ..., sensitivity: int | None = ..., progress: bool | None = ...,
              **variables: SupportsFloat | str) -> Solution:
    ...


@overload
def meanfield(network: Network, *, db: str | os.PathLike[str] = ..., scan: Mapping[str, Sequence[float | str]] | str,
              starts: int | None = ..., progress: bool | None = ..., **variables: SupportsFloat | str) -> Scan:
    ...


def meanfield(
    network: Network, *, db: str | os.PathLike[str] = "ifsweep.db",
    scan: Mapping[str, Sequence[float | str]] | str | None = None, starts: int | None = None,
    cross_spectra: Any = False, sensitivity: Any = None, progress: bool | None = None, **variables: Any,
) -> Solution:
    """Find the stationary states of a network, with their stability, modes and spectra.

    Parameters
    ----------
    network : dict, str or path
        A network file, or its content as a dict, in which arrays may stand for lists and matrices.
    db : str or path, default "ifsweep.db"
        The database of the populations that name a ``table``.
    scan : dict, optional
        One number and its range, such as ``{"g": (3, 8)}``, over which to follow the fixed points.
    starts : int, optional
        From how many sets of rates to search.
    cross_spectra : bool
        Whether to add the cross-spectrum of each pair of populations.
    sensitivity : int, optional
        The mode for which to add how each connection moves it; 1 is the leading one.
    progress : bool, optional
        As for `compute`. The bar shows only the time.
    **variables : number or str
        Values for the network's variables. Other numbers can be set too, as in ``**{"E.v_th": 18}``.

    Returns
    -------
    Solution, or Scan with ``scan``

    Raises
    ------
    ValueError
        For bad input, with the message of ``coordinator meanfield``.
    RuntimeError
        If no fixed point is found.

    Examples
    --------
    >>> network = {
    ...     "variables": {"g": 4},
    ...     "populations": {"E": {"model": "lif"}, "I": {"model": "lif"}},
    ...     "connections": [{"from": "E", "to": ["E", "I"], "in_degree": 1000, "weight": 0.1},
    ...                     {"from": "I", "to": ["E", "I"], "in_degree": 250, "weight": "-0.1 * g"}],
    ...     "external": [{"to": ["E", "I"], "in_degree": 1000, "weight": 0.1, "rate": 20}]}
    >>> solution = ifsweep.meanfield(network, g=5)
    >>> solution
    <Solution: 1 fixed point>
      <FixedPoint: E 37.9497 Hz, I 37.9497 Hz, stable>
    >>> round(solution.fixed_points[0].rates["E"], 3)
    37.95
    >>> branches = ifsweep.meanfield(network, scan={"g": (5, 8)}).to_dataframe()
    >>> float(branches.g.max())
    8.0
    """
    for name, value in variables.items():
        refuse_quantity(name, value)
    order = {
        **as_document("network", network, db), "scan": scan_text(scan), "starts": as_setting(starts),
        "cross_spectra": bool(cross_spectra), "sensitivity": as_setting(sensitivity),
        "variables": [f"{name}={as_text(value)}" for name, value in variables.items() if value is not None],
    }
    with borrow(Progress("meanfield", "", progress)) as child:
        result = child.ask_json(MEANFIELD, order)
    report = result.pop("report")
    if scan is None:
        return Solution(report, fixed_points=[read_point(point) for point in report["fixed_points"]])
    points = [read_point({**point, "value": value})
              for point, value in zip(report.pop("points") or [], result.pop("values"))]
    return Scan(report, fixed_points=points, **result)


def scan_text(scan: Any) -> str:
    """Write a scan as on the command line."""
    if scan is None:
        return ""
    if scan and isinstance(scan, str):
        return str(scan)
    try:
        (name, ends), = dict(scan).items()
        first, last = () if isinstance(ends, (str, Mapping, Set)) else ends  # these would unpack to something else
    except (TypeError, ValueError):
        raise ValueError(f'scan: expected one number with its two ends, as in {{"g": (3, 8)}}, not {scan!r}') from None
    refuse_quantity(name, first)
    return f"{name}={as_text(first)}:{as_text(last)}"


def read_point(fields: dict[str, Any]) -> FixedPoint:
    point = FixedPoint({"frequency": None, "spectra": None, **with_nan(fields)})
    point["modes"] = [Mode(mode) for mode in point["modes"]]
    point["eigenvalues"] = np.array([complex(z["re"], z["im"]) for z in point["eigenvalues"]])
    if point["spectra"] is None:
        return point
    import xarray as xr
    hertz = {"units": "Hz"}
    point["frequency"] = np.array(point["frequency"], dtype=float)
    frequency = {"frequency": ("frequency", point["frequency"], hertz)}
    spectra = {name: ("frequency", np.array(power, dtype=float), hertz) for name, power in point["spectra"].items()}
    point["spectra"] = xr.Dataset(spectra, frequency)
    if "cross_spectra" in point:
        pairs, names = point["cross_spectra"], list(point["cross_spectra"])
        values = [[np.array(z["re"]) + 1j * np.array(z["im"]) for z in row.values()] for row in pairs.values()]
        point["cross_spectra"] = xr.DataArray(values, {"first": names, "second": names, **frequency},
                                              ("first", "second", "frequency"), attrs=hertz)
    return point


def with_nan(value: Any) -> Any:
    """JSON has null for a missing number, and writes a whole one as an integer."""
    if isinstance(value, dict):
        return {key: item if key in ("branch", "growing_modes") else with_nan(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_nan(item) for item in value]
    return float("nan") if value is None else float(value) if type(value) is int else value
