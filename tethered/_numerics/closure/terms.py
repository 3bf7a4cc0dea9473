"""The terms of the closure's polynomial: which are kept, and how they are numbered.

A *term* is a product of polynomials, with one factor for each gap. We name it by a sorted tuple
that lists each gap once for every degree that the term has in it. So (2, 2, 5) is
P_2(r_2) P_1(r_5). Its *degree* is the length of that tuple, and its *span* is the number of places
from its first gap to its last, which is 4 here.

A term's *shape* is its name counted from its first gap, here (0, 0, 3). Terms are numbered by
shape, and then by their place along the chain, so that whatever is done to one shape is done to a
*run* of consecutive numbers. The constant gets one copy for each gap. For three gaps and degree 2:

    shape     ()       (0,)     (0, 0)   (0, 1)   (0, 2)
    numbers   0 1 2    3 4 5    6 7 8    9 10     11
"""

import math
from functools import cache
from itertools import combinations_with_replacement
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Shape = tuple[int, ...]

_REACHES, _AFFORDABLE_TERMS, _HIGHEST_DEGREE = (11, 10, 9, 8), 3700, 8


class Selection(NamedTuple):
    """All terms up to degree 2, and those up to ``degree`` for which degree + span ≤ ``reach``.

    The gaps' law is far from local equilibrium only in how a few neighbouring gaps vary together.
    So a term of high degree needs no long span, and the number of such terms grows only as N.
    """

    degree: int
    reach: float = math.inf

    def shapes(self, gaps: int) -> list[Shape]:
        """By ascending degree. To lower a degree in one of these gives another of them."""
        found: list[Shape] = [()]
        for degree in range(1, self.degree + 1):
            span = gaps if degree <= 2 else int(min(self.reach - degree, gaps))
            found += [(0, *rest) for rest in combinations_with_replacement(range(span), degree - 1)]
        return found

    def count(self, gaps: int) -> int:
        return sum(_places(shape, gaps) for shape in self.shapes(gaps))


@cache
def default_selection(gaps: int) -> Selection:
    """The greatest reach that we can afford, or else the least that is accurate enough.

    The degree stops where a term could hold only one gap, since it would add little but stiffness.
    """
    choices = [Selection(min(reach - 2, _HIGHEST_DEGREE), reach) for reach in _REACHES]
    return next((one for one in choices if one.count(gaps) <= _AFFORDABLE_TERMS), choices[-1])


def _places(shape: Shape, gaps: int) -> int:
    """How many terms have this shape."""
    return gaps - max(shape, default=0)


class _Lowering(NamedTuple):
    """A way to lower the degree in one gap, for the whole ``length`` of one shape's run.

    The term numbered ``term`` has the factor P_high of ``gap``, and to replace that by P_low gives
    the term numbered ``lowered``. The same holds with all three numbers raised by 1, 2, and so on.

    The closure keeps one number for each lowered term and gap, in the ``row`` of a table whose
    columns are the gaps. For the same lowered term and the gaps on either side, it is in
    ``left_row`` and ``right_row``. Row 0 stands for those that no lowering leads to.
    """

    length: int
    term: int
    lowered: int
    gap: int
    high: int
    low: int
    row: int
    left_row: int
    right_row: int


class Terms:
    def __init__(self, selection: Selection, gaps: int) -> None:
        self._gaps, self._first_numbers, self.size = gaps, {}, 0
        for shape in selection.shapes(gaps):
            self._first_numbers[shape] = self.size
            self.size += _places(shape, gaps)

    def lowerings(self) -> np.recarray:
        """Records with the fields of ``_Lowering``."""
        ways = []
        rows: dict[tuple[Shape, int], int] = {}  # By the lowered shape, and the gap's place in it.
        for shape, term in self._first_numbers.items():
            for gap in sorted(set(shape)):
                index, high = shape.index(gap), shape.count(gap)
                for low in range(high):
                    name = shape[: index + low] + shape[index + high :]
                    first = min(name, default=gap)
                    lowered_shape = tuple(one - first for one in name)
                    lowered = self._first_numbers[lowered_shape] + first
                    key = lowered_shape, gap - first
                    rows.setdefault(key, len(rows) + 1)
                    ways.append(((_places(shape, self._gaps), term, lowered, gap, high, low), key))

        def row(shape: Shape, place: int) -> int:
            return rows.get((shape, place if shape else 0), 0)  # All constants are one term.

        records = [
            _Lowering(*way, row(shape, place), row(shape, place - 1), row(shape, place + 1))
            for way, (shape, place) in ways
        ]
        # Unsigned, so that compiled loops need not allow for negative indices.
        fields = [(field, np.uint64) for field in _Lowering._fields]
        return np.array(records, fields).view(np.recarray)

    def degrees(self) -> NDArray[np.intp]:
        """Each term's degree in each gap, indexed by term and gap."""
        table = np.zeros((self.size, self._gaps), np.intp)
        for shape, first in self._first_numbers.items():
            places = np.arange(_places(shape, self._gaps))
            for gap in shape:
                table[first + places, places + gap] += 1
        return table
