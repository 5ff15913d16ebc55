"""Each kind of data gives the picks that the command gives for the same data in a file."""

import datetime
import decimal
from pathlib import Path

import datasets
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
import scipy.sparse
from support import result_of

import blockpick
from blockpick._tables import Table

WORDS = ["cat", "dog", "bird", "runs", "sleeps", "eats", "red", "small", "near", "the", "barn", "river", "slowly"]


@pytest.fixture(scope="module")
def mixed():
    rng = np.random.default_rng(2)
    return pd.DataFrame(
        {
            "id": rng.permutation(200) + 1000,
            "height": rng.normal(170, 9, size=200),
            "visits": rng.integers(0, 40, size=200),
            "member": rng.random(200) < 0.3,
            "town": rng.choice(["Åre", "北京", "Lima, Peru"], size=200),
            "joined": pd.Timestamp("2020-01-01") + pd.to_timedelta(rng.integers(0, 10**8, size=200), "s"),
            "label": rng.integers(0, 3, size=200),
        }
    )


def in_chunks(frame):
    parts = [pa.Table.from_pandas(frame[first : first + 70], preserve_index=False) for first in (0, 70, 140)]
    return pa.concat_tables([part.set_column(4, "town", part["town"].dictionary_encode()) for part in parts])


# For each form: how to make it from a frame, and how to get its ids back.
TABLES = {
    "pandas": (lambda frame: frame, lambda rows: rows["id"].tolist()),
    "pandas of objects": (lambda frame: frame.astype(object), lambda rows: rows["id"].tolist()),
    "pandas, nullable": (lambda frame: frame.convert_dtypes(), lambda rows: rows["id"].tolist()),
    "pandas on Arrow": (lambda frame: frame.convert_dtypes(dtype_backend="pyarrow"), lambda rows: rows["id"].tolist()),
    "pandas, categories": (lambda frame: frame.astype({"town": "category"}), lambda rows: rows["id"].tolist()),
    "pandas, reversed index": (lambda frame: frame.set_axis(frame.index[::-1]), lambda rows: rows["id"].tolist()),
    "Polars": (pl.from_pandas, lambda rows: rows["id"].to_list()),
    "Polars, categories": (
        lambda frame: pl.from_pandas(frame).cast({"town": pl.Categorical}),
        lambda rows: rows["id"].to_list(),
    ),
    "PyArrow in chunks": (in_chunks, lambda rows: rows["id"].to_pylist()),
    "PyArrow with views": (lambda frame: pa.table(pl.from_pandas(frame)), lambda rows: rows["id"].to_pylist()),
    "PyArrow batch": (pa.RecordBatch.from_pandas, lambda rows: rows["id"].to_pylist()),
    "Hugging Face, reordered": (
        lambda frame: datasets.Dataset.from_pandas(frame[::-1], preserve_index=False).select(range(199, -1, -1)),
        lambda rows: list(rows["id"]),
    ),
    "dict of lists": (lambda frame: frame.to_dict("list"), lambda rows: rows["id"]),
    "list of dicts": (lambda frame: frame.to_dict("records"), lambda rows: [row["id"] for row in rows]),
    "record array": (lambda frame: frame.to_records(index=False), lambda rows: rows["id"].tolist()),
}


@pytest.mark.parametrize("form", TABLES)
def test_a_table_gives_the_commands_result_and_rows_of_its_own_type(form, mixed):
    make, ids_of = TABLES[form]
    mixed.to_parquet("table.parquet")
    expected = result_of("select", "table.parquet", "-k", 12, "--per", "label=5")
    data = make(mixed)
    picks = blockpick.select(data, 12, per={"label": 5})
    assert (picks.indices.tolist(), picks.value) == (expected["indexes"], expected["value"])
    assert picks.ids == [int(text) for text in expected["selected"]] == ids_of(picks.rows)
    assert type(picks.rows) is type(data)


def test_a_slice_of_a_large_table_is_not_cut_into_tiny_batches():
    large = pa.table({"x": np.arange(2_000_000.0), "note": pa.repeat("some words that take room", 2_000_000)})
    slices = pa.concat_tables([large.slice(first, 10) for first in range(0, 3000, 10)])
    Table.of(slices, "data").save(Path("saved.arrow"))
    with pa.ipc.open_stream("saved.arrow") as saved:
        assert [batch.to_pydict() for batch in saved] == [large[:3000].to_pydict()]


def test_a_stream_of_batches_becomes_a_table(mixed):
    expected = blockpick.select(mixed, 5).ids

    class Query:
        def __arrow_c_stream__(self, requested_schema=None):
            return in_chunks(mixed).__arrow_c_stream__()

    for stream in (in_chunks(mixed).to_reader(), Query()):
        assert pa.table(blockpick.select(stream, 5).rows)["id"].to_pylist() == expected


ARRAYS = {
    "Fortran order": np.asfortranarray,
    "big-endian": lambda array: array.astype(">f4"),
    "half precision": lambda array: array.astype(np.float16),
    "bytes": lambda array: array.astype(np.uint8),
    "long doubles": lambda array: array.astype(np.longdouble),
    "images": lambda array: array.reshape(-1, 8, 8),
    "a strided view": lambda array: np.repeat(array, 2, axis=1)[:, ::2],
    "lists": np.ndarray.tolist,
    "a list of arrays": list,
}


@pytest.mark.parametrize("form", ARRAYS)
def test_an_array_gives_the_commands_picks(form, pixels):
    np.save("pixels.npy", pixels)
    expected = result_of("select", "pixels.npy", "-k", 9)["indexes"]
    data = ARRAYS[form](pixels)
    picks = blockpick.select(data, k=9)
    assert picks.indices.tolist() == picks.ids == expected
    assert type(picks.rows) is type(data)
    assert np.array_equal(np.reshape(picks.rows, (9, 64)), pixels[expected])


def test_data_of_many_pieces_arrives_whole():
    array = np.random.default_rng(3).normal(size=(9000, 300))
    np.save("array.npy", array)
    expected = result_of("select", "array.npy", "-k", 4)
    for data in (array, pd.DataFrame({"embedding": list(array)}), pl.DataFrame({"embedding": array})):
        picks = blockpick.select(data, 4)
        assert (picks.indices.tolist(), picks.value) == (expected["indexes"], expected["value"])


@pytest.mark.parametrize("kind", ["csr_matrix", "csc_array", "coo_array", "lil_matrix"])
def test_a_sparse_matrix_gives_the_commands_picks(kind, pixels):
    scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_matrix(pixels))
    expected = result_of("select", "sparse.npz", "-k", 6)["indexes"]
    data = getattr(scipy.sparse, kind)(pixels)
    picks = blockpick.select(data, 6)
    assert picks.indices.tolist() == expected
    assert type(picks.rows) is type(data)
    assert np.array_equal(picks.rows.toarray(), pixels[expected])


@pytest.mark.parametrize("make", [list, tuple, np.array, pd.Series, pl.Series, pa.array])
def test_strings_are_text_however_short(make):
    rng = np.random.default_rng(4)
    texts = [" ".join(rng.choice(WORDS, size=2)) for _ in range(80)]
    Path("texts.txt").write_text("\n".join(texts))
    expected = result_of("select", "texts.txt", "--format", "lines", "--as", "text=text", "-k", 5)["indexes"]
    picks = blockpick.select(make(texts), 5)
    assert picks.indices.tolist() == expected
    assert type(picks.rows) is type(make(texts))
    assert [str(text) for text in picks.rows] == [texts[index] for index in expected]


def test_paths_are_read_by_the_command_and_their_rows_on_first_use(shops, pixels):
    shops[:30].to_csv("a.csv", index=False)
    shops[30:].to_csv("b.csv", index=False)
    expected = result_of("select", "a.csv", "b.csv", "-k", 4)
    picks = blockpick.select([Path("a.csv"), Path("b.csv")], 4)
    assert (picks.indices.tolist(), picks.ids) == (expected["indexes"], expected["selected"])
    assert picks.rows == shops.iloc[picks.indices].to_dict("records")

    np.save("pixels.npy", pixels)
    picks = blockpick.select("pixels.npy", 4, labels=np.arange(300) % 2, per={"label": 2})
    assert np.array_equal(picks.rows, pixels[picks.indices])

    picks = blockpick.select("a.csv", 4, vectors=pixels[:30])
    shops[1:].to_csv("a.csv", index=False)
    with pytest.raises(blockpick.InputError, match="has changed since"):
        picks.rows  # noqa: B018


def test_vectors_beside_a_table_and_labels_beside_an_array(digits, pixels):
    digits[["label"]].to_csv("labels.csv", index=False)
    np.save("pixels.npy", pixels)
    expected = result_of("select", "labels.csv", "--vectors", "pixels.npy", "--per", "label=2")["indexes"]
    table, labels = digits[["id", "label"]], digits["label"]
    calls = [
        *[(table, {"vectors": form}) for form in (pixels, "pixels.npy", pd.Series(list(pixels)), pl.DataFrame(pixels))],
        *[
            (pixels, {"labels": form})
            for form in (labels, labels.tolist(), table[["label"]], labels.to_numpy()[:, None])
        ],
        ([Path(f"{row}.png") for row in range(300)], {"vectors": pixels, "labels": labels.astype(str)}),
    ]
    for data, keywords in calls:
        assert blockpick.select(data, per={"label": 2}, **keywords).indices.tolist() == expected
    assert blockpick.select(pixels, labels=labels.rename("digit"), per={"digit": 2}).indices.tolist() == expected


def test_cells_of_every_type_arrive_as_pyarrow_would_write_them():
    times = pd.to_datetime(["2020-01-01 10:00:00.000000001", None, "1960-03-04 00:00:00.000000000"])
    frame = pd.DataFrame(
        {
            "x": [1.0, 2.0, 4.0],
            "gaps": [1.5, np.nan, -0.25],
            "whole": pd.array([2**62 + 1, None, -3], "Int64"),
            "unsigned": np.array([2**64 - 1, 0, 7], np.uint64),
            "flag": pd.array([True, None, False]),
            "category": pd.Categorical(["b", None, "a"]),
            "text": pd.Series(["=1+1", None, 'é "\n😀'], dtype=object),
            "time": times,
            "zoned": times.tz_localize("Asia/Tokyo"),
            "duration": pd.to_timedelta([90, None, 3], "s"),
            "day": [datetime.date(2020, 2, 29), None, datetime.date(1, 1, 1)],
            "bytes": [b"\xff", None, b""],
            "tags": [["a", "b"], None, []],
            "vector": [np.array([0.1, 2], np.float32), None, np.array([3, 4], np.float32)],
            "chat": [[{"role": "user", "content": "hi"}], None, [{"role": "bot", "content": None}]],
        }
    )
    frame.to_feather("theirs.arrow")
    result_of("select", "theirs.arrow", "-k", 3, "--features", "x", "--output", "theirs.jsonl")
    blockpick.select(frame, 3, features="x", output="ours.jsonl")
    assert Path("ours.jsonl").read_text() == Path("theirs.jsonl").read_text()
    assert len(Path("ours.jsonl").read_bytes().splitlines()) == 3


def test_columns_that_arrow_has_no_type_for_do_not_stop_a_run():
    columns = {"x": [1.0, 2.0, 4.0], "nothing": [None] * 3, "image": [object()] * 3}
    odd = {"price": [decimal.Decimal("1.5"), 2, "3"], "huge": [2**70, 1, 2]}
    for data in (pd.DataFrame(columns | odd), pl.DataFrame(columns, schema_overrides={"image": pl.Object})):
        summary = blockpick.select(data, 2).summary
        assert '"nothing": empty' in summary
        assert '"image": nested records' in summary
        assert ('"x", "price", "huge"' in summary) == isinstance(data, pd.DataFrame)


def test_masked_numbers_are_empty_cells(pixels):
    masked = np.ma.masked_array(pixels.astype(int), mask=np.zeros_like(pixels))
    masked[0, 5] = np.ma.masked
    with pytest.warns(blockpick.BlockpickWarning, match="1 row dropped"):
        picks = blockpick.select(masked, 5, empty_cells="drop")
    assert (picks.indices - 1).tolist() == blockpick.select(pixels[1:], 5).indices.tolist()


class TestPandasIndex:
    def test_indices_are_positions_and_the_index_is_no_feature(self, shops):
        plain = shops.drop(columns="name")
        expected = blockpick.select(plain, 6).indices.tolist()
        hours = pd.date_range("2020", periods=60, freq="h", tz="Europe/Paris")
        for index in (pd.Index(np.arange(60)[::-1] ** 2), pd.Index(shops["name"]), hours):
            picks = blockpick.select(plain.set_axis(index), 6)
            assert picks.indices.tolist() == expected
            assert picks.ids == index[expected].tolist() == picks.rows.index.tolist()
            others = blockpick.select(plain.set_axis(index), 6, include=[index[7]], exclude=picks.ids[:2])
            assert others.indices[0] == 7
            assert not set(others.indices) & set(expected[:2])

    def test_an_index_that_repeats_gives_way_to_positions(self, shops):
        picks = blockpick.select(shops.drop(columns="name").set_axis([0, 1] * 30), 6)
        assert picks.ids == picks.indices.tolist()

    def test_a_column_of_ids_comes_before_the_numbers_that_a_filter_leaves(self, shops):
        some = shops.rename(columns={"name": "id"})[5:]
        picks = blockpick.select(some, 3)
        assert picks.ids == some["id"].iloc[picks.indices].tolist()

    def test_a_constraint_can_name_a_level(self, shops):
        picks = blockpick.select(shops.set_index(["town", "name"]), per={"town": 1})
        assert sorted(picks.rows.index.get_level_values("town")) == ["x", "y", "z"]

    def test_an_array_of_positions_gets_a_warning_where_ids_differ(self, shops):
        plain, positions = shops.drop(columns="name"), np.array([1, 2])
        for frame in (plain[::-1], plain.assign(id=range(1, 61))):
            with pytest.warns(blockpick.BlockpickWarning, match="not the rows' positions"):
                blockpick.select(frame, 3, exclude=positions)
        # Any other warning is an error in these tests.
        assert blockpick.select(plain.assign(id=range(60)), 2, include=positions).ids in ([1, 2], [2, 1])
