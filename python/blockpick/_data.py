"""Tells the kinds of data apart, and takes rows from each. It imports none of the libraries that they come from."""

import os
import sys
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from arro3.core import Array, ChunkedArray, Table
from numpy.typing import NDArray

Indices = NDArray[np.intp]


def is_a(value: object, library: str, *classes: str) -> bool:
    """Whether a value is of one of a library's classes. It cannot be if that library was never imported."""
    module = sys.modules.get(library)
    return isinstance(value, tuple(getattr(module, name) for name in classes if hasattr(module, name)))


def is_sparse(value: object) -> bool:
    return is_a(value, "scipy.sparse", "spmatrix", "sparray")


def is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path_text(path: Any) -> str:
    return os.path.expanduser(os.fsdecode(path))


def is_arrow(value: object) -> bool:
    return hasattr(value, "__arrow_c_stream__") or hasattr(value, "__arrow_c_array__")


def is_sequence(value: object) -> bool:
    """Whether a value has items in an order, as a list, an array or a column has."""
    return (
        hasattr(value, "__len__")
        and hasattr(value, "__getitem__")
        and not isinstance(value, str | bytes | Mapping)
        and getattr(value, "ndim", 1) != 0
    )


def is_table(value: object) -> bool:
    """Whether a value has named columns."""
    if isinstance(value, np.ndarray):
        return value.dtype.names is not None
    if is_a(value, "pandas", "DataFrame", "Series") or is_a(value, "polars", "DataFrame", "Series"):
        return hasattr(type(value), "columns")
    if is_a(value, "pyarrow", "Array", "ChunkedArray") or isinstance(value, Array | ChunkedArray):
        return False
    return isinstance(value, Mapping) or is_a(value, "datasets", "Dataset") or is_arrow(value)


def loaded(data: Any) -> Any:
    """Reads a stream of Arrow batches, such as a query's result, into a table that rows can be taken from."""
    if is_a(data, "pyarrow", "RecordBatchReader"):
        return data.read_all()
    is_known = (
        is_a(data, "pandas", "DataFrame")
        or is_a(data, "polars", "DataFrame")
        or is_a(data, "pyarrow", "Table", "RecordBatch")
    )
    if is_known or not (is_table(data) and is_arrow(data)):
        return data
    return Table.from_arrow(data)


def type_name(value: object) -> str:
    """Words such as "of type pandas.Series", for a message."""
    name = f"{type(value).__module__.partition('.')[0]}.{type(value).__name__}".removeprefix("builtins.")
    return "None" if value is None else f"of type {name}"


def row_counts(data: Any) -> set[int | None]:
    """How many rows the data has. Each column of a dict has a count of its own, and what has no rows has None."""
    if isinstance(data, Mapping):
        return {count for column in data.values() for count in row_counts(column)}
    return {data.shape[0] if is_sparse(data) else len(data) if is_sequence(data) else None}


def take(data: Any, indices: Indices) -> Any:
    """The rows at these positions, in the data's own type."""
    if is_a(data, "pandas", "DataFrame", "Series", "Index"):
        return data.take(indices)
    if is_a(data, "datasets", "Dataset"):
        return data.select(indices)
    if is_a(data, "pyarrow", "Table", "RecordBatch", "Array", "ChunkedArray"):
        return _take_in_pyarrow(data, indices)
    if is_sparse(data):
        return data.tocsr()[indices].asformat(data.format)
    if isinstance(data, Mapping):
        return {name: take(column, indices) for name, column in data.items()}
    if isinstance(data, ChunkedArray):
        return _take_from_chunks(data, indices)
    if isinstance(data, Table):
        return Table.from_arrays([take(column, indices) for column in data.columns], schema=data.schema)
    if isinstance(data, Sequence):
        rows = [data[index] for index in indices.tolist()]
        return tuple(rows) if isinstance(data, tuple) else rows
    return data[indices]


def _take_in_pyarrow(data: Any, indices: Indices) -> Any:
    pyarrow = sys.modules["pyarrow"]
    try:
        return data.take(indices)
    except pyarrow.ArrowException:
        # PyArrow cannot take from views of strings, or from a column with over 2 GB of text.
        rows = [data.slice(index, 1) for index in indices.tolist()] or [data.slice(0, 0)]
    if isinstance(data, pyarrow.Table):
        return pyarrow.concat_tables(rows).combine_chunks()
    if isinstance(data, pyarrow.ChunkedArray):
        return pyarrow.chunked_array([chunk for row in rows for chunk in row.chunks], data.type)
    return (pyarrow.concat_arrays if isinstance(data, pyarrow.Array) else pyarrow.concat_batches)(rows)


def _take_from_chunks(column: ChunkedArray, indices: Indices) -> Array:
    return column.combine_chunks().take(Array.from_numpy(np.ascontiguousarray(indices)))


def as_list(values: Any) -> list[Any]:
    """A column's values as Python objects."""
    for method in ("to_pylist", "tolist", "to_list"):
        # NumPy would turn times of a fine unit into whole numbers.
        if hasattr(values, method) and not (isinstance(values, np.ndarray) and values.dtype.kind in "mM"):
            return list(getattr(values, method)())
    return list(values)


def first_values(values: Any) -> list[Any]:
    """Enough of a column's values to tell their type."""
    return as_list(take(values, np.arange(min(len(values), 100))))
