"""`select`, `run` and `resume`: the commands of the same names, as functions."""

from collections.abc import Callable, Mapping
from typing import Any, Literal, Unpack, cast, overload

import numpy as np

from ._added_columns import TAKE_MASKS
from ._child import Child
from ._data import path_text
from ._errors import warn
from ._files import Files
from ._job_request import job_request
from ._keywords import (
    Data,
    PathLike,
    ResumeKeywords,
    RunKeywords,
    SelectKeywords,
    check_names,
    sendable,
    with_keywords_in_signature,
)
from ._request import Request
from ._select_request import select_request
from ._selection import Selection

Picks = int | float | str | None
Job = Mapping[str, Any] | PathLike


@overload
def select(data: Data, k: Picks = None, **keywords: Unpack[SelectKeywords]) -> Selection: ...
@overload
def select(
    data: Data, k: Picks = None, *, dry_run: Literal[True], **keywords: Unpack[SelectKeywords]
) -> dict[str, Any]: ...
@overload
def select(
    data: Data, k: Picks = None, *, detach: Literal[True], **keywords: Unpack[SelectKeywords]
) -> dict[str, Any]: ...
@with_keywords_in_signature(SelectKeywords)
def select(
    data: Data,
    k: Picks = None,
    *,
    dry_run: bool = False,
    detach: bool = False,
    **keywords: Unpack[SelectKeywords],
) -> Selection | dict[str, Any]:
    """Picks the rows that best stand for all of the data, under the constraints that you give.

    Every flag of `blockpick select` is a keyword, with underscores for hyphens. None leaves the choice to blockpick.

    Args:
        data: A NumPy array, a SciPy sparse matrix, a pandas or Polars DataFrame, a PyArrow table, a Hugging Face
            dataset, a list of strings, or the path of a file or a folder.
        k: The most rows to pick: a number, a fraction such as 0.1, or a percentage such as "10%".
        per, at_least: The most, or the fewest, picks for each value of a column, as in `{"label": 10}`.
        stratify: A column, or the labels themselves. Each value gets its share of `k`.
        vectors: Embeddings to compare the rows by, with one for each row of the data.
        labels: A label for each row. Constraints know these as the column "label".
        features, ignore: The columns to compare the rows by, or to leave out.
        include, exclude: The ids of rows that must be picked, or must not be.
        objective: What the picks are for, such as "spread". It can also be your own function, which takes a list of
            sets and returns the value of each. A set is an array of positions.
        executor: "local", or "lambda" or "step-functions" for the stack that `blockpick deploy` made.
        out: A folder to keep the run's files in. Without it none are kept.
        progress: Whether to show a progress bar. By default there is one in a terminal and in a notebook.
        dry_run: Run nothing, and return estimates of memory, rounds and dollars as a dict.
        detach: Start the run on Step Functions, and return its status as a dict. `resume` waits for it.

    Raises:
        InputError: The data or a keyword is wrong. This is a ValueError.
        RunError: The run failed for another reason.
    """
    check_names(select, keywords, "select")
    given = {"k": k, "dry_run": dry_run, "detach": detach, **keywords}
    found = _call(given, lambda rest, files: select_request(data, rest, files))
    if isinstance(found, Selection) and keywords.get("id") is None:
        _warn_of_positions(found, keywords)
    return found


def _warn_of_positions(selection: Selection, keywords: Mapping[str, Any]) -> None:
    """An array of whole numbers usually has positions, as `indices` does. Taken for other ids, it names wrong rows."""
    for keyword in TAKE_MASKS:
        given = keywords.get(keyword)
        is_suspect = isinstance(given, np.ndarray) and given.dtype.kind in "iu" and given.size > 0
        if is_suspect and list(map(str, selection.ids)) != list(map(str, selection.indices)):
            warn(
                f"{keyword} takes ids, and in this data they are not the rows' positions. If the array has "
                "positions, give a mask instead. If it has ids, give them as a list."
            )


@overload
def run(job: Job, **keywords: Unpack[RunKeywords]) -> Selection: ...
@overload
def run(job: Job, *, dry_run: Literal[True], **keywords: Unpack[RunKeywords]) -> dict[str, Any]: ...
@overload
def run(job: Job, *, detach: Literal[True], **keywords: Unpack[RunKeywords]) -> dict[str, Any]: ...
@with_keywords_in_signature(RunKeywords)
def run(
    job: Job, *, dry_run: bool = False, detach: bool = False, **keywords: Unpack[RunKeywords]
) -> Selection | dict[str, Any]:
    """Runs a job: the path of a job file, or a dict with the same keys.

    In a dict, a table or an array can stand wherever a file's path can, and a function can be the objective. The
    keywords are the flags of `blockpick run`, and mean what they do in `select`.
    """
    check_names(run, keywords, "run")
    given = {"dry_run": dry_run, "detach": detach, **keywords}
    return _call(given, lambda rest, files: _with_keywords(job_request(job, files), rest))


@with_keywords_in_signature(ResumeKeywords)
def resume(run: PathLike, **keywords: Unpack[ResumeKeywords]) -> Selection:
    """Returns the selection of the run in a folder. It first waits for the run, or continues it if it has stopped.

    The keywords are the flags of `blockpick resume`. A run on data in memory can be waited for, but not continued.
    """
    check_names(resume, keywords, "resume")
    request = Request({"command": "resume", "run": path_text(run)})
    return cast(Selection, _call(keywords, lambda rest, _: _with_keywords(request, rest), is_resume=True))


def _with_keywords(request: Request, keywords: dict[str, Any]) -> Request:
    request.message["keywords"] = sendable(keywords)
    return request


def _call(
    keywords: Mapping[str, Any], prepare: Callable[[dict[str, Any], Files], Request], is_resume: bool = False
) -> Selection | dict[str, Any]:
    given = {name: value for name, value in keywords.items() if value is not None}
    leaves_state = is_resume or "out" in given or given.get("executor", "local") != "local"
    with Child(given.pop("progress", None), leaves_state=leaves_state) as child:
        request = prepare(given, child.files)
        answer = child.ask(request.message)
    return dict(answer["printed"]) if "printed" in answer else Selection(answer, child.choice, request)
