"""A table from any library, as named columns that can be saved as one Arrow file."""

import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any, Self

import numpy as np
from arro3.core import ChunkedArray
from arro3.core import Table as ArrowTable
from arro3.io import write_ipc_stream

from ._columns import arrow_column
from ._data import first_values, is_a, is_arrow, is_sequence, is_table, take, type_name
from ._errors import InputError, counted

# The names of the column that a plain list becomes.
TEXT, VALUES = "text", "values"
# A worker reads a whole batch at once, so several small ones let the workers share the reading.
BATCH_BYTES = 2**22
SAMPLED_ROWS = 256
DATASET_BATCH_ROWS = 4096


class Table:
    """The columns keep their own types until they are saved. `name` is the keyword that messages call it by."""

    def __init__(self, name: str, row_count: int | None = None) -> None:
        self.name = name
        self.row_count = row_count
        self.columns: dict[str, Any] = {}

    @classmethod
    def of(cls, data: Any, name: str) -> Self:
        table = cls(name)
        for column, values in _columns_of(data, name):
            table.add(column, values)
        return table

    def add(self, column: str, values: Any, source: str | None = None) -> None:
        """`source` is the keyword that the values came under, if they are not the table's own."""
        what = source or f'{self.name}, column "{column}"'
        if column in self.columns:
            cause = f"`{source}` would add a second column of this name" if source else "two columns have this name"
            raise InputError(f'{self.name}, column "{column}": {cause}.')
        if not is_sequence(values):
            raise InputError(f"{what} must have a value for each row, and cannot be {type_name(values)}.")
        if self.row_count is None:
            self.row_count = len(values)
        if len(values) != self.row_count:
            raise InputError(
                f"{what} has {counted(len(values), 'value')}, but {self.name} has {counted(self.row_count, 'row')}."
            )
        self.columns[column] = values

    def unused(self, column: str) -> str:
        """That name for a column, or one like it if it is taken."""
        return self.unused(f"_{column}") if column in self.columns else column

    def save(self, path: Path) -> None:
        if not self.row_count or not self.columns:
            raise InputError(f"{self.name}: there are no {'columns' if self.row_count else 'rows'}.")
        columns = [self._converted(column, values) for column, values in self.columns.items()]
        batch_rows = math.ceil(BATCH_BYTES / max(1, sum(map(_row_bytes, columns))))
        lengths = [min(batch_rows, self.row_count - first) for first in range(0, self.row_count, batch_rows)]
        table = ArrowTable.from_arrays(
            [column.rechunk(chunk_lengths=lengths) for column in columns], names=list(self.columns)
        )
        try:
            write_ipc_stream(table, path, compression=None)
        except Exception as error:  # arro3 has no narrower class for a failed write
            raise OSError(str(error)) from error

    def _converted(self, column: str, values: Any) -> ChunkedArray:
        try:
            return arrow_column(values)
        except UnicodeEncodeError as error:
            place = next((f", position {at}" for at, text in enumerate(values) if text is error.object), "")
            cause = f"the text has the lone surrogate {error.object[error.start]!a}, which is not valid Unicode"
            raise InputError(f'{self.name}{place}, column "{column}": {cause}.') from None


def _row_bytes(column: ChunkedArray) -> float:
    """Measures a copy of the first rows. A slice would count all of the memory that it points into."""
    sample = take(column.slice(0, min(len(column), SAMPLED_ROWS)), np.arange(min(len(column), SAMPLED_ROWS)))
    return float(sample.nbytes / len(sample))


def _name_of(label: object) -> str:
    """A column's name as text. The levels of pandas' MultiIndex are joined."""
    return "_".join(str(part) for part in label if part != "") if isinstance(label, tuple) else str(label)


def _columns_of(data: Any, name: str) -> Iterable[tuple[str, Any]]:
    if is_a(data, "datasets", "DatasetDict"):
        raise InputError(f"{name} has the splits {', '.join(data)}. Give one of them.")
    if is_a(data, "pandas", "DataFrame") or isinstance(data, Mapping):
        return ((_name_of(label), values) for label, values in data.items())
    if is_a(data, "polars", "DataFrame"):
        return ((series.name, series) for series in data.get_columns())
    if is_a(data, "polars", "LazyFrame"):
        raise InputError(f"{name} is a LazyFrame. Call collect() on it first.")
    if is_a(data, "datasets", "Dataset"):
        # This follows any shuffle or filter, and decodes no image. After a shuffle, each row is a chunk of its own.
        batches = [batch.combine_chunks() for batch in data.with_format("arrow").iter(DATASET_BATCH_ROWS)]
        if not batches:
            return []
        data = sys.modules["pyarrow"].concat_tables(batches)
    if is_a(data, "pyarrow", "Table", "RecordBatch"):
        return zip(data.column_names, data.columns, strict=True)
    if is_table(data) and is_arrow(data):
        table = ArrowTable.from_arrow(data)
        return zip(table.column_names, table.columns, strict=True)
    if isinstance(data, np.ndarray) and data.dtype.names:
        return ((field, data[field]) for field in data.dtype.names)
    if isinstance(data, np.ndarray) and data.ndim == 2:
        return ((str(at), column) for at, column in enumerate(data.T))
    if not is_sequence(data):
        raise InputError(f"{name} cannot be {type_name(data)}. Give an array, a table, a list or a path.")
    if isinstance(data, list | tuple) and data and all(isinstance(row, Mapping) for row in data):
        keys = dict.fromkeys(key for row in data for key in row)
        return ((_name_of(key), [row.get(key) for row in data]) for key in keys)
    own_name = getattr(data, "name", None)
    return [(_name_of(own_name) if own_name not in (None, "") else TEXT if has_text(data) else VALUES, data)]


def has_text(values: Any) -> bool:
    """Whether a column is of strings, as far as its first values show."""
    return any(isinstance(value, str) for value in first_values(values))
