"""Picks the best subset of a large table under quotas.

>>> import blockpick
>>> picks = blockpick.select(frame, k=100, per={"label": 10})
>>> picks.indices, picks.rows
"""

from importlib import import_module
from typing import TYPE_CHECKING

from ._errors import BlockpickWarning, InputError, RunError

if TYPE_CHECKING:
    from ._commands import resume, run, select
    from ._selection import Fit, Selection
    from ._selector import Selector as Selector

    __version__: str

# Selector is left out, so that `import *` works without scikit-learn.
__all__ = ["BlockpickWarning", "Fit", "InputError", "RunError", "Selection", "resume", "run", "select"]

# These are imported on first use. So the command does not wait for NumPy, and only Selector needs scikit-learn.
_MODULES = {
    "resume": "_commands",
    "run": "_commands",
    "select": "_commands",
    "Fit": "_selection",
    "Selection": "_selection",
    "Selector": "_selector",
}

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        if name == "__version__":
            return import_module("importlib.metadata").version(__name__)
        if name not in _MODULES:
            raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
        return getattr(import_module(f".{_MODULES[name]}", __name__), name)

    def __dir__() -> list[str]:
        from importlib.util import find_spec

        return [*__all__, "__version__", *(["Selector"] if find_spec("sklearn") else [])]
