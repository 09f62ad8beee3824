"""Turn what people type into float arrays and numbers, or say what to change."""

import math
import numbers
from collections.abc import Sequence
from dataclasses import fields
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray

Array: TypeAlias = NDArray[np.float64]

MOST_TIMES = 10**7
_ROUND_OFF = 1e-9  # relative asymmetry or negativity that is put down to arithmetic


def real_array(name: str, value: object) -> Array:
    """Return a read-only copy of `value` with finite float entries."""
    if isinstance(value, np.ma.MaskedArray) and value.mask.any():
        raise ValueError(f"{name} has masked entries. Fill them in, for instance with .filled(number).")
    try:
        raw = np.asarray(value.toarray() if hasattr(value, "toarray") else value)  # a sparse matrix has it
        if value is None or raw.dtype.kind in "US":
            raise TypeError
        array = np.array(raw.real, dtype=float, order="C")
    except (TypeError, ValueError):
        raise ValueError(
            f"{name} must hold numbers, in rows of equal length such as [[1, 2], [3, 4]]; got {value!r}."
        ) from None
    if np.iscomplexobj(raw) and np.any(raw.imag != 0):
        raise ValueError(f"{name} has complex entries. Pass real ones (np.real drops round-off).")
    if not np.isfinite(array).all():
        raise ValueError(f"{name} has NaN or infinite entries. Replace them with finite numbers.")
    array.flags.writeable = False
    return array


def matrix(name: str, value: object, rows: int | None, columns: int | None, layout: str) -> Array:
    """Return `value` as a matrix. A size of None is free; `layout` says what the sizes mean.

    A number or a flat list is read as one row or one column, whichever fits.
    """

    def fits(M: Array) -> bool:
        return M.ndim == 2 and M.size > 0 and rows in (None, len(M)) and columns in (None, M.shape[1])

    array = real_array(name, value)
    for found in [array.reshape(-1, 1), array.reshape(1, -1)] if array.ndim < 2 else [array]:
        if fits(found):
            return found
    wanted = f"({rows or 'any'}, {columns or 'any'})"
    hint = " Its transpose would fit." if fits(array.T) else ""
    raise ValueError(f"{name} must have shape {wanted}, {layout}; it has shape {array.shape}.{hint}")


def square(name: str, value: object) -> Array:
    """Return `value` as a square matrix of any size."""
    array = real_array(name, value)
    if array.ndim < 2 and array.size == 1:
        return array.reshape(1, 1)
    if array.ndim != 2 or array.shape[0] != array.shape[1] or not array.size:
        raise ValueError(
            f"{name} must be square, with a row and a column for each state; it has shape {array.shape}."
        )
    return array


def dynamics(A: ArrayLike, B: ArrayLike) -> tuple[Array, Array]:
    """Return the matrices of x' = A x + B u."""
    A = square("A", A)
    return A, matrix("B", B, len(A), None, "a row for each state and a column for each input")


def gain(name: str, value: object, d_u: int | None, d_x: int | None) -> Array:
    """Return the matrix of a feedback u = K x."""
    return matrix(name, value, d_u, d_x, "a row for each input and a column for each state")


def weight(name: str, value: object, size: int, per: str, *, definite: bool) -> Array:
    """Return a symmetric positive (semi)definite matrix. None is I, and a number c is c I."""
    array = real_array(name, 1.0 if value is None else value)
    if array.shape in ((), (1, 1)):
        array = array * np.eye(size)
    if array.shape == (size,) and size > 1:
        raise ValueError(f"{name} must have shape ({size}, {size}); for a diagonal pass np.diag({name}).")
    array = matrix(name, array, size, size, f"a row and a column for each {per}")
    if np.abs(array - array.T).max() > 1e3 * _ROUND_OFF * np.abs(array).max():
        raise ValueError(
            f"{name} must be symmetric. If you meant its symmetric part, pass ({name} + {name}.T) / 2."
        )
    array = (array + array.T) / 2
    plain, balanced = (np.linalg.eigvalsh(M) for M in (array, unit_diagonal(array)[0]))
    if definite:
        valid = balanced[0] > 1e-15 * balanced[-1] or plain[0] > 1e-15 * plain[-1]
    else:  # balancing would blow up a row that is round-off through and through, hence the second test
        valid = balanced[0] >= -_ROUND_OFF * balanced[-1] or plain[0] >= -1e-13 * plain[-1]
    if not valid:
        kind, mend = ("definite", "above zero") if definite else ("semidefinite", "zero or above")
        raise ValueError(
            f"{name} must be positive {kind}, but its smallest eigenvalue is {plain[0]:.3g}. "
            f"Make every eigenvalue {mend}, for instance by raising its diagonal."
        )
    return real_array(name, array)


def unit_diagonal(M: Array) -> tuple[Array, Array]:
    """Write a symmetric M as D C D, and return C and D's diagonal. C is the same in any units."""
    sizes = np.sqrt(np.abs(np.diag(M)))
    sizes[sizes == 0] = 1
    return M / sizes / sizes[:, None], sizes


def vector(name: str, value: object, size: int, per: str) -> Array:
    """Return a flat vector. A row or a column will do."""
    array = real_array(name, value)
    if array.size != size or max(array.shape, default=1) != size:
        raise ValueError(f"{name} must have shape ({size},), one entry for each {per}; got {array.shape}.")
    return array.ravel()


def unboxed(value: Any) -> Any:
    """Take a number out of an array with no axes, or out of a 1×1 matrix such as ``loadmat`` returns."""
    boxed = isinstance(value, np.ndarray) and value.shape in ((), (1, 1))
    return value.item() if boxed and not np.ma.getmaskarray(value).any() else value


def positive(name: str, value: object, *, or_zero: bool = False) -> float:
    """Return a finite number above zero."""
    value = unboxed(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number = float(value)
        if math.isfinite(number) and (number > 0 or (or_zero and number == 0)):
            return number
    kind = "zero or a positive" if or_zero else "a positive"
    raise ValueError(f"{name} must be {kind} finite number, such as 1.0; got {value!r}.")


def whole(name: str, value: Any, least: int = 1) -> int:
    """Return a whole number; 1e4 counts as one."""
    value = unboxed(value)
    if isinstance(value, numbers.Real) and not isinstance(value, bool):
        number: Any = value
        if least <= number < math.inf and number == int(number):
            return int(number)
    raise ValueError(f"{name} must be a whole number, {least} or more; got {value!r}.")


def step_times(name: str, values: object) -> NDArray[np.int64]:
    """Return time steps, sorted and without repeats."""
    if isinstance(values, range) and values[MOST_TIMES:]:
        raise ValueError(f"{name} is past the size limit of {MOST_TIMES:,} times. Ask for fewer.")
    array = real_array(name, values).squeeze()
    if array.ndim > 1 or not array.size or np.any((array < 0) | (array > 2**62) | (array != np.round(array))):
        raise ValueError(
            f"{name} must be a flat, non-empty list of whole numbers, none negative, "
            "such as [10, 100, 1000]. Round computed times with np.round."
        )
    return np.unique(array.astype(np.int64))


def one_of(name: str, value: object, options: Sequence[object]) -> None:
    """Refuse a value that is not among `options`."""
    if not isinstance(value, str | bool | np.bool_ | None) or value not in options:
        raise ValueError(f"{name} must be one of {', '.join(map(repr, options))}; got {value!r}.")


def changed_settings(recipe: Any) -> str:
    """Return a dataclass's arguments as one would type them, without those left at their defaults."""
    settings = ((field, getattr(recipe, field.name)) for field in fields(recipe))
    return ", ".join(
        f"{field.name}={value!r:.60}"
        for field, value in settings
        if isinstance(value, np.ndarray) or value != field.default
    )
