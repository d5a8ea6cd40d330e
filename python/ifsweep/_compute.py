"""Evaluates a model, without a database."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from ._evaluation import evaluate_once
from ._function import Function, one_output, show_call
from ._progress import Progress
from ._values import as_names, as_text, common_fields, refuse_quantity

if TYPE_CHECKING:
    import xarray as xr


def compute(
    model: str, *, outputs: str | Iterable[str] = "rate", method: str | None = None,
    at: Mapping[str, Any] | None = None,
    precision: float | str | None = None, floor: float | str | None = None,
    max_duration: float | str | None = None, duration: float | str | None = None,
    seed: int | None = None, bin_width: float | str | None = None, modulation: float | str | None = None,
    monte_carlo: Mapping[str, Any] | None = None, cores: int | None = None, progress: bool | None = None,
    **parameters: Any,
) -> xr.Dataset:
    """Compute outputs of a model at any number of points, on all cores.

    Parameters
    ----------
    model : str
        Such as "lif". ``coordinator models lif`` lists its parameters, methods and outputs.
    outputs : str or list of str, default "rate"
    method : str, optional
        By default the most accurate analytic one that covers all the points.
    at : dict, optional
        Abscissae of curves, such as ``{"frequency": [1, 10, 100]}``. Each becomes a last dimension.
    precision, floor, max_duration, duration, seed, bin_width, modulation : number or str, optional
        The settings of a simulation, as under ``monte_carlo`` in a sweep file: ``precision="0.5%"``.
    monte_carlo : dict, optional
        The same settings together, as in a sweep.
    cores : int, optional
        By default all that the process may use.
    progress : bool, optional
        Whether to show a bar. By default one appears after a second, in a terminal or a notebook.
    **parameters : number, str, array_like, range, dict or xarray.DataArray
        In ms, mV, Hz, pF, nS and pA, or as text with a unit. A dict is a range as in a sweep file. Arrays broadcast as
        in numpy, and DataArrays by their dimensions. An abscissa may be given here too, and then broadcasts like a
        parameter.

    Returns
    -------
    xarray.Dataset
        ``status`` and the columns of a table, such as ``rate``, ``rate_se`` and ``response_mu_re``, each with its
        ``units``. The method and every parameter are coordinates. A missing value is NaN, and ``attrs["reasons"]``
        (JSON) says why. A NaN in an array makes that point alone "infeasible". A coordinate of over 100,000
        elements is a view of the array that was passed, and not a copy.

    Raises
    ------
    ValueError
        For bad input, with the message of ``coordinator eval``.

    See Also
    --------
    function : One output as a plain number or array, with far less overhead for each call.

    Examples
    --------
    >>> result = ifsweep.compute("lif", mu=[10, 15, 20], sigma=4, outputs=["rate", "cv"])
    >>> result.rate.values.round(2), result.rate.units
    (array([ 1.84, 11.68, 29.1 ]), 'Hz')
    >>> result.status.sel(mu=15).item()
    'ok'
    >>> curves = ifsweep.compute("lif", mu=[10, 15], sigma=4, outputs="response_mu", at={"frequency": [1, 10]})
    >>> curves.response_mu_re.dims
    ('mu', 'frequency')
    """
    from ._labels import to_dataset
    simulation = merge_settings(monte_carlo, precision=precision, floor=floor, max_duration=max_duration,
                                duration=duration, seed=seed, bin_width=bin_width, modulation=modulation)
    fields = model_fields(model, as_names(outputs), method, simulation, cores)
    return to_dataset(evaluate_once(fields, parameters, at, Progress(str(model), "points", progress)))


def function(
    model: str, *, output: str = "rate", method: str | None = None,
    precision: float | str | None = None, floor: float | str | None = None,
    max_duration: float | str | None = None, duration: float | str | None = None,
    seed: int | None = None, bin_width: float | str | None = None, modulation: float | str | None = None,
    monte_carlo: Mapping[str, Any] | None = None, cores: int | None = None, progress: bool | None = None,
    **parameters: Any,
) -> Function:
    """Return one output of a model as a function of the parameters.

    Parameters
    ----------
    model : str
    output : str, default "rate"
        A curve takes its abscissa as one more parameter, and a response is complex.
    method, precision, floor, max_duration, duration, seed, bin_width, modulation, monte_carlo, cores, progress
        As for `compute`. The default method is chosen for each call.
    **parameters
        Values for every call.

    Returns
    -------
    Function

    Examples
    --------
    >>> rate = ifsweep.function("lif", tau_r=2)
    >>> round(rate(mu=15, sigma=4), 3)
    11.676
    >>> response = ifsweep.function("lif", output="response_mu", mu=15, sigma=4)
    >>> abs(response(frequency=[1, 100])).round(2)
    array([2.94, 0.93])
    """
    simulation = merge_settings(monte_carlo, precision=precision, floor=floor, max_duration=max_duration,
                                duration=duration, seed=seed, bin_width=bin_width, modulation=modulation)
    fields = model_fields(model, one_output(output), method, simulation, cores)
    shown = show_call("function", model, output=None if output == "rate" else output, method=method, **parameters,
                      **simulation)
    return Function(fields, parameters, progress, shown)._check()


def merge_settings(together: Mapping[str, object] | None, **settings: object) -> dict[str, object]:
    for key, value in (together or {}).items():
        if key not in settings:
            raise ValueError(f'monte_carlo: unknown key "{key}"; choose from {", ".join(settings)}')
        if settings[key] is not None:
            raise ValueError(f"{key} is also a key of monte_carlo; give it in one place")
        settings[key] = value
    return settings


def model_fields(model: str, outputs: list[str], method: str | None, simulation: Mapping[str, object],
                 cores: int | None) -> dict[str, Any]:
    for key, value in simulation.items():
        refuse_quantity(key, value)
    settings = {key: as_text(value) for key, value in simulation.items() if value is not None}
    return {"model": str(model), "simulation": settings, **common_fields(outputs, method, cores)}
