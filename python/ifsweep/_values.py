"""Turns the values that a user passes into text or arrays. What they mean, and whether they are valid, is for Go."""

from __future__ import annotations

import json
import os
import sys
from collections.abc import Iterable, Mapping
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._warning import warn

# Attributes of the quantities of pint, Brian2, astropy and neo, whose units numpy would drop in silence.
QUANTITY_ATTRIBUTES = ("dimensionality", "dim", "unit")
# The units in which a sweep or a network takes a plain number.
PLAIN_UNITS = (None, "", "1", "ms", "mV", "Hz", "pA", "pF", "nS")


def is_data_array(value: object) -> bool:
    """This does not import xarray: if nobody has, the value is none."""
    data_array = getattr(sys.modules.get("xarray"), "DataArray", None)
    return data_array is not None and isinstance(value, data_array)


def refuse_quantity(name: str, value: object) -> None:
    if isinstance(value, (list, tuple)) and value:
        refuse_quantity(name, value[0])
    elif any(has_own(value, attribute) for attribute in QUANTITY_ATTRIBUTES):
        raise ValueError(f"{name}: {value!s:.60} carries a unit of another library; give plain numbers in ms, mV and "
                         "Hz, or text such as \"0.002 s\"")


def has_own(value: object, attribute: str) -> bool:
    """This is not fooled by a method, such as a tensor's dim, nor by a label that pandas offers as an attribute."""
    found = getattr(value, "__dict__", {}).get(attribute, getattr(type(value), attribute, None))
    return found is not None and not callable(found)


def is_single(value: object) -> bool:
    return isinstance(value, (str, Real, np.bool_))


def as_text(value: object) -> str:
    """Write a single value so that Go reads the same bits."""
    if is_data_array(value) and np.ndim(value) == 0:  # type: ignore[arg-type]
        value = np.asarray(value)[()]
    if isinstance(value, (float, np.floating)):
        return repr(float(value))
    if isinstance(value, Real) and not isinstance(value, (int, np.integer)):  # such as a Fraction
        return repr(float(value))
    return str(value)


def as_array(name: str, value: object) -> NDArray[Any]:
    """Return an array of float64, or of text. A masked element and None become NaN."""
    if is_data_array(value):
        value = value.data  # type: ignore[attr-defined]
    refuse_quantity(name, value)
    if isinstance(value, np.ma.MaskedArray):
        value = np.ma.filled(value.astype(float), np.nan)
    try:
        array = np.asarray(value)
        if array.dtype.kind == "O":
            has_text = any(isinstance(element, str) for element in array.flat)
            array = array.astype(str if has_text else float)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name}: expected a number or an array of numbers ({error})") from None
    if array.dtype.kind == "U":
        return array
    if array.dtype.kind not in "fiu":
        raise ValueError(f"{name}: expected real numbers, but the values are of type {array.dtype}")
    return array.astype(float, copy=False)


def as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else [str(name) for name in names]


def as_json(document: object) -> str:
    """Write a sweep, a network or a range. JSON is YAML, so Go reads it as it reads a file."""
    return json.dumps(plain("the dictionary", document), ensure_ascii=False)


def plain(name: str, value: Any) -> Any:
    if value is None or type(value) in (str, int, float, bool):
        return value
    if isinstance(value, Mapping):
        return {str(key): plain(str(key), item) for key, item in value.items()}
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if is_data_array(value):
        unit = value.attrs.get("units")
        if unit not in PLAIN_UNITS:
            warn(f"{name} has the attribute units={unit!r}, but plain numbers are taken as ms, mV or Hz; "
                 "convert them, or correct the attribute")
        value = value.data
    refuse_quantity(name, value)
    if isinstance(value, (np.ndarray, np.generic)) and value.dtype.kind in "mM":  # tolist would give nanoseconds
        raise ValueError(f"{name}: expected real numbers, but the values are of type {value.dtype}")
    if isinstance(value, (list, tuple, range)):
        return [plain(name, item) for item in value]
    if isinstance(value, Real) and not isinstance(value, (int, np.generic)):
        return float(value)
    if hasattr(value, "tolist"):  # numpy and pandas
        return plain(name, value.tolist())
    raise ValueError(f"{name}: a {type(value).__name__} cannot stand in a sweep or a network; "
                     "use numbers, text, lists, arrays and dictionaries")


def common_fields(outputs: list[str], method: str | None, cores: int | None) -> dict[str, object]:
    return {"outputs": outputs, "method": "" if method is None else str(method), "cores": as_setting(cores)}


def as_setting(value: object) -> str:
    """Go takes empty text for a setting that is left to its default."""
    return "" if value is None else as_text(value)


def as_path(path: str | os.PathLike[str]) -> str:
    return os.path.expanduser(os.fspath(path))


def as_document(kind: str, source: object, database: str | os.PathLike[str]) -> dict[str, str]:
    """Return a sweep or a network in the form of internal/bridge/document.go."""
    where = {"folder": os.getcwd(), "database": as_path(database)}
    if isinstance(source, Mapping):
        return {**where, "path": kind, "text": as_json(source)}
    if isinstance(source, (str, os.PathLike)):
        return {**where, "path": as_path(source)}
    raise ValueError(f"a {kind} is a dict or the path of a file, not a {type(source).__name__}")
