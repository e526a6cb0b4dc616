"""Argument checks whose messages name the argument, its value and what would do."""

import math
from collections.abc import Collection
from numbers import Integral, Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .deferred import is_sparse

Array = NDArray[Any]


def number_between(name: str, value: Any, low: float = 0.0, high: float = math.inf) -> float:
    """Return `value` as a float strictly between `low` and `high`."""
    if (
        isinstance(value, bool)
        or not isinstance(value, (float, Real))
        or not low < float(value) < high
    ):
        wanted = f"above {low:g}" if high == math.inf else f"strictly between {low:g} and {high:g}"
        raise ValueError(f"{name} must be a finite number {wanted}, got {value!r}")
    return float(value)


def at_least_zero(name: str, value: Any) -> float:
    """Return `value` as a finite float. An array of one number will do, as PyProximal passes."""
    if isinstance(value, np.ndarray) and value.size == 1:
        value = value.item()
    is_number = isinstance(value, (float, Real)) and not isinstance(value, bool)
    if not is_number or not 0 <= float(value) < math.inf:
        raise ValueError(f"{name} must be a finite number of at least 0, got {value!r}")
    return float(value)


def whole_number(name: str, value: Any, least: int = 1) -> int:
    if isinstance(value, bool) or not isinstance(value, Integral) or int(value) < least:
        raise ValueError(f"{name} must be a whole number of at least {least}, got {value!r}")
    return int(value)


def one_of(name: str, value: Any, choices: Collection[str]) -> None:
    if not isinstance(value, str) or value not in choices:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, choices))}, got {value!r}")


def masked_as_nan(values: Any) -> Any:
    """Return a masked array, or a list of them, with NaN in place of the masked entries."""
    parts = values if isinstance(values, list | tuple) else [values]
    if not any(isinstance(part, np.ma.MaskedArray) for part in parts):
        return values
    masked = np.ma.asarray(values)
    return np.where(np.ma.getmaskarray(masked), np.nan, masked.data)


def number_array(name: str, values: ArrayLike, *, allow_complex: bool = True) -> Array:
    """Return `values` in double precision, with NaN where masked. It may be the same array."""
    if type(values) is np.ndarray and values.dtype == np.float64:
        return values
    if is_sparse(values):
        raise ValueError(f"{name} must be a dense array, got a sparse one; use {name}.toarray()")
    numbers = "numbers" if allow_complex else "real numbers"
    try:
        array = np.asarray(masked_as_nan(values))
        if array.dtype.kind in "biufO":
            return array.astype(np.float64, copy=False)
    except (TypeError, ValueError) as error:
        raise ValueError(f"{name} must be an array of {numbers}: {error}") from error
    if allow_complex and array.dtype.kind == "c":
        return array.astype(np.complex128, copy=False)
    raise ValueError(f"{name} must hold {numbers}, got dtype {array.dtype}")


def real_array(name: str, values: ArrayLike) -> Array:
    return number_array(name, values, allow_complex=False)


def matrix_shape(name: str, shape: tuple[int, ...]) -> tuple[int, int]:
    if len(shape) != 2 or 0 in shape:
        raise ValueError(f"{name} must be a 2-D matrix of at least 1×1, got shape {shape}")
    return int(shape[0]), int(shape[1])


def finite_matrix(name: str, values: ArrayLike, *, allow_stack: bool = False) -> Array:
    """Return a real or complex matrix, or with `allow_stack` an array of shape (…, m, n)."""
    matrix = number_array(name, values)
    matrix_shape(name, matrix.shape[-2:] if allow_stack else matrix.shape)
    # The sum of squares is the quicker test, but it can overflow.
    if not abs(np.vdot(matrix, matrix)) < math.inf and not np.isfinite(matrix).all():
        place = tuple(np.argwhere(~np.isfinite(matrix))[0].tolist())
        raise ValueError(f"{name} must be finite and unmasked, got {matrix[place]} at {place}")
    return matrix
