"""Recognises arrays of numbers, and saves them as NumPy and SciPy do."""

import errno
import math
import os
import shutil
from concurrent.futures import ThreadPoolExecutor
from importlib import import_module
from numbers import Real
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._data import as_list, is_a, is_arrow, is_sequence, is_table
from ._errors import InputError

# An array is written in pieces of about this size. So it is never copied whole, and Ctrl-C is not kept waiting.
PIECE_BYTES = 2**23
WRITING_THREADS = min(4, os.cpu_count() or 1)


def as_array(data: Any) -> NDArray[Any] | None:
    """The data as a NumPy array, if it is an array, a tensor, or a list of numbers or of rows that has such a shape."""
    if is_table(data) or is_arrow(data) or is_a(data, "pandas", "Series", "Index") or not is_sequence(data):
        return None
    if is_a(data, "torch", "Tensor"):
        data = data.detach().cpu()
        # NumPy has no bfloat16.
        return np.asarray(data.float() if str(data.dtype) == "torch.bfloat16" else data)
    if hasattr(data, "__array__"):
        return data if isinstance(data, np.ma.MaskedArray) else np.asarray(data)
    first: Any = data[0] if len(data) > 0 else None
    cells = list(first) if is_sequence(first) else [first]
    if not any(isinstance(cell, Real | np.bool_) or is_sequence(cell) for cell in cells):
        return None
    try:
        array = np.asarray(data)
    except ValueError:  # the rows' lengths differ
        return None
    return array if has_numbers(array) else np.asarray(data, dtype=object)


def has_numbers(array: NDArray[Any]) -> bool:
    return array.dtype.kind in "biufc"


def as_vectors(data: Any, name: str) -> NDArray[Any]:
    """Also takes a table of numbers, and a column in which each cell is a vector."""
    array = as_array(data)
    if array is not None and has_numbers(array):
        return array
    try:
        array = np.asarray(data)
        if array.dtype == object:
            array = np.stack(as_list(array)) if array.ndim == 1 else array
        if array.dtype == object:
            array = array.astype(np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} must be rows of numbers that all have one length.") from error
    if array.ndim == 0 or not has_numbers(array):
        raise InputError(f"{name} must be rows of numbers, or the path of a .npy or .npz file.")
    return array


def save_array(array: NDArray[Any], path: Path) -> None:
    if array.size == 0:
        raise InputError(f"{path.stem}: the array's shape is {array.shape}. It must have rows and columns.")
    is_masked = isinstance(array, np.ma.MaskedArray)
    is_long = array.dtype.kind == "f" and array.itemsize > 8
    dtype = np.dtype(np.float64) if is_long or (is_masked and array.dtype.kind in "biu") else array.dtype
    saved = np.lib.format.open_memmap(path, "w+", dtype, array.shape)
    _reserve(path)
    step = math.ceil(PIECE_BYTES / saved[0:1].nbytes)

    def copy(first: int) -> None:
        piece = array[first : first + step]
        saved[first : first + step] = np.ma.filled(piece.astype(dtype), np.nan) if is_masked else piece

    # The slow part is allocating the file's memory pages. With a memory map, several threads can do that at once.
    with ThreadPoolExecutor(WRITING_THREADS) as threads:
        list(threads.map(copy, range(0, len(array), step)))


def _reserve(path: Path) -> None:
    """Raises an error now if the disk is full. A write to the memory map would crash the process instead."""
    size = path.stat().st_size
    if hasattr(os, "posix_fallocate"):
        with path.open("r+b") as file:
            os.posix_fallocate(file.fileno(), 0, size)
    elif shutil.disk_usage(path).free < size:
        raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def save_sparse(matrix: Any, path: Path) -> None:
    import_module("scipy.sparse").save_npz(path, matrix.tocsr(), compressed=False)
