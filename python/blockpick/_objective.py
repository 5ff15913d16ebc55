"""Calls a user's objective on a batch of sets, and checks what it returns."""

import itertools
import reprlib
from collections.abc import Callable, Iterable
from typing import Any, SupportsFloat

import numpy as np

from ._data import Indices
from ._errors import InputError, counted

Objective = Callable[[list[Indices]], Iterable[SupportsFloat]]
"""Takes a list of sets, each an ascending array of row positions, and returns the value of each."""

# Sums and differences of such values stay finite.
LARGEST_VALUE = 1e300


def answer(function: Objective, question: dict[str, Any]) -> list[float]:
    base, additions = (np.array(question[key], dtype=np.intp) for key in ("base", "additions"))
    ranges = list(itertools.pairwise(question["starts"]))

    def set_in(start: int, end: int) -> Indices:
        return np.sort(np.concatenate([base, additions[start:end]]))

    returned = function([set_in(*some) for some in ranges])
    is_many = isinstance(returned, Iterable) and getattr(returned, "ndim", 1) != 0
    values = list(returned) if is_many else None
    if values is None or len(values) != len(ranges):
        what = reprlib.repr(returned) if values is None else counted(len(values), "value")
        raise InputError(
            f"objective returned {what} for a list of {counted(len(ranges), 'set')}. It must return a number for each. "
            "For a function f of one set, give objective=lambda sets: [f(rows) for rows in sets]."
        )
    numbers = [_number_in(value) for value in values]
    for value, number, some in zip(values, numbers, ranges, strict=True):
        if not abs(number) <= LARGEST_VALUE:
            rows = set_in(*some).tolist()
            which = f"the rows {reprlib.repr(rows)}" if rows else "the empty set"
            raise InputError(f"objective returned {reprlib.repr(value)} for {which}. It must return a finite number.")
    return numbers


def _number_in(value: Any) -> float:
    try:
        return np.nan if isinstance(value, str | bytes) else float(value)
    except (TypeError, ValueError, OverflowError):
        return np.nan
