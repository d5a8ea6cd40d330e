"""Transfer functions of noisy integrate-and-fire neurons, and mean-field networks of them.

Times are in ms, voltages in mV and rates in Hz. sigma is the standard deviation of the free membrane potential with
white noise; the sigma of Brunel, NNMT and NEST is sqrt(2) times larger.

compute, function
    Evaluate a model.
run
    Compute a sweep into a database.
open, open_dataframe, to_neurolib
    Read a stored sweep.
query, table_function
    Interpolate a stored sweep.
meanfield, from_nnmt
    Solve a network.
fit
    Fit The Virtual Brain's transfer function to a stored sweep.

Examples
--------
>>> import ifsweep
>>> round(ifsweep.function("lif")(mu=15, sigma=4), 3)
11.676
"""

from importlib import import_module
from typing import TYPE_CHECKING

__version__ = "0.2.0"

if TYPE_CHECKING:
    from ._compute import compute, function
    from ._dataframe import open_dataframe
    from ._dataset import open
    from ._fit import Fit, fit
    from ._function import Function
    from ._meanfield import FixedPoint, Mode, Scan, Solution, meanfield
    from ._neurolib import to_neurolib
    from ._nnmt import from_nnmt
    from ._query import query, table_function
    from ._run import run
    from ._sigma import sigma_from_brunel, sigma_to_brunel
    from ._warning import IfsweepWarning

__all__ = [
    "Fit", "FixedPoint", "Function", "IfsweepWarning", "Mode", "Scan", "Solution", "compute", "fit", "from_nnmt",
    "function", "meanfield", "open", "open_dataframe", "query", "run", "sigma_from_brunel", "sigma_to_brunel",
    "table_function", "to_neurolib",
]

# A name's module is imported when the name is first used, since xarray and pandas take about a second.
_MODULES = {
    "compute": "_compute", "function": "_compute",
    "open_dataframe": "_dataframe",
    "open": "_dataset",
    "Fit": "_fit", "fit": "_fit",
    "Function": "_function",
    **dict.fromkeys(["FixedPoint", "Mode", "Scan", "Solution", "meanfield"], "_meanfield"),
    "to_neurolib": "_neurolib",
    "from_nnmt": "_nnmt",
    "query": "_query", "table_function": "_query",
    "run": "_run",
    "sigma_from_brunel": "_sigma", "sigma_to_brunel": "_sigma",
    "IfsweepWarning": "_warning",
}

if not TYPE_CHECKING:  # a type checker would accept any name
    def __getattr__(name: str) -> object:
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        globals()[name] = getattr(import_module("." + _MODULES[name], __name__), name)
        return globals()[name]


def __dir__() -> list[str]:
    return sorted([*__all__, *(name for name in globals() if name.startswith("__"))])
