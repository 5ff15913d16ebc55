from dataclasses import dataclass, field
from typing import Any


@dataclass
class Request:
    """A message for the child, and the data in memory that the result takes its rows and its ids from."""

    message: dict[str, Any]
    data: Any = None
    columns: dict[str, Any] = field(default_factory=dict)
