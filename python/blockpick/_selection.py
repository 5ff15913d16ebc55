"""What a run returns."""

import functools
import html
import json
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ._child import Child
from ._data import Indices, as_list, row_counts, take
from ._errors import InputError, counted
from ._request import Request

Rows = TypeVar("Rows")
REPORT_HEIGHT = 640


@dataclass(frozen=True)
class Fit:
    """How near a row is to its nearest pick, over all the rows. A lower distance is better, and a higher similarity."""

    measure: Literal["distance", "similarity"]
    mean: float
    worst: float
    random_mean: float
    """The mean for as many random picks."""
    random_worst: float
    unit: str | None = None


class Selection:
    """The picks, and how good they are. `indices`, `ids`, `gains`, `weights` and `rows` are in the order of picking."""

    indices: Indices
    """The picks' positions in the data, from 0, whatever a frame's index is."""
    ids: list[Any]
    """The picks' values in the column of ids, or in pandas' index. Without either, they are the positions."""
    gains: NDArray[np.float64]
    """What each pick adds to the value of those before it."""
    weights: NDArray[np.float64] | None
    """For facility location and spread, how many rows each pick represents."""
    representatives: Indices | None
    """With `representatives=True`, for each row to represent, its pick's place in `indices`, or -1."""
    value: float
    fit: Fit | None
    """For facility location and spread, how near the rows are to the picks."""
    upper_bound: float | None
    """No allowed selection is worth more. None if the objective is not monotone, or a large job has no `certify`."""
    rounds: int
    result: dict[str, Any]
    """All of result.json."""
    summary: str
    """What was chosen and what was found, as the command prints it."""
    report: str
    """The report, as one HTML page."""

    def __init__(self, answer: dict[str, Any], choice: str, request: Request) -> None:
        self.result = result = answer["result"]
        self.indices = np.array(result["indexes"], dtype=np.intp)
        self.gains = np.array(result["gains"], dtype=np.float64)
        self.weights = np.array(result["weights"], dtype=np.float64) if "weights" in result else None
        places = answer["representatives"]
        self.representatives = None if places is None else np.array(places, dtype=np.intp)
        self.value = float(result["value"])
        self.fit = _fit_in(result["fit"]) if "fit" in result else None
        self.upper_bound = None if result["upperBound"] is None else float(result["upperBound"])
        self.rounds = result["rounds"]
        self.report = answer["report"]
        self._choice, self._outcome = choice, answer["summary"].rstrip()
        self.summary = self._choice + self._outcome

        column = answer["idColumn"]
        if column in request.columns:
            self.ids = as_list(take(request.columns[column], self.indices))
        else:
            self.ids = self.indices.tolist() if column is None else list(result["selected"])
        self._row_count: int = result["rows"] + result.get("dropped", 0)
        self._rows_request = answer.get("rowsRequest")
        # The rows are taken now, so that a later change to the data cannot give the wrong ones.
        if request.data is not None:
            self.__dict__["rows"] = take(request.data, self.indices)

    @functools.cached_property
    def rows(self) -> Any:
        """The picked rows, in the data's own type. Those of a file are read on first use, as an array or as dicts."""
        if self._rows_request is None:
            raise InputError("this run's table was in memory, so its rows cannot be read. Give the data to take().")
        with Child() as child:
            path = Path(child.ask(self._rows_request)["path"])
            if path.suffix == ".npy":
                return np.load(path)
            return [json.loads(line) for line in path.read_bytes().splitlines()]

    def take(self, data: Rows) -> Rows:
        """The picked rows of other data that has the same rows, such as the labels or the images."""
        if row_counts(data) != {self._row_count}:
            raise InputError(f"take needs data with the {counted(self._row_count, 'row')} that the picks are from.")
        return cast(Rows, take(data, self.indices))

    def __len__(self) -> int:
        return len(self.indices)

    def __repr__(self) -> str:
        return self.summary

    def _repr_html_(self) -> str:
        choice = (
            self._choice
            and f"<details><summary>What was chosen</summary><pre>{html.escape(self._choice)}</pre></details>"
        )
        # The report's script draws its charts. In the sandbox it cannot reach the notebook.
        frame = f'sandbox="allow-scripts" title="blockpick report" style="width:100%;height:{REPORT_HEIGHT}px;border:0"'
        report = f'<iframe {frame} srcdoc="{html.escape(self.report)}"></iframe>'
        return f"<pre>{html.escape(self._outcome)}</pre>{choice}{report}"


def _fit_in(fit: dict[str, Any]) -> Fit:
    random = fit["random"]
    numbers = (fit["mean"], fit["worst"], random["mean"], random["worst"])
    mean, worst, random_mean, random_worst = (np.nan if number is None else float(number) for number in numbers)
    return Fit(fit["measure"], mean, worst, random_mean, random_worst, fit.get("unit"))
