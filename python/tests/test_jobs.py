"""`run`, and objectives that are Python functions."""

import itertools
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, result_of

import blockpick

FOUR = [{"type": "cardinality", "max": 4}]


@pytest.mark.parametrize("name", ["embeddings", "test-suite", "route-forest"])
def test_a_job_file_gives_the_commands_result(name):
    expected = result_of("run", EXAMPLES / f"{name}.yaml")
    picks = blockpick.run(EXAMPLES / f"{name}.yaml")
    assert (picks.indices.tolist(), picks.value) == (expected["indexes"], expected["value"])


def test_data_can_stand_wherever_a_path_can(shops, pixels):
    def job(table, vectors, others, excluded):
        parts = [
            {"type": "facility-location", "vectors": vectors, "similarity": "cosine", "represent": others},
            {"type": "coverage", "items": "town"},
        ]
        return {
            "input": {**table, "id": "name"},
            "objective": {"type": "mixture", "parts": [{"weight": 1, "objective": part} for part in parts]},
            "constraints": [*FOUR, {"type": "cardinality", "max": np.int64(1), "where": {"town": ("x", "y")}}],
            "exclude": excluded,
        }

    shops.to_csv("shops.csv", index=False)
    np.save("vectors.npy", pixels[:60])
    np.save("others.npy", pixels[60:])
    names = shops["name"][:30]
    expected = blockpick.run(job({"path": Path("shops.csv")}, "vectors.npy", "others.npy", names.tolist()))
    picks = blockpick.run(job({"rows": shops}, pixels[:60].tolist(), pixels[60:], names))
    assert (picks.ids, picks.value) == (expected.ids, expected.value)
    assert picks.rows.equals(shops.iloc[picks.indices])
    assert min(picks.indices) >= 30
    assert (picks.rows["town"] == "z").sum() == 3
    again = blockpick.run(job({"path": shops}, pixels[:60], {"rows": pixels[60:]}, names.to_frame()))
    assert again.ids == expected.ids


def test_a_job_with_no_input_takes_its_rows_from_its_array(pixels):
    objective = {"type": "facility-location", "vectors": pixels, "similarity": "cosine"}
    picks = blockpick.run({"objective": objective, "constraints": FOUR})
    assert np.array_equal(picks.rows, pixels[picks.indices])


@pytest.mark.parametrize(
    ("changes", "expected"),
    [
        ({"objective": {"type": "coverage", "item": "town"}}, 'unknown key "item" in objective. Did you mean "items"?'),
        (
            {
                "input": pd.DataFrame({"town": ["x", None]}),
                "constraints": [{"type": "partition", "by": "town", "max": 1}],
            },
            'input, row 2 (position 1), column "town": the cell is empty. To leave such rows out, set input.emptyCells',
        ),
        ({"objective": {"type": "custom", "value": len}}, "objective.values must be a function"),
        ({"constraints": [{"type": "custom", "independent": len}]}, "constraints[0]: only an objective can be"),
        ({"input": {"rows": [1], "path": "a.csv"}}, "input must have a path or rows, and not both."),
    ],
)
def test_a_bad_job_is_refused_by_its_key(changes, expected, shops):
    with pytest.raises(blockpick.InputError) as caught:
        blockpick.run(
            {"input": shops, "objective": {"type": "coverage", "items": "town"}, "constraints": FOUR, **changes}
        )
    assert expected in str(caught.value)


def test_what_a_module_prints_is_passed_on(shops, capsys):
    Path("module.mjs").write_text('console.log("loaded"); export default (ids) => ids.length;')
    job = {"input": shops, "objective": {"type": "module", "path": "module.mjs"}, "constraints": FOUR}
    assert blockpick.run(job, workers=1).value == 4
    assert capsys.readouterr() == ("", "loaded\n")


class TestFunction:
    @pytest.fixture
    def features(self, pixels):
        return pixels[:24].astype(float)

    @pytest.fixture
    def function(self, features):
        def values(sets):
            values.batches.append([rows.tolist() for rows in sets])
            return np.array([np.sqrt(features[rows].sum(axis=0)).sum() for rows in sets])

        values.batches = []
        return values

    def test_it_comes_near_the_best_set_by_brute_force(self, features, function):
        labels = np.arange(24) % 2
        picks = blockpick.select(features, labels=labels, per={"label": 2}, objective=function, monotone=True)
        pairs = [itertools.combinations(np.flatnonzero(labels == label), 2) for label in (0, 1)]
        best = max(function([np.array(first + second) for first, second in itertools.product(*pairs)]))
        assert sorted(labels[picks.indices]) == [0, 0, 1, 1]
        assert picks.value == pytest.approx(function([picks.indices])[0])
        assert 0.95 * best <= picks.value <= best <= picks.upper_bound

    def test_it_gets_batches_of_ascending_positions_whatever_the_workers(self, features, function):
        picks = blockpick.select(features, 4, objective=function, batch=10, workers=1)
        batches, function.batches = function.batches, []
        assert 1 < max(map(len, batches)) <= 10
        assert all(rows == sorted(set(rows)) for batch in batches for rows in batch)
        assert sum(map(len, batches)) == picks.result["oracleCalls"]
        blockpick.select(features, 4, objective=function, batch=10, workers=3)
        assert function.batches == batches

    def test_positions_count_the_dropped_rows(self, shops):
        frame = shops.assign(town=shops["town"].where(shops.index % 4 > 0)).set_index("name")
        sales = shops["sales"].to_numpy()
        with pytest.warns(blockpick.BlockpickWarning, match="15 rows dropped"):
            picks = blockpick.select(
                frame, per={"town": 1}, empty_cells="drop", objective=lambda sets: [sales[rows].sum() for rows in sets]
            )
        assert picks.value == picks.rows["sales"].sum() >= 0.9 * frame.groupby("town")["sales"].max().sum()

    def test_two_functions_with_large_batches_can_be_mixed(self):
        scores = np.random.default_rng(5).random((2, 20_000))

        def part(own):
            values = lambda sets: (own[rows].sum() for rows in sets)  # noqa: E731
            return {"weight": 1, "objective": {"type": "custom", "values": values, "monotone": True, "batch": 20_000}}

        objective = {"type": "mixture", "parts": [part(own) for own in scores]}
        picks = blockpick.run({"input": scores.T, "objective": objective, "constraints": FOUR})
        assert picks.value == pytest.approx(scores[:, picks.indices].sum())
        assert picks.value >= 0.9 * np.sort(scores.sum(axis=0))[-4:].sum()

    def test_its_own_error_comes_through_with_its_traceback(self, features):
        def failing(sets):
            raise KeyError("mine")

        with pytest.raises(KeyError, match="mine") as caught:
            blockpick.select(features, 3, objective=failing)
        assert caught.traceback[-1].name == "failing"

    @pytest.mark.parametrize(
        ("function", "expected"),
        [
            (len, "For a function f of one set, give objective=lambda sets"),
            (lambda sets: [1.0], "objective returned 1 value for a list of 25 sets."),
            (lambda sets: [np.nan if 3 in rows else 0 for rows in sets], "objective returned nan for the rows [3]."),
            (lambda sets: ["1" for _ in sets], "objective returned '1' for the empty set."),
        ],
    )
    def test_a_wrong_answer_is_refused(self, function, expected, features):
        with pytest.raises(blockpick.InputError) as caught:
            blockpick.select(features, 3, objective=function)
        assert expected in str(caught.value)
