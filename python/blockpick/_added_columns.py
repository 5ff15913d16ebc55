"""Adds to a table the values that come beside the data: pandas' index, labels, weights and masks."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from ._columns import arrow_column
from ._data import as_list, first_values, is_a, is_sequence, is_table
from ._errors import InputError, warn
from ._keywords import key_text
from ._tables import Table

LABEL = "label"
# These keywords take the names of columns, or a value for each row.
TAKE_VALUES = ("stratify", "weight", "id")
# These take ids, or True or False for each row.
TAKE_MASKS = ("include", "exclude")


class AddedColumns:
    """Creating it adds the columns, and changes the keywords so that they name them."""

    def __init__(self, table: Table, data: Any, keywords: dict[str, Any]) -> None:
        self.names: list[str] = []
        # The column to take as the ids, if the data has no column of its own for that.
        self.fallback_id: str | None = None
        self._table, self._data, self._keywords = table, data, keywords
        if is_a(data, "pandas", "DataFrame", "Series"):
            self._add_index(data.index)
        if "labels" in keywords:
            self._add_labels(keywords.pop("labels"))
        for keyword, given in keywords.items():
            if self._are_values(keyword, given):
                if keyword == "weight" and "represent" in keywords:
                    raise InputError("with `represent`, weight must be the name of one of that table's columns.")
                keywords[keyword] = self._add(table.unused(keyword), given, keyword)
            elif keyword in TAKE_MASKS and _is_mask(given):
                column = self._add(table.unused(keyword), given, keyword)
                # A `where` that matches no row would get a warning.
                keywords[keyword] = {"where": {column: True}} if any(as_list(arrow_column(given))) else None

    def _add(self, column: str, values: Any, keyword: str) -> str:
        check_order(self._data, values, keyword)
        is_column_vector = isinstance(values, np.ndarray) and values.shape[1:] == (1,)
        self._table.add(column, values.reshape(-1) if is_column_vector else values, keyword)
        self.names.append(column)
        return column

    def _add_index(self, index: Any) -> None:
        # Whole numbers with no name are only the rows' positions, now or before a filter or a shuffle.
        are_positions = index.name is None and index.dtype.kind in "iu"
        if are_positions and np.array_equal(index, np.arange(len(index))):
            return
        are_ids = index.nlevels == 1 and index.is_unique and not index.hasnans and not index.isin([""]).any()
        for level, name in enumerate(index.names):
            if name is not None or are_ids:
                column = self._table.unused("index" if name is None else str(name))
                self._add(column, index.get_level_values(level), "the index")
        if are_ids and are_positions:
            self.fallback_id = self.names[0]
        elif are_ids:
            self._keywords.setdefault("id", self.names[0])

    def _add_labels(self, labels: Any) -> None:
        used = columns_named(
            {name: given for name, given in self._keywords.items() if not self._are_values(name, given)}
        )
        own_name = str(getattr(labels, "name", LABEL))
        if is_table(labels):
            columns = Table.of(labels, "labels").columns
        else:
            columns = {own_name if own_name in used and own_name not in self._table.columns else LABEL: labels}
        for column, values in columns.items():
            self._add(column, values, "labels")
        if used <= self._table.columns.keys() - columns.keys():
            example = f'per={{"{next(iter(columns), LABEL)}": 10}}'
            warn(f"labels has no effect until a constraint names its column, as {example} does.")

    def _are_values(self, keyword: str, given: Any) -> bool:
        """Whether a keyword has a value for each row, and not the names of columns."""
        if keyword not in TAKE_VALUES or not is_sequence(given):
            return False
        if keyword != "stratify" or not (isinstance(given, list | tuple) or is_a(given, "pandas", "Index")):
            return True
        are_names = (isinstance(item, list | tuple) or str(item) in self._table.columns for item in given)
        return len(given) == self._table.row_count and not all(are_names)


def _is_mask(given: Any) -> bool:
    return is_sequence(given) and any(isinstance(value, bool | np.bool_) for value in first_values(given))


def columns_named(keywords: Mapping[str, Any]) -> set[str]:
    """The columns that the keywords give a use."""
    names: set[str] = set()
    for keyword in keywords.keys() & {"per", "at_least", "budget", "features", "items", *TAKE_VALUES}:
        given = keywords[keyword]
        groups = given if is_sequence(given) or isinstance(given, Mapping) else [given]
        names.update(key_text(name) for some in groups for name in (some if is_sequence(some) else [some]))
    return names


def check_order(data: Any, values: Any, keyword: str) -> None:
    """Values go with rows by position. pandas would match them by index, so the two must not disagree."""
    if not all(is_a(some, "pandas", "DataFrame", "Series") for some in (data, values)):
        return
    index, other = data.index, values.index
    if len(index) == len(other) and not index.equals(other) and index.isin(other).all():
        raise InputError(
            f"{keyword} has the index of data in another order, and rows are matched by position. "
            f"To match them by index, give {keyword}.loc[data.index]. To keep their order, give {keyword}.to_numpy()."
        )
