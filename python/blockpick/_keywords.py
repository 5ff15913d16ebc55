"""The keywords of each function. They are the command's flags, which also give their defaults and their checks."""

import difflib
import inspect
import math
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import Any, Literal, TypeAlias, TypedDict, TypeVar

import numpy as np

from ._data import as_list, is_path, is_sequence, path_text, type_name
from ._errors import InputError
from ._objective import Objective

PathLike: TypeAlias = str | os.PathLike[str]
Data: TypeAlias = Any
"""An array, a sparse matrix, a table, a list or a path."""
Values: TypeAlias = Any
"""One value for each row: a list, an array or a column."""
Column: TypeAlias = str | int
Kind: TypeAlias = Literal["number", "amount", "boolean", "category", "date", "day-first", "month-first", "bits", "text"]


class ResumeKeywords(TypedDict, total=False):
    workers: int | None
    max_cost: float | None
    max_rounds: int | None
    output: PathLike | None
    rest: PathLike | None
    progress: bool | None


class RunKeywords(ResumeKeywords, total=False):
    effort: Literal["quick", "normal", "best"] | None
    out: PathLike | None
    executor: Literal["local", "lambda", "step-functions"] | None
    stage: str | None
    prices: PathLike | None
    cache: bool | None


class ChoiceKeywords(TypedDict, total=False):
    per: Mapping[Any, int | Mapping[Any, int]] | None
    at_least: Mapping[Any, int | Mapping[Any, int]] | None
    stratify: Column | Sequence[Column] | Sequence[Sequence[Column]] | Values | None
    budget: Mapping[Any, float] | None
    fill: bool | None
    include: Iterable[Any] | None
    exclude: Iterable[Any] | None
    include_file: PathLike | None
    exclude_file: PathLike | None
    labels: Values | Data | None
    vectors: Data | None
    objective: str | Objective | None
    monotone: bool | None
    batch: int | None
    radius: float | None
    min_distance: float | None
    weight: Column | Values | None
    represent: Data | None
    id: Column | Values | None
    features: Column | Iterable[Column] | None
    as_: Mapping[Any, Kind] | None
    ignore: Column | Iterable[Column] | None
    items: Column | None
    similarity: str | None
    scale: float | None
    neighbors: int | None
    format: Literal["csv", "jsonl", "parquet", "lines"] | None
    sheet: str | int | None
    member: str | None
    encoding: str | None
    delimiter: str | None
    decimal: Literal[".", ","] | None
    header_line: int | None
    comment: str | None
    empty_cells: Literal["refuse", "drop", "keep"] | None
    representatives: bool | None
    certify: bool | None
    seed: int | None
    save_job: PathLike | None


class SelectKeywords(ChoiceKeywords, RunKeywords, total=False):
    pass


PATHS = {"out", "output", "rest", "prices", "include_file", "exclude_file", "save_job", "vectors", "represent"}
# What users of other libraries are likely to try.
OTHER_NAMES = {
    "picks": "k",
    "n": "k",
    "n_samples": "k",
    "random_state": "seed",
    "y": "labels",
    "metric": "similarity",
    "n_jobs": "workers",
    "sample_weight": "weight",
    "kinds": "as_",
    "no_cache": "cache",
    "verbose": "progress",
    "embeddings": "vectors",
}

Function = TypeVar("Function", bound=Callable[..., Any])


def with_keywords_in_signature(keywords: type) -> Callable[[Function], Function]:
    """Puts the keywords in a function's signature, in place of `**keywords`, for help() and for completion."""

    def decorate(function: Function) -> Function:
        signature = inspect.signature(function)
        own = [parameter for parameter in signature.parameters.values() if parameter.kind != parameter.VAR_KEYWORD]
        more = [
            inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=None) for name in keywords.__annotations__
        ]
        function.__dict__["__signature__"] = signature.replace(parameters=own + more)
        return function

    return decorate


def check_names(function: Callable[..., Any], keywords: Iterable[str], caller: str) -> None:
    """Refuses a keyword that is not in the function's signature."""
    known = inspect.signature(function).parameters
    for name in keywords:
        if name not in known:
            close = [OTHER_NAMES[name]] if OTHER_NAMES.get(name) in known else difflib.get_close_matches(name, known, 1)
            advice = f". Did you mean {close[0]!r}?" if close else ""
            raise TypeError(f"{caller}() got an unexpected keyword argument {name!r}{advice}")


def sendable(keywords: Mapping[str, Any]) -> dict[str, Any]:
    return {
        name: path_text(value) if name in PATHS and is_path(value) else plain(value, name)
        for name, value in keywords.items()
    }


def plain(value: Any, name: str) -> Any:
    """A keyword's value as JSON can hold it."""
    if isinstance(value, np.generic):
        # A float32 such as 0.1 keeps the digits that it prints with.
        value = float(str(value)) if isinstance(value, np.floating) else value.item()
    if isinstance(value, float) and not math.isfinite(value):
        raise InputError(f"{name} cannot be {value}. It must be a finite number.")
    if isinstance(value, int) and abs(value) >= 2**53:
        return str(value)  # JavaScript would round it
    if value is None or isinstance(value, str | int | float):
        return value
    if isinstance(value, os.PathLike):
        return path_text(value)
    if isinstance(value, Mapping):
        return {key_text(key): plain(item, name) for key, item in value.items()}
    if isinstance(value, AbstractSet):
        return [plain(item, name) for item in sorted(value, key=str)]
    if is_sequence(value) or (isinstance(value, Iterable) and not isinstance(value, bytes | np.ndarray)):
        return [plain(item, name) for item in as_list(value)]
    raise InputError(f"{name} cannot be {type_name(value)}.")


def key_text(key: Any) -> str:
    """The name of a column or of a group, as blockpick writes the same value when it is in a cell."""
    if isinstance(key, bool | np.bool_):
        return "true" if key else "false"
    return str(int(key) if isinstance(key, float | np.floating) and float(key).is_integer() else key)
