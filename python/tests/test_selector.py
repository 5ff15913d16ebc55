import pickle
from collections import Counter

import numpy as np
import pandas as pd
import pytest
import scipy.sparse
from imblearn.pipeline import make_pipeline
from imblearn.under_sampling import RandomUnderSampler
from sklearn.base import clone
from sklearn.datasets import load_digits
from sklearn.model_selection import GridSearchCV
from sklearn.neighbors import KNeighborsClassifier
from sklearn.preprocessing import MaxAbsScaler

import blockpick


def test_in_a_pipeline_it_trains_a_better_model_than_random_rows_do():
    X, y = load_digits(return_X_y=True)

    def score(sampler):
        pipeline = make_pipeline(MaxAbsScaler(), sampler, KNeighborsClassifier(1)).fit(X[::2], y[::2])
        assert pipeline[-1].n_samples_fit_ == 50
        return pipeline.score(X[1::2], y[1::2])

    five_each = dict.fromkeys(range(10), 5)
    others = [score(RandomUnderSampler(sampling_strategy=five_each, random_state=seed)) for seed in range(10)]
    assert score(blockpick.Selector(per={"label": 5})) > max(others)


def test_a_grid_search_can_set_its_keywords(digits, pixels):
    pipeline = make_pipeline(blockpick.Selector(), KNeighborsClassifier(1))
    search = GridSearchCV(
        pipeline, {"selector__k": [3, 40], "selector__stratify": ["label"]}, cv=2, error_score="raise"
    )
    best = search.fit(pixels, digits["label"]).best_estimator_
    assert len(pickle.loads(pickle.dumps(best))[0].sample_indices_) == 40


@pytest.mark.parametrize("make", [np.asarray, pd.DataFrame, scipy.sparse.csr_matrix])
def test_by_default_it_balances_the_classes_and_keeps_the_types(make, pixels):
    # The last class has only copies of one row.
    X, y = make(np.vstack([pixels[:106], np.tile(pixels[0], (9, 1))])), pd.Series(["a"] * 100 + ["b"] * 6 + ["c"] * 9)
    selector = blockpick.Selector()
    some_X, some_y = selector.fit_resample(X, y)
    assert Counter(some_y) == {"a": 6, "b": 6, "c": 6}
    assert (type(some_X), some_X.shape) == (type(X), (18, 64))
    assert some_y.index.tolist() == selector.sample_indices_.tolist()


def test_labels_can_be_a_frame_of_one_column(digits, pixels):
    _, some = blockpick.Selector(per={"label": 1}).fit_resample(pixels, digits[["label"]])
    assert sorted(some["label"]) == list(range(10))


def test_it_needs_no_labels_with_k(pixels):
    selector = blockpick.Selector(5, seed=3)
    assert repr(clone(selector)) == "Selector(k=5, seed=3)"
    some, labels = selector.fit_resample(pixels)
    assert np.array_equal(some, blockpick.select(pixels, 5, seed=3).rows)
    assert labels is None
    with pytest.raises(blockpick.InputError, match="needs k"):
        blockpick.Selector().fit(pixels)
    with pytest.raises(TypeError, match="Did you mean 'seed'"):
        blockpick.Selector(random_state=1)
