"""What a run returns, against figures that NumPy computes."""

import html
import pickle
import re

import numpy as np
import pytest
from scipy.spatial.distance import cdist

import blockpick


def test_its_figures_are_those_of_the_picks(pixels):
    picks = blockpick.select(pixels, 10, representatives=True)
    distances = cdist(pixels, pixels[picks.indices])
    nearest = distances.min(axis=1)
    assert picks.indices.dtype == np.intp
    assert (picks.fit.measure, len(picks)) == ("distance", 10)
    assert (picks.fit.mean, picks.fit.worst) == pytest.approx((nearest.mean(), nearest.max()), rel=1e-5)
    assert picks.fit.mean < picks.fit.random_mean
    assert distances[np.arange(300), picks.representatives] == pytest.approx(nearest, rel=1e-5)
    assert picks.weights.tolist() == np.bincount(picks.representatives).tolist()
    assert picks.gains.sum() == pytest.approx(picks.value)
    assert picks.value <= picks.upper_bound
    assert picks.rounds == picks.result["rounds"] > 0


def test_figures_that_an_objective_lacks_are_none():
    picks = blockpick.select([{"a", "b"}, {"b"}, {"c"}], 2)
    assert (picks.indices.tolist(), picks.gains.tolist(), picks.rows) == ([0, 2], [2, 1], [{"a", "b"}, {"c"}])
    assert (picks.fit, picks.weights, picks.representatives) == (None, None, None)


def test_no_picks_are_an_empty_selection(shops):
    picks = blockpick.select(shops, per={"town": 0})
    assert (len(picks), picks.ids, picks.rows.shape) == (0, [], (0, 5))
    assert shops.iloc[picks.indices].empty


def test_it_outlasts_a_change_to_the_data_and_a_pickle(shops):
    picks = blockpick.select(shops, 4)
    shops.loc[:, "name"] = "changed"
    again = pickle.loads(pickle.dumps(picks))
    assert again.rows["name"].tolist() == again.ids == picks.ids


def test_take_refuses_data_of_another_length(shops):
    picks = blockpick.select(shops, 4)
    assert picks.take(list(range(60))) == picks.indices.tolist()
    for other in (np.arange(61), {"a": np.arange(61)}, "text"):
        with pytest.raises(blockpick.InputError, match="the 60 rows"):
            picks.take(other)


def test_a_notebook_shows_the_summary_and_the_report_and_runs_no_text_of_the_users(shops):
    markup = '</pre></iframe><img src=x onerror="alert(1)">'
    picks = blockpick.select(shops.rename(columns={"town": markup}), per={markup: 1})
    shown = picks._repr_html_()
    assert set(re.findall(r"<(\w+)", shown)) == {"pre", "details", "summary", "iframe"}
    assert html.unescape(re.search('srcdoc="([^"]*)"', shown)[1]) == picks.report
    assert "Selected 3 of 60 rows" in picks.report
    assert "<img" not in picks.report
    assert re.match("Chosen for data:.*Selected 3 of 60 rows.*mean distance", repr(picks), re.DOTALL)
