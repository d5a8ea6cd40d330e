"""The table that neurolib's ALN model reads."""

from __future__ import annotations

import math
import os
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr
from numpy.typing import NDArray

# Each of neurolib's tables, with our output and what to divide that by.
TABLES = {
    "r_ss": ("rate", 1000),
    "V_mean_ss": ("mean_v", 1),
    "tau_mu_exp": ("tau_mu_exp", 1),
    "tau_sigma_exp": ("tau_sigma_exp", 1),
}
PARAMETERS = {
    "taum": "tau_m", "t_ref": "tau_r", "EL": "v_rest", "VT": "v_t", "deltaT": "delta_t", "Vr": "v_reset", "Vcut": "v_th"
}


def to_neurolib(dataset: xr.Dataset, path: str | os.PathLike[str]) -> None:
    """Write an ``eif`` sweep in the HDF5 layout and the units of neurolib's ALN model. It needs h5py.

    The dataset has one method, evenly spaced axes ``mu`` and ``sigma`` and no others, the outputs ``rate``,
    ``mean_v``, ``tau_mu_exp`` and ``tau_sigma_exp``, and the status "ok" everywhere. A file at the path is replaced
    only by a complete one.
    """
    arrays = convert(checked(dataset))
    try:
        import h5py
    except ImportError as error:
        raise ImportError("to_neurolib needs h5py: pip install h5py") from error
    target = Path(path).expanduser().resolve()
    if target.exists() and target.stat().st_size > 0 and not h5py.is_hdf5(target):
        raise FileExistsError(f"{path} exists and is no HDF5 file; choose another name")
    with tempfile.TemporaryDirectory(dir=target.parent) as folder:
        partial = Path(folder, target.name)
        with h5py.File(partial, "w") as file:
            file.update(arrays)
            file.attrs.update({"ifsweep_" + key: value for key, value in dataset.attrs.items()})
        partial.replace(target)


def checked(dataset: xr.Dataset) -> xr.Dataset:
    """Return the dataset over mu and then sigma, both ascending."""
    if dataset.attrs.get("model") != "eif":
        raise ValueError(f"neurolib's table is of the model eif, but this is {dataset.attrs.get('model')}")
    outputs = [output for output, _ in TABLES.values()]
    if missing := [output for output in outputs if output not in dataset]:
        raise ValueError(f"neurolib needs the outputs {', '.join(missing)}; add them to the sweep and run it again")
    dataset = dataset[["status", *outputs]].squeeze()
    if set(dataset.sizes) != {"mu", "sigma"}:
        axes = ", ".join(map(str, dataset.sizes)) or "none"
        raise ValueError(f"neurolib needs the axes mu and sigma alone, but these are {axes}; choose with .sel()")
    dataset = dataset.sortby(["mu", "sigma"]).transpose("mu", "sigma")
    for axis in dataset.sizes:
        steps = np.diff(dataset[axis].values)
        if not np.allclose(steps, steps[0], rtol=1e-9, atol=0):
            raise ValueError(f"neurolib needs evenly spaced axes, and {axis} is not")
    # The file has no place for a status, so a doubtful cell would pass for a good one.
    faults = {f"the status {status}": dataset.status == status for status in set(dataset.status.values.flat) - {"ok"}}
    faults.update({f"no {output}": dataset[output].isnull() for output in outputs})
    for fault, cells in faults.items():
        if cells.any():
            i, j = np.argwhere(cells.values)[0]
            raise ValueError(f"{int(cells.sum())} of the cells have {fault}, the first at "
                             f"mu = {dataset.mu.values[i]:g} mV, sigma = {dataset.sigma.values[j]:g} mV")
    return dataset


def convert(dataset: xr.Dataset) -> dict[str, NDArray[Any]]:
    tau_m = float(dataset.tau_m)
    return {
        "mu_vals": dataset.mu.values / tau_m,  # mV/ms
        "sigma_vals": dataset.sigma.values * math.sqrt(2 / tau_m),  # mV/sqrt(ms)
        "freq_vals": np.arange(1, 4001) / 4000,  # kHz: where the two time constants were fitted
        **{name: dataset[output].values / divisor for name, (output, divisor) in TABLES.items()},
        **{"params/" + name: dataset[parameter].values.reshape(1) for name, parameter in PARAMETERS.items()},
    }
