"""Converts one column of values to Arrow, without PyArrow. What the values mean is left to blockpick's reader."""

import itertools
import math
from collections.abc import Mapping, Sequence
from collections.abc import Set as AbstractSet
from datetime import UTC, datetime
from numbers import Integral, Real
from typing import Any

import numpy as np
from arro3.core import Array, ChunkedArray, DataType, Field, Table, list_array, struct_array
from numpy.typing import NDArray

from ._data import as_list, is_a, is_arrow, is_sequence


def arrow_column(values: Any) -> ChunkedArray:
    if is_a(values, "pandas", "Series", "Index"):
        return _from_pandas(values)
    if is_a(values, "polars", "Series"):
        # Early versions of Polars export a frame correctly, and a Series of times or categories wrongly.
        is_exported = not _is_only_in_polars(values.dtype)
        values = Table.from_arrow(values.to_frame()).column(0) if is_exported else values.to_list()
    if is_arrow(values):
        return _unpacked(ChunkedArray.from_arrow(values))
    if hasattr(values, "__array__"):
        return ChunkedArray([_from_numpy(np.asanyarray(values))])
    return ChunkedArray([_from_objects(list(values))])


def _is_only_in_polars(dtype: Any) -> bool:
    """Whether a type has a part that Polars does not export as standard Arrow."""
    parts = [field.dtype for field in getattr(dtype, "fields", [])] + [getattr(dtype, "inner", None)]
    return str(dtype) in ("Null", "Object", "Int128", "UInt128") or any(
        part is not None and _is_only_in_polars(part) for part in parts
    )


def _unpacked(column: ChunkedArray) -> ChunkedArray:
    """Removes views and dictionaries. Each batch of a file would otherwise repeat all that they point into."""
    plain = _plain_type(column.type)
    return column if plain == column.type else column.cast(plain)


def _plain_type(kind: DataType) -> DataType:
    if DataType.is_string_view(kind):
        return DataType.large_string()
    if DataType.is_binary_view(kind):
        return DataType.large_binary()
    if DataType.is_struct(kind):
        return DataType.struct([field.with_type(_plain_type(field.type)) for field in kind.fields])
    if DataType.is_dictionary(kind) and kind.value_type:
        return _plain_type(kind.value_type)
    item = kind.value_field
    if item and (plain := _plain_type(item.type)) != item.type:
        return DataType.large_list(item.with_type(plain))
    return kind


def _from_pandas(column: Any) -> ChunkedArray:
    values = column.array
    if is_a(values, "pandas.arrays", "ArrowExtensionArray"):
        return arrow_column(values.__arrow_array__())
    missing = np.asarray(column.isna())
    present = values[~missing] if missing.any() else values
    if getattr(present.dtype, "tz", None):
        times = _from_numpy(np.asarray(present.tz_convert(None))).cast(DataType.int64())
        array = times.cast(DataType.timestamp(present.unit, tz="UTC"))
    else:
        array = _from_numpy(np.asarray(present, dtype=getattr(present.dtype, "numpy_dtype", None)))
    return ChunkedArray([_with_gaps(array, missing)])


def _with_gaps(present: Array, missing: NDArray[np.bool_]) -> Array:
    """Spreads the values over the places that are not missing, and puts nulls in the others."""
    if not missing.any():
        return present
    places = (np.cumsum(~missing) - 1).astype(object)
    places[missing] = None
    return present.take(Array(places.tolist(), DataType.int64()))


def _lists(items: Array, lengths: Sequence[int] | NDArray[np.intp]) -> Array:
    return list_array(Array.from_numpy(np.concatenate([[0], np.cumsum(lengths)]).astype(np.int64)), items)


def _from_numpy(values: NDArray[Any]) -> Array:
    if values.ndim > 1:
        return _lists(_from_numpy(values.reshape(-1)), np.full(len(values), math.prod(values.shape[1:])))
    if isinstance(values, np.ma.MaskedArray):
        return _with_gaps(_from_numpy(values.compressed()), np.ma.getmaskarray(values))
    kind = values.dtype.kind
    if kind in "mM":
        return _from_times(values)
    if kind not in "biuf":
        return _from_objects(values.tolist())
    # arro3 takes the bytes as they are, so they must be adjacent and in this machine's order.
    dtype = np.dtype(np.float64) if values.itemsize > 8 else values.dtype.newbyteorder("=")
    return Array.from_numpy(np.ascontiguousarray(values, dtype=dtype))


def _from_times(values: NDArray[Any]) -> Array:
    missing = np.isnat(values)
    given: Any = np.datetime_data(values.dtype)[0]
    if values.dtype.kind == "M" and given in ("Y", "M", "W", "D"):
        days = values[~missing].astype("M8[D]").astype(np.int32)
        return _with_gaps(Array.from_numpy(days).cast(DataType.date32()), missing)
    unit: Any = given if given in ("ms", "us", "ns") else "s"
    ticks = values[~missing].astype(f"{values.dtype.kind}8[{unit}]").astype(np.int64)
    kind = DataType.timestamp(unit) if values.dtype.kind == "M" else DataType.duration(unit)
    return _with_gaps(Array.from_numpy(ticks).cast(kind), missing)


def _is_missing(value: object) -> bool:
    if isinstance(value, float | np.floating):
        return math.isnan(value)
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def _from_objects(values: list[Any]) -> Array:
    types = set(map(type, values))
    if types <= {str}:
        return Array(values, DataType.large_string())
    if types == {float}:
        return Array.from_numpy(np.array(values))
    missing = np.fromiter(map(_is_missing, values), bool, len(values))
    if missing.any():
        return _with_gaps(_from_objects(list(itertools.compress(values, ~missing))), missing)

    def are_all(*classes: type) -> bool:
        return all(issubclass(some, classes) for some in types)

    if are_all(bool, np.bool_):
        return Array.from_numpy(np.array(values, dtype=bool))
    if are_all(Integral) and not are_all(np.timedelta64):
        if min(values) >= -(2**63) and max(values) < 2**63:
            return Array.from_numpy(np.array(values, dtype=np.int64))
    elif are_all(Real) and not are_all(np.timedelta64):
        return Array.from_numpy(np.array(values, dtype=np.float64))
    if are_all(datetime, np.datetime64):
        return _from_times(np.array([_as_utc(value) for value in values]))
    if are_all(bytes):
        return Array(values, DataType.large_binary())
    if are_all(Mapping):
        return _from_records(values)
    if all(is_sequence(value) or isinstance(value, AbstractSet) for value in values):
        return _from_lists(values)
    if any(map(_is_opaque, values)):
        # An image or a model has no text that says what it is. As a record, it is left out with a reason.
        return _from_records([{"type": type(value).__name__} for value in values])
    # Days, decimals and columns of mixed types go as text, which the reader takes as it takes the cells of a CSV file.
    return Array(
        [str.__str__(value) if isinstance(value, str) else str(value) for value in values],
        DataType.large_string(),
    )


def _as_utc(time: Any) -> np.datetime64:
    if hasattr(time, "to_datetime64"):
        time = time.to_datetime64()  # pandas' times have nanoseconds
    elif getattr(time, "tzinfo", None):
        time = time.astimezone(UTC).replace(tzinfo=None)
    return np.datetime64(time)


def _is_opaque(value: object) -> bool:
    return type(value).__str__ is object.__str__ and not isinstance(value, Real | Sequence | AbstractSet | Mapping)


def _from_lists(lists: list[Any]) -> Array:
    if all(hasattr(value, "__array__") for value in lists):
        arrays = [np.asarray(value).reshape(-1) for value in lists]
        if len({array.dtype for array in arrays}) == 1:
            return _lists(_from_numpy(np.concatenate(arrays)), [len(array) for array in arrays])
    # The order of a set can differ from one process to the next.
    items = [sorted(value, key=str) if isinstance(value, AbstractSet) else as_list(value) for value in lists]
    return _lists(_from_objects(list(itertools.chain.from_iterable(items))), [len(some) for some in items])


def _from_records(records: list[Mapping[Any, Any]]) -> Array:
    keys = dict.fromkeys(key for record in records for key in record)
    if not keys:
        return _from_objects([None] * len(records))
    fields = [_from_objects([record.get(key) for record in records]) for key in keys]
    return struct_array(fields, fields=[Field(str(key), field.type) for key, field in zip(keys, fields, strict=True)])
