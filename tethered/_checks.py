"""Argument checks. Each returns the clean value, or names the argument and what is allowed."""

import math
import numbers
import reprlib
import sys
from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Whole = int | np.integer[Any]
ROUNDING = 1e-12  # Times or lengths this close are the same to whoever typed them.
_LONGEST_RANGE = 10**8  # As an array, this many take 800 MB.

_Function = TypeVar("_Function", bound=Callable[..., Any])


def complaint(name: str, value: object, allowed: str) -> str:
    shown = value.tolist() if isinstance(value, np.generic) else value
    return f"{name} must be {allowed}, got {reprlib.repr(shown)}"


def count(values: Any) -> int:
    """Count the entries without making an array of them, which might fill the memory."""
    if isinstance(values, range):  # It may be too long for len().
        return (values[-1] - values[0]) // values.step + 1 if values else 0
    return len(values) if isinstance(values, list | tuple) else math.prod(np.shape(values))


def few(name: str, values: Any, most: int, way_out: str) -> None:
    if (entries := count(values)) > most:
        raise ValueError(f"{name} must have at most {most:,} entries, got {entries:,}; {way_out}")


def plain(name: str, value: Any) -> Any:
    """Refuse a unit or a mask, which NumPy would silently drop, and a range too long to store."""
    if isinstance(value, range):
        few(name, value, _LONGEST_RANGE, "use a shorter range")
    if isinstance(value, list | tuple):
        if not set(map(type, value)) <= {int, float, np.float64}:
            for item in value:
                plain(name, item)
        return value
    unit = getattr(value, "units", getattr(value, "unit", None))
    if not isinstance(unit, str | None):  # A string is only a label.
        raise TypeError(
            f"{name} must be plain numbers, got a quantity in '{unit}'. Choose one unit of length "
            "and one of time, and pass q.m_as(unit) from pint or q.to_value(unit) from astropy"
        )
    mask = getattr(value, "mask", None)
    if isinstance(mask, np.ndarray | np.bool_) and mask.any():
        raise TypeError(
            f"{name} must be plain numbers, got masked ones. Pass array.compressed() to leave "
            "them out, or array.filled(value) to replace them"
        )
    return value


def _number(name: str, value: Any, allowed: str) -> Any:
    if isinstance(plain(name, value), np.ndarray) and value.ndim == 0 and value.dtype.kind != "m":
        value = value.item()
    if isinstance(value, bool | np.timedelta64) or not isinstance(value, numbers.Real):
        raise TypeError(complaint(name, value, allowed))
    if isinstance(value, int) and abs(value) > sys.float_info.max:
        raise ValueError(complaint(name, value, allowed))
    return value


def real(name: str, value: Any) -> float:
    allowed = "a finite number"
    if not math.isfinite(_number(name, value, allowed)):
        raise ValueError(complaint(name, value, allowed))
    return float(value)


def positive(name: str, value: Any) -> float:
    allowed = "a finite number above 0"
    if not 0 < _number(name, value, allowed) < math.inf:
        raise ValueError(complaint(name, value, allowed))
    return float(value)


def whole(name: str, value: Any, least: int, most: int) -> int:
    allowed = f"a whole number from {least:,} to {most:,}"
    if not least <= _number(name, value, allowed) <= most or value != int(value):
        raise ValueError(complaint(name, value, allowed))
    return int(value)


def flag(name: str, value: Any) -> bool:
    if not isinstance(value, bool | np.bool_):
        raise TypeError(complaint(name, value, "True or False"))
    return bool(value)


def choice(name: str, value: Any, options: Sequence[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise ValueError(complaint(name, value, " or ".join(map(repr, options))))
    return value


def numeric(name: str, value: Any, allowed: str = "finite numbers") -> NDArray[Any]:
    """An array of any type of number. It neither copies nor reads one that it is given.

    Check the shape of this, before ``array`` does the work that grows with the size.
    """
    plain(name, value)
    try:
        if isinstance(value, range):  # asarray would go through it number by number.
            given = np.arange(value.start, value.stop, value.step)
        else:
            given = np.asarray(value)
        if given.dtype == object and all(isinstance(v, numbers.Real) for v in given.flat):
            given = given.astype(float)
    except OverflowError:
        raise ValueError(complaint(name, value, allowed)) from None
    except ValueError:
        raise ValueError(complaint(name, value, "a rectangular array of numbers")) from None
    if given.dtype.kind not in "iuf":
        raise TypeError(complaint(name, value, allowed))
    return given


def array(name: str, value: Any, *, infinite: bool = False) -> Array:
    allowed = "numbers, none of them NaN" if infinite else "finite numbers"
    given = numeric(name, value, allowed)
    bad = np.isnan(given) if infinite else ~np.isfinite(given)
    if bad.any():
        raise ValueError(complaint(name, given[bad][0], allowed))
    return given.astype(float)


def times(name: str, value: Any, *, zero: bool = True) -> Array:
    given = array(name, value)
    bad = given < 0 if zero else given <= 0
    if bad.any():
        allowed = "0 or later" if zero else "above 0 (at 0 the density is a point mass)"
        raise ValueError(complaint(name, given[bad][0], allowed))
    return given


def ascending_times(name: str, value: Any, rounding: float = ROUNDING) -> Array:
    """One time or more. Any that are out of order by less than that share are made equal."""
    given, allowed = np.atleast_1d(times(name, value)), "one time or an ascending list"
    if given.ndim > 1 or given.size == 0:
        raise ValueError(complaint(name, value, allowed))
    ascending = np.maximum.accumulate(given)
    for i in np.flatnonzero(given < ascending * (1 - rounding)):
        fault = f"{name}[{i}] = {given[i]} after {ascending[i]}"
        raise ValueError(f"{name} must be {allowed}, got {fault}")
    return ascending


def place_and_time(name: str, place: Any, t: Any) -> tuple[Array, Array]:
    """The arguments of a density, broadcast against each other."""
    place, t = numeric(name, place), numeric("t", t)
    broadcast(name, place, t)  # Shapes that do not fit are refused before anything is copied.
    return broadcast(name, array(name, place), times("t", t, zero=False))


def broadcast(name: str, place: Array, t: Array) -> tuple[Array, Array]:
    try:
        place, t = np.broadcast_arrays(place, t)
    except ValueError:
        raise ValueError(
            f"{name} and t must broadcast together, got shapes {place.shape} and {t.shape}"
        ) from None
    return place, t


def walker(value: Any, n: int) -> int:
    """A Python-style index, as a rank from 0 to n - 1."""
    return whole("walker", value, -n, n - 1) % n


def order(value: Any) -> int:
    """The order of a moment."""
    return whole("order", value, 0, 40)


def multiples(name: str, value: Array, spacing: float) -> Array:
    """The whole number of spacings in each value."""
    ratio = value / spacing
    bad = ~np.isclose(ratio, np.rint(ratio), rtol=ROUNDING, atol=ROUNDING)
    if bad.any():
        raise ValueError(complaint(name, value[bad][0], f"a multiple of spacing={spacing}"))
    return np.rint(ratio)


def in_range(
    result: Array, way_out: str = "Choose units that bring the arguments nearer to 1"
) -> Array:
    if not np.isfinite(result).all():
        raise ValueError(
            f"the result, or a step on the way, is beyond the range of floating point. {way_out}"
        )
    return result


def finite(function: _Function) -> _Function:
    """Let a step overflow, as in exp(-x²) far out, but refuse a result that does."""

    @wraps(function)
    def checked(*arguments: Any, **options: Any) -> Any:
        with np.errstate(all="ignore"):
            return in_range(function(*arguments, **options))

    return cast(_Function, checked)
