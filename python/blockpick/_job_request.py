"""Turns a job that is a dict into one that a job file could hold: its data becomes files, and its functions modules."""

from collections.abc import Mapping
from typing import Any

from ._arrays import as_vectors
from ._data import is_path, is_sequence, is_sparse, is_table, loaded, path_text
from ._errors import InputError
from ._files import Files, savable
from ._keywords import key_text, plain
from ._request import Request
from ._tables import Table

# These keys take an array, even if it is given as a list or a table.
ARRAY_KEYS = ("vectors", "matrix")
# Under these keys the names are the user's own, and no value is data.
PLAIN_KEYS = ("where", "options", "files")


def job_request(job: Any, files: Files) -> Request:
    if is_path(job):
        return Request({"command": "run", "job": path_text(job)})
    if not isinstance(job, Mapping):
        raise InputError("job must be a dict, or the path of a job file.")
    if _is_data(job.get("input")):
        job = {**job, "input": {"rows": job["input"]}}
    stager = _Stager(files)
    message = {"command": "run", "job": stager.mapping(job, "")}
    # A job without `input` picks from the rows of its array.
    endings = ARRAY_KEYS if job.get("input") is None else ("input",)
    data, saved = next((both for name, both in stager.saved.items() if name.endswith(endings)), (None, None))
    return Request(message, data, saved.columns if isinstance(saved, Table) else {})


def _is_data(value: Any) -> bool:
    return is_sparse(value) or (is_table(value) and not isinstance(value, Mapping)) or getattr(value, "ndim", 1) > 1


class _Stager:
    """Anything that it does not recognise is left for the job's schema to refuse."""

    def __init__(self, files: Files) -> None:
        self._files = files
        # By its place in the job, the data as it was given and as it was saved.
        self.saved: dict[str, tuple[Any, Any]] = {}

    def mapping(self, spec: Mapping[Any, Any], name: str) -> dict[str, Any]:
        entries = {key_text(key): value for key, value in spec.items() if value is not None}
        staged: dict[str, Any] = {}
        if isinstance(entries.get("type"), str) and entries["type"] == "custom":
            del entries["type"]
            staged = self._function(entries.pop("values", None), name)
        rows = entries.get("rows")
        if is_sequence(rows) or is_table(rows) or is_sparse(rows):
            if "path" in entries:
                raise InputError(f"{name} must have a path or rows, and not both.")
            staged["path"] = self._file(entries.pop("rows"), name)
        elif _is_data(entries.get("path")):
            staged["path"] = self._file(entries.pop("path"), name)
        return staged | {key: self._value(value, key, f"{name}.{key}".lstrip(".")) for key, value in entries.items()}

    def _value(self, value: Any, key: str, name: str) -> Any:
        if key in PLAIN_KEYS:
            return plain(value, name)
        if key == "objective" and callable(value):
            return self._function(value, name)
        if key in ARRAY_KEYS and is_sequence(value) and not is_sparse(value):
            return self._file(value, name, as_vectors(value, name))
        if _is_data(value):
            return self._file(value, name)
        if isinstance(value, Mapping):
            return self.mapping(value, name)
        if isinstance(value, list | tuple) and any(isinstance(item, Mapping) for item in value):
            return [self._value(item, "", f"{name}[{at}]") for at, item in enumerate(value)]
        return plain(value, name)

    def _file(self, data: Any, name: str, converted: Any = None) -> str:
        data = loaded(data)
        saved = savable(data, name) if converted is None else converted
        self.saved[name] = (data, saved)
        return self._files.save(name, saved)

    def _function(self, function: Any, name: str) -> dict[str, Any]:
        if not name.endswith("objective"):
            raise InputError(f"{name}: only an objective can be a Python function. Write a constraint as a module.")
        if not callable(function):
            raise InputError(f"{name}.values must be a function from a list of sets to their values.")
        return self._files.module_for(name, function)
