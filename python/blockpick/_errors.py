"""The package's errors and warnings."""

import sys
import warnings


class InputError(ValueError):
    """The data, a keyword or the job is wrong. The message names the place and the cause."""

    __module__ = "blockpick"


class RunError(RuntimeError):
    """A run failed for another reason, such as a full disk or a stack that is not deployed."""

    __module__ = "blockpick"


class BlockpickWarning(UserWarning):
    """Something that may make the selection other than you expect."""

    __module__ = "blockpick"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def warn(message: str) -> None:
    """Issues a warning that points at the user's own line."""
    frame, level = sys._getframe(), 1
    while frame.f_back and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, BlockpickWarning, stacklevel=level)
