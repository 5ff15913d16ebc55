"""Errors and warnings speak of keywords and of the user's data, and never of flags or temporary files."""

import re
import warnings

import datasets
import numpy as np
import pandas as pd
import polars as pl
import pytest
from support import start_python

import blockpick

ARRAY = np.arange(40.0).reshape(20, 2)
FLAG_OR_FILE = r"(^|\s)--?[a-z]|blockpick-python|\.arrow|\.npy|constraints\[|\b(input|objective)\.[a-z]"


def with_cell(frame, column, value):
    return frame.assign(**{column: frame[column].astype(object).where(frame.index != 7, value)})


REFUSED = [
    ({"k": None}, "say how many rows to pick, with `k`, `per`, `budget` or `min_distance`."),
    ({"k": 0}, "k cannot be 0. It must be a whole number"),
    ({"k": 1.0}, 'Give k=1 or k="100%"'),
    ({"k": True}, "k cannot be True"),
    ({"per": 10}, 'per cannot be 10. It must be a dict, such as per={"label": 10}.'),
    ({"per": {"town": -1}}, 'per["town"] cannot be -1.'),
    ({"at_least": {"town": {"x": 1.5}}}, 'at_least["town"]["x"] cannot be 1.5.'),
    ({"per": {"twon": 1}}, 'data, all rows, column "twon": no such column. Did you mean "town"?'),
    ({"budget": {"rent": 1e40}}, "budget must be at most 1e30"),
    ({"radius": float("nan")}, "radius cannot be nan"),
    ({"similarity": "cos"}, 'similarity cannot be "cos". Did you mean "cosine"?'),
    ({"effort": "fast"}, 'effort cannot be "fast". The choices are "quick"'),
    ({"empty_cells": "zero"}, '`empty_cells` cannot be "zero"'),
    ({"include": ["x"], "ignore": "name"}, "Without `id`, a row's id is its number"),
    ({"fill": "yes"}, 'fill cannot be "yes". It must be True or False.'),
    ({"as_": {"town": "cat"}}, 'as_["town"] cannot be "cat". Did you mean "category"?'),
    ({"as_": {"town": "number"}}, 'use ignore=["town"], or as_={"town": "category"}.'),
    ({"min_distance": 1, "fill": True}, "fill=True would pick rows that are nearer than `min_distance`."),
    ({"min_distance": 1, "radius": 1}, "`radius` does not apply to the objective spread"),
    ({"detach": True}, 'detach=True needs executor="step-functions".'),
    ({"k": 1, "include": ["shop1,Ltd", "shop2,Ltd"]}, "in include would break the limit of 1 pick."),
    ({"id": "town"}, 'data, row 4 (position 3), column "town": duplicate id "x", first used in row 1 (position 0)'),
    ({"vectors": ARRAY}, "vectors: it has 20 rows, but data has 60 rows."),
    ({"vectors": "size"}, 'give features="size"'),
    ({"vectors": [[1, 2], [3]]}, "vectors must be rows of numbers that all have one length."),
    ({"weight": [1, 2]}, "weight has 2 values, but data has 60 rows."),
    ({"labels": {"town": range(60)}}, "`labels` would add a second column of this name"),
    ({"weight": pd.Series(1, index=range(59, -1, -1))}, "give weight.loc[data.index]"),
    ({"represent": pd.DataFrame({"size": [np.nan]}), "features": "size"}, "represent, row 1 (position 0)"),
    ({"save_job": "job.yaml"}, "`save_job` cannot be used while data is in memory."),
    ({"monotone": True}, "monotone applies only when the objective is a function."),
    ({"objective": len, "batch": 0}, "batch must be a whole number"),
    ({"objective": len, "features": "size"}, "`features` does not apply when the objective is a function."),
    ({"objective": len, "executor": "lambda"}, 'only with executor="local"'),
    ({"seed": object()}, "seed cannot be of type object."),
]

BAD_DATA = [
    (
        lambda shops: with_cell(shops, "size", None),
        'column "size": the cell is empty. To leave such rows out, set empty_cells="drop"',
    ),
    (lambda shops: with_cell(shops, "size", "big"), 'data, row 8 (position 7), column "size": "big" is not a number'),
    (lambda shops: np.where(ARRAY == 11, np.inf, ARRAY), "data, row 6, column 2 (index [5, 1])"),
    (lambda shops: ARRAY.astype(complex), "data: the array's type"),
    (lambda shops: [[1.5, 2], [3.5]], "the vectors are ragged"),
    (lambda shops: ARRAY[:0], "data: the array's shape is (0, 2)."),
    (lambda shops: shops[:0], "data: there are no rows."),
    (lambda shops: pd.concat([shops, shops], axis=1), 'column "name": two columns have this name'),
    (lambda shops: {"a": [1, 2], "b": [1]}, 'data, column "b" has 1 value, but data has 2 rows.'),
    (lambda shops: ["fine", "\ud800"], "data, position 1"),
    (lambda shops: [__file__], "pathlib.Path"),
    (lambda shops: None, "data cannot be None."),
    (lambda shops: iter(["a"]), "data cannot be of type list_iterator."),
    (lambda shops: pl.from_pandas(shops).lazy(), "collect()"),
    (lambda shops: datasets.DatasetDict(train=datasets.Dataset.from_pandas(shops)), "data has the splits train."),
    (lambda shops: "missing.csv", "missing.csv: no such file"),
    (lambda shops: "-", "standard input"),
]


def refusal_of(data, **keywords):
    with pytest.raises(ValueError) as caught:
        blockpick.select(data, **{"k": 3, **keywords})
    assert caught.type is blockpick.InputError
    return str(caught.value)


@pytest.mark.parametrize(("keywords", "expected"), REFUSED, ids=[text for _, text in REFUSED])
def test_a_bad_keyword_is_named(keywords, expected, shops):
    message = refusal_of(shops, **keywords)
    assert expected in message
    assert not re.search(FLAG_OR_FILE, message)


@pytest.mark.parametrize(("make", "expected"), BAD_DATA, ids=[text for _, text in BAD_DATA])
def test_bad_data_is_named(make, expected, shops):
    message = refusal_of(make(shops))
    assert expected in message
    assert not re.search(FLAG_OR_FILE, message)


def test_an_array_has_no_columns_to_name():
    assert "under `labels`" in refusal_of(ARRAY, per={"label": 1})
    assert "`vectors` must be left out" in refusal_of(ARRAY, vectors=ARRAY)


def test_the_users_own_text_is_not_reworded(shops):
    assert '"use --fill on row 3"' in refusal_of(shops, include=["use --fill on row 3"])


def test_a_files_name_is_not_taken_for_a_jobs_key():
    assert refusal_of("input.csv") == "input.csv: no such file"


def test_the_rows_of_a_stored_run_never_come_from_another_of_its_files():
    np.save("others.npy", ARRAY + 1)
    blockpick.select(ARRAY, 3, represent="others.npy", out="run")
    with pytest.raises(blockpick.InputError, match="was in memory"):
        blockpick.resume("run").rows  # noqa: B018


def test_an_unknown_keyword_gets_a_suggestion(shops):
    for given, meant in (("min_dist", "min_distance"), ("random_state", "seed")):
        with pytest.raises(TypeError, match=f"Did you mean '{meant}'"):
            blockpick.select(shops, 3, **{given: 1})


def test_a_run_on_data_in_memory_says_why_it_cannot_go_on(shops):
    blockpick.select(shops, 20, max_rounds=2, out="run")
    with pytest.raises(blockpick.InputError, match="data was in the memory of a Python program"):
        blockpick.resume("run")


def test_a_warning_comes_once_and_points_at_the_callers_line(shops, capfd):
    with pytest.warns(blockpick.BlockpickWarning) as caught:
        picks = blockpick.select(with_cell(shops, "size", None), 3, empty_cells="drop")
    expected = "data: 1 row dropped for an empty cell, starting with row 8 (position 7)."
    assert [(str(warning.message), warning.filename) for warning in caught] == [(expected, __file__)]
    assert picks.result["warnings"] == [expected]
    assert capfd.readouterr() == ("", "")


def test_a_warning_can_be_made_an_error():
    with (
        warnings.catch_warnings(action="error"),
        pytest.raises(blockpick.BlockpickWarning, match="labels has no effect"),
    ):
        blockpick.select(ARRAY, 3, labels=range(20))


def test_the_summary_and_the_report_speak_of_keywords():
    picks = blockpick.select(np.ones((9, 2)), 5)
    for text in (picks.summary, picks.report):
        assert "repeat a pick in data. To pick more anyway, use fill=True." in text
        assert "blockpick-python" not in text


@pytest.mark.parametrize("data", ["numpy.ones((9000, 99))", "{'x': numpy.ones(900_000)}"])
def test_no_room_for_the_copy_is_a_run_error(data):
    limit = "resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))"
    process = start_python(f"import blockpick, numpy, resource; {limit}; blockpick.select({data}, 3)")
    last_line = process.communicate()[1].splitlines()[-1]
    assert re.match(r"blockpick.RunError: cannot copy data to .*File too large.*\. Set TMPDIR", last_line)
