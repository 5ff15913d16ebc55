"""The temporary files through which data in memory reaches Node."""

import os
import re
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

from ._arrays import as_array, has_numbers, save_array, save_sparse
from ._data import is_sparse
from ._errors import RunError
from ._objective import Objective
from ._tables import Table

# src/shared/storage/location.ts knows these files by their folder's prefix and their endings. Messages then give only
# the rest of a file's name, which is the keyword that the data came under.
PREFIX = "blockpick-python-"


def savable(data: Any, name: str) -> Any:
    """The data as one of the three things that can be saved: a sparse matrix, an array of numbers or a Table."""
    if is_sparse(data):
        return data
    array = as_array(data)
    if array is not None and has_numbers(array):
        return array
    return Table.of(data if array is None else array, name)


class Files:
    def __init__(self) -> None:
        self.folder = Path(os.path.abspath(tempfile.mkdtemp(prefix=PREFIX)))
        self.functions: dict[str, Objective] = {}

    def save(self, name: str, data: Any) -> str:
        """Saves what `savable` returns, and gives the file's path."""
        if isinstance(data, Table):
            return self._write(name, "arrow", data.save)
        if is_sparse(data):
            return self._write(name, "npz", lambda path: save_sparse(data, path))
        return self._write(name, "npy", lambda path: save_array(data, path))

    def module_for(self, name: str, function: Objective) -> dict[str, Any]:
        """A job's objective that calls a Python function. An empty file stands for the module."""
        path = self._write(name, "function", Path.touch)
        self.functions[path] = function
        # With one call at a time, the batches do not depend on the number of workers.
        return {"type": "module", "path": path, "concurrency": 1}

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)

    def _write(self, name: str, ending: str, write: Callable[[Path], None]) -> str:
        path = self.folder / (re.sub(r"[^\w.\[\]]", "_", name) + f".{ending}")
        try:
            write(path)
        except OSError as error:
            remedy = "Set TMPDIR to a folder with more room, or give the path of a file"
            raise RunError(
                f"cannot copy {name} to {self.folder.parent}: {error.strerror or error}. {remedy}."
            ) from error
        return str(path)
