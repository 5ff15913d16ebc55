"""`select` as a sampler for scikit-learn and imbalanced-learn."""

from collections import Counter
from typing import Any, Self, Unpack

from ._added_columns import LABEL, columns_named
from ._commands import Picks, select
from ._data import Indices, as_list
from ._errors import InputError
from ._keywords import SelectKeywords, check_names, with_keywords_in_signature
from ._selection import Selection

try:
    from sklearn.base import BaseEstimator
    from sklearn.utils import column_or_1d
except ImportError as error:
    raise ImportError("blockpick.Selector needs scikit-learn. Install it with: pip install scikit-learn") from error


class Selector(BaseEstimator):  # type: ignore[misc]
    """Picks the training rows that best stand for all of them. It can be a step of an imbalanced-learn pipeline.

    It takes the keywords of `blockpick.select`, in which `y` is the column "label". With no `k`, `per`, `budget` or
    `min_distance`, every class gets as many rows as the smallest class has.

    Attributes:
        sample_indices_: The picks' positions in `X`.
        selection_: The whole `Selection`. Its `weights` can serve as sample weights.
    """

    sample_indices_: Indices
    selection_: Selection
    # imbalanced-learn's own samplers have these two.
    _estimator_type = "sampler"
    _sampling_type = "under-sampling"

    @with_keywords_in_signature(SelectKeywords)
    def __init__(self, k: Picks = None, **keywords: Unpack[SelectKeywords]) -> None:
        check_names(Selector.__init__, keywords, "Selector")
        self.k = k
        for name in SelectKeywords.__annotations__:
            setattr(self, name, keywords.get(name))

    def fit(self, X: Any, y: Any = None) -> Self:
        keywords = {name: value for name, value in self.get_params(deep=False).items() if value is not None}
        # A search fits many times over, so there is no bar unless it is asked for.
        keywords.setdefault("progress", False)
        if getattr(y, "ndim", 1) > 1:
            y = column_or_1d(y)
        if not keywords.keys() & {"k", "per", "budget", "min_distance"}:
            if y is None:
                raise InputError("Selector needs k, or y so that it can balance the classes.")
            smallest = {LABEL: min(Counter(as_list(y)).values())}
            keywords = {"per": smallest, "fill": True, **keywords}
        if y is not None and LABEL in columns_named(keywords):
            keywords["labels"] = {LABEL: y}
        self.selection_ = select(X, **keywords)
        self.sample_indices_ = self.selection_.indices
        return self

    def fit_resample(self, X: Any, y: Any = None) -> tuple[Any, Any]:
        """Returns the picked rows of `X` and of `y`, each in its own type."""
        selection = self.fit(X, y).selection_
        return selection.rows, None if y is None else selection.take(y)
