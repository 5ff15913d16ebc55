"""Turns the arguments of `select` into files and plain keywords."""

import os
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

import numpy as np

from ._added_columns import TAKE_MASKS, AddedColumns, check_order, columns_named
from ._arrays import as_vectors
from ._data import as_list, is_path, is_sparse, is_table, loaded, path_text
from ._errors import InputError
from ._files import Files, savable
from ._keywords import sendable
from ._request import Request
from ._tables import Table, has_text


def select_request(data: Any, given: Mapping[str, Any], files: Files) -> Request:
    data, keywords = loaded(data), dict(given)
    if "k" in keywords:
        keywords["k"] = _picks_in(keywords["k"])
    custom = _take_function(keywords, files)
    paths = _paths_in(data, paths_are_rows="vectors" in keywords or custom is not None)
    found = None if paths else savable(data, "data")
    if isinstance(found, Table):
        table = found
        # Short strings would otherwise be taken for names or categories.
        is_text = not is_table(data) and len(table.columns) == 1 and has_text(data)
        if is_text and not keywords.keys() & {"vectors", "items", "as_"}:
            keywords["as_"] = dict.fromkeys(table.columns, "text")
    else:
        table = Table("data", row_count=None if found is None else found.shape[0])
    added = AddedColumns(table, data, keywords)
    _save_others(data, table, keywords, files)

    if table is found:
        paths = [files.save("data", table)]
    elif paths:
        paths = _with_table(paths, table, "labels", keywords, files, custom)
    else:
        _check_for_array(table, keywords)
        paths = _with_table([files.save("data", found)], table, "data", keywords, files, custom)
    message = {
        "command": "select",
        "paths": paths,
        "keywords": sendable(keywords),
        "added": added.names,
        "fallbackId": added.fallback_id,
        "custom": custom,
    }
    return Request(message, None if found is None else data, table.columns)


def _picks_in(k: Any) -> Any:
    """A fraction becomes a percentage."""
    if not isinstance(k, float | np.floating) or not 0 < k <= 1:
        return k
    if k == 1:
        raise InputError('k=1.0 could mean one row or all of them. Give k=1 or k="100%".')
    return f"{Decimal(str(k)) * 100:f}%"


def _take_function(keywords: dict[str, Any], files: Files) -> dict[str, Any] | None:
    """Removes the keywords for an objective that is a function, and returns that as a job's objective."""
    settings: dict[str, Any] = {name: keywords.pop(name) for name in ("monotone", "batch") if name in keywords}
    if callable(keywords.get("objective")):
        return {**files.module_for("objective", keywords.pop("objective")), **sendable(settings)}
    if settings:
        raise InputError(f"{next(iter(settings))} applies only when the objective is a function.")
    return None


def _paths_in(data: Any, paths_are_rows: bool) -> list[str] | None:
    """The files to read. With `paths_are_rows`, a list of paths is a column, such as the names of images."""
    if is_path(data):
        return [path_text(data)]
    if not isinstance(data, list | tuple) or not data or paths_are_rows:
        return None
    if all(isinstance(item, os.PathLike) for item in data):
        return [path_text(item) for item in data]
    if all(isinstance(item, str) and os.path.isfile(item) for item in data):
        raise InputError(
            "data: each of these strings names a file, but a list of strings is taken as text. To read the files as "
            'one table, give them as pathlib.Path objects. To pick among the names, give {"text": data}.'
        )
    return None


def _check_for_array(table: Table, keywords: Mapping[str, Any]) -> None:
    if "vectors" in keywords:
        raise InputError("data is an array already, so `vectors` must be left out.")
    # The reader gives an array one column, which has the rows' numbers.
    unknown = columns_named(keywords) - {"row"}
    if unknown and not table.columns and "represent" not in keywords:
        raise InputError(f'data is an array, so it has no column "{min(unknown)}". Give such values under `labels`.')


def _with_table(
    paths: list[str], table: Table, name: str, keywords: dict[str, Any], files: Files, custom: object
) -> list[str]:
    """If values came beside an array, they become the table to select from, and the array becomes its vectors."""
    if not table.columns:
        return paths
    if len(paths) > 1 or not paths[0].lower().endswith((".npy", ".npz")):
        column = next(iter(table.columns))
        raise InputError(f'{paths[0]}: the column "{column}" cannot be added to a table in a file. Load it first.')
    if custom is None:
        keywords["vectors"] = paths[0]
    return [files.save(name, table)]


def _save_others(data: Any, table: Table, keywords: dict[str, Any], files: Files) -> None:
    """Replaces the data under other keywords by the paths of files."""
    vectors, represent = keywords.get("vectors"), keywords.get("represent")
    if isinstance(vectors, str) and vectors in table.columns:
        raise InputError(f'vectors takes an array or a path. For the column "{vectors}", give features="{vectors}".')
    if vectors is not None and not is_path(vectors):
        check_order(data, vectors, "vectors")
        keywords["vectors"] = files.save("vectors", vectors if is_sparse(vectors) else as_vectors(vectors, "vectors"))
    if represent is not None and not is_path(represent):
        keywords["represent"] = files.save("represent", savable(represent, "represent"))
    for keyword in TAKE_MASKS:
        given = keywords.get(keyword)
        if given is None or isinstance(given, str | Mapping):
            continue
        ids = keywords[keyword] = as_list(given) if isinstance(given, Iterable) else [given]
        # Other ids, such as times, go through Arrow as the data does, so that both get the same text.
        if not all(isinstance(one, str | int | np.integer) for one in ids) and f"{keyword}_file" not in keywords:
            keywords[f"{keyword}_file"] = files.save(keyword, Table.of({"id": keywords.pop(keyword)}, keyword))
