"""An explorer's controls: their positions, and the text shown at each."""

import itertools
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field
from numbers import Real
from typing import TYPE_CHECKING, Any

import numpy as np

from .. import _checks


@dataclass(frozen=True)
class Slider:
    """One control of an explorer.

    Args:
        label: The text beside it.
        values: Its positions, numbers or strings.
        start: The value that it starts at, by default the first.
        play: Whether it has a play button, as time should.
        preview: The values that a web page offers, if all of them would need too many frames.

    >>> Slider("walkers", range(2, 5), start=3).values
    (2, 3, 4)
    """

    label: str
    values: Sequence[Any]
    _: KW_ONLY
    start: Any = None
    play: bool = False
    preview: Sequence[Any] | None = None

    if TYPE_CHECKING:  # It takes arrays too, and stores tuples.

        def __init__(
            self,
            label: str,
            values: Iterable[Any],
            *,
            start: Any = None,
            play: bool = False,
            preview: Iterable[Any] | None = None,
        ) -> None: ...

    def __post_init__(self) -> None:
        if isinstance(self.values, str) or not isinstance(self.values, Iterable):
            raise TypeError(_checks.complaint("values", self.values, "a list of values"))
        for name in "values", "preview":
            if isinstance(given := getattr(self, name), range):
                _checks.plain(name, given)  # It refuses a range that is too long to store.
        values = tuple(self.values)
        if len(set(values)) < max(len(values), 2):
            raise ValueError(_checks.complaint("values", values, "two or more, all different"))
        start = values[0] if self.start is None else self.start
        preview = values if self.preview is None else tuple(self.preview)
        if len(set(preview) & set(values)) < max(len(preview), 2):
            raise ValueError(_checks.complaint("preview", preview, "two or more of the values"))
        if start not in preview:
            raise ValueError(_checks.complaint("start", start, f"one of {preview}"))
        for name, value in (("values", values), ("start", start), ("preview", preview)):
            object.__setattr__(self, name, value)


@dataclass(frozen=True)
class Range:
    """A continuous control, for ``curves``.

    Args:
        label: The text beside it.
        first: The value at its left end.
        last: The value at its right end, which may be the smaller.
        start: The value that it starts at, by default the first.
        log: Whether equal moves multiply the value by equal factors.
        play: Whether it has a play button, as time should.
        positions: How many it has. The default is about one for each pixel.

    >>> Range("δ", 4, 0.25, log=True, positions=5).values
    (4.0, 2.0, 1.0, 0.5, 0.25)
    """

    label: str
    first: float
    last: float
    _: KW_ONLY
    start: float | None = None
    log: bool = False
    play: bool = False
    positions: int = 241
    values: tuple[float, ...] = field(init=False, repr=False)

    def __post_init__(self) -> None:
        number = _checks.positive if _checks.flag("log", self.log) else _checks.real
        first, last = number("first", self.first), number("last", self.last)
        count = _checks.whole("positions", self.positions, 5, 2001)
        start = first if self.start is None else number("start", self.start)
        if not min(first, last) <= start <= max(first, last):
            raise ValueError(_checks.complaint("start", start, f"from {first:g} to {last:g}"))
        grid = np.geomspace(first, last, count) if self.log else np.linspace(first, last, count)
        if not self.log:
            grid[np.abs(grid) < _checks.ROUNDING * abs(last - first)] = 0
        grid[0], grid[-1] = first, last
        for digits in range(3, 13):  # The fewest that tell the positions apart.
            values = [first, *(float(f"{value:.{digits}g}") for value in grid[1:-1]), last]
            if start not in values:
                values[1 + int(np.abs(grid[1:-1] - start).argmin())] = start
            if (np.diff(values) * np.sign(last - first) > 0).all():
                break
        else:
            raise ValueError(_checks.complaint("last", last, f"well apart from first={first:g}"))
        clean = {"first": first, "last": last, "start": start, "positions": count}
        for name, value in (clean | {"values": tuple(values)}).items():
            object.__setattr__(self, name, value)


Control = Slider | Range


def checked(sliders: Mapping[str, Any], *kinds: type) -> list[Any]:
    if not sliders or not all(isinstance(slider, kinds) for slider in sliders.values()):
        allowed = " or ".join(f"name={kind.__name__}(...)" for kind in kinds)
        raise TypeError(_checks.complaint("sliders", sliders, f"one or more {allowed}"))
    return list(sliders.values())


def offered(slider: Control) -> Sequence[Any]:
    """The values on a web page."""
    return slider.values if isinstance(slider, Range) else slider.preview or ()


def texts(slider: Control) -> dict[Any, str]:
    """The text for each value. Floats get three digits, or more if their neighbours are close."""
    numbers = sorted(
        float(value) for value in slider.values if isinstance(value, Real) and math.isfinite(value)
    )
    digits = next(count for count in range(3, 18) if _keeps_apart(numbers, count))
    return {
        value: _rounded(value, digits).replace("-", "−")
        if isinstance(value, float | np.floating)
        else str(value)
        for value in slider.values
    }


def _rounded(value: Any, digits: int) -> str:
    """Below a thousand million, no digit before the decimal point is lost."""
    whole_digits = len(f"{abs(value):.0f}") if abs(value) < 1e9 else 0
    return f"{value:.{max(digits, whole_digits)}g}"


def _keeps_apart(ascending: Sequence[float], digits: int) -> bool:
    """Whether rounding moves no number by more than a quarter of the way to a neighbour."""
    return all(
        abs(float(_rounded(number, digits)) - number) <= (high - low) / 4
        for low, high in itertools.pairwise(ascending)
        for number in (low, high)
    )


def for_page(keyword: str, slider: Control) -> dict[str, Any]:
    """What web/sliders.js needs."""
    values, text_of = offered(slider), texts(slider)
    return {
        "keyword": keyword,
        "label": slider.label,
        "texts": [text_of[value] for value in values],
        "values": values if isinstance(slider, Range) else None,
        "words": all(isinstance(value, str) for value in values),
        "start": values.index(slider.start),
        "interval": play_interval(len(values)) if slider.play else None,
    }


def play_interval(positions: int) -> float:
    """Milliseconds at each position: six seconds for them all, unless there are few."""
    return min(350, 6000 / positions)
