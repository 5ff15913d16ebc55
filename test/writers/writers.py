"""Writes tables as pandas, Polars, DuckDB, PyArrow, NumPy and SciPy do, and reads ours back. Usage: writers.py FUNCTION ARG…"""

import datetime as dt
import gzip
import json
import sys
import uuid
import zipfile
from decimal import Decimal
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv
import pyarrow.dataset
import pyarrow.feather
import pyarrow.parquet as pq
import scipy.sparse
import zstandard

ROWS = 240


def frame(kind):
    random = np.random.default_rng(1)
    ids = {"id": [f"r{row:03}" for row in range(ROWS)]}
    if kind == "vectors":
        return pd.DataFrame({**ids, "embedding": list(random.normal(size=(ROWS, 40)).round(4))})
    if kind == "text":
        words = ["café", "river", "the", "of", "train", "late", "東京", "price", "blue", "again", "never", "small"]
        texts = [", ".join(random.choice(words, 6)) + ' "quoted"!' for _ in range(ROWS)]
        return pd.DataFrame({**ids, "review": texts, "stars": random.integers(1, 6, ROWS)})
    start = dt.datetime(2020, 1, 1)
    return pd.DataFrame(
        {
            **ids,
            "income": random.lognormal(10, 0.5, ROWS).round(2),
            "children": random.integers(0, 5, ROWS),
            "plan": random.choice(["basic", "plus", "pro, annual"], ROWS),
            "member": random.random(ROWS) < 0.4,
            "joined": [start + dt.timedelta(seconds=int(s)) for s in random.integers(0, 10**8, ROWS)],
            "label": random.integers(0, 2, ROWS),
        }
    )


def write_all(kind):
    """Writes one table in every way, and returns the names."""
    df = frame(kind)
    is_flat = kind != "vectors"
    lists = df if is_flat else df.assign(embedding=df.embedding.map(np.ndarray.tolist))
    table = pa.Table.from_pandas(df, preserve_index=False)
    polars = pl.from_arrow(table)

    for ending in ["csv", "csv.gz", "csv.zst", "csv.zip"]:
        lists.to_csv(f"pandas.{ending}", index=False)
    df.to_csv("pandas-index.csv")
    lists.to_csv("pandas.tsv", sep="\t", index=False)
    for orient in ["records", "split", "index", "columns", "table"]:
        lists.to_json(f"pandas-{orient}.json", orient=orient, indent=2 if orient == "index" else None, date_format="iso")
    lists.to_json("pandas.jsonl.zst", orient="records", lines=True, date_format="iso")
    df.to_parquet("pandas.parquet")
    df.to_parquet("pandas.parquet.gzip", compression="gzip")
    df.set_index(np.arange(ROWS) ** 2).to_parquet("pandas-index.parquet")
    df.to_feather("pandas.feather")
    lists.to_excel("pandas.xlsx", index=False)
    lists.to_excel("pandas-index.xlsx", engine="openpyxl")

    polars.write_json("polars.json")
    polars.write_ndjson("polars.ndjson")
    polars.write_parquet("polars.parquet")
    for codec in ["uncompressed", "lz4", "zstd"]:
        polars.write_ipc(f"polars-{codec}.arrow", compression=codec)
    polars.write_ipc_stream("polars.arrows")
    polars.write_excel("polars.xlsx")

    for name, how in [("csv", "csv"), ("csv.zst", "csv"), ("jsonl", "json"), ("json", "json, array"), ("parquet", "parquet")]:
        duckdb.from_arrow(table).query("t", f"copy t to 'duckdb.{name}' (format {how})")

    pq.write_table(table, "pyarrow.parquet", row_group_size=50, data_page_version="2.0")
    pq.write_table(table, "pyarrow-int96.parquet", use_deprecated_int96_timestamps=True, use_compliant_nested_type=False)
    pyarrow.feather.write_feather(table, "pyarrow.feather", compression="zstd", chunksize=70)
    with pa.ipc.new_stream("pyarrow.arrows", table.schema) as stream:
        stream.write_table(table, max_chunksize=33)
    pyarrow.dataset.write_dataset(table, "pyarrow-shards", format="parquet", max_rows_per_file=30, max_rows_per_group=30)
    if is_flat:
        polars.write_csv("polars.csv")
        pyarrow.csv.write_csv(table, "pyarrow.csv")
        df.to_csv("pandas-german.csv", sep=";", decimal=",", index=False)

    Path("no-ending-parquet").write_bytes(Path("polars.parquet").read_bytes())
    Path("misnamed-arrow.csv").write_bytes(Path("pandas.feather").read_bytes())
    Path("no-ending-json").write_bytes(zstandard.compress(Path("polars.json").read_bytes()))
    Path("packed.parquet.gz").write_bytes(gzip.compress(Path("pandas.parquet").read_bytes()))
    with zipfile.ZipFile("packed.zip", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.write("polars.ndjson", "data/table.ndjson")
        archive.writestr("README.md", "A table.")
        archive.writestr("__MACOSX/data/._table.ndjson", "\0")
    return sorted(path.name for path in Path().iterdir())


def typed_table():
    """A table with a null in every column that can have one."""

    def column(type, make):
        return pa.array([None if row % 7 == 3 else make(row) for row in range(40)], type)

    day = dt.datetime(2021, 3, 4, 5, 6, 7)
    pair = pa.struct([("a", pa.int32()), ("tags", pa.list_(pa.string())), ("d", pa.decimal128(30, 10))])
    return pa.table(
        {
            "x": pa.array(np.random.default_rng(2).normal(size=40)),
            "int8": column(pa.int8(), lambda row: row - 20),
            "uint32": column(pa.uint32(), lambda row: 2**32 - 1 - row),
            "int64": column(pa.int64(), lambda row: 2**62 + row),
            "uint64": column(pa.uint64(), lambda row: 2**64 - 1 - row),
            "float32": column(pa.float32(), lambda row: row / 7),
            "float64": column(pa.float64(), lambda row: [-0.0, float("inf"), 1e-300, row / 3][row % 4]),
            "bool": column(pa.bool_(), lambda row: row % 3 == 0),
            "text": column(pa.string(), lambda row: ["", "=1+1", "é\n東", "007"][row % 4]),
            "large text": column(pa.large_string(), str),
            "category": column(pa.string(), lambda row: "abc"[row % 3]).dictionary_encode(),
            "bytes": column(pa.binary(), lambda row: bytes([255, row, 0])),
            "fixed": column(pa.binary(16), lambda row: uuid.UUID(int=row).bytes),
            "decimal": column(pa.decimal128(38, 9), lambda row: Decimal(f"-12345678901234567890123456.78901{row:04}")),
            "date": column(pa.date32(), lambda row: day.date() - dt.timedelta(days=900 * row)),
            "time": column(pa.time64("us"), lambda row: dt.time(13, 30, row, 5)),
            "nanoseconds": column(pa.timestamp("ns"), lambda row: 1_600_000_000_123_456_789 + row),
            "zoned": column(pa.timestamp("us", "Europe/Paris"), lambda row: day + dt.timedelta(days=row)),
            "duration": column(pa.duration("ms"), lambda row: dt.timedelta(hours=5 * row)),
            "floats": column(pa.list_(pa.float32()), lambda row: [row / 3, None, 1][: row % 4]),
            "vector": pa.array([[row / 9, 1, 2] for row in range(40)], pa.list_(pa.float32(), 3)),
            "matrix": column(pa.list_(pa.list_(pa.int16())), lambda row: [[1, row], [], None][: row % 4]),
            "record": column(pair, lambda row: {"a": row if row % 2 else None, "tags": ["p", None][: row % 3], "d": Decimal("0.1234567891")}),
            "chat": column(pa.list_(pa.struct([("role", pa.string())])), lambda row: [{"role": "user"}, None][: row % 3]),
            "map": column(pa.map_(pa.int32(), pa.string()), lambda row: [(9, "z"), (row + 10, None)][: row % 3]),
            "nothing": pa.nulls(40),
        }
    ).replace_schema_metadata({"made by": "a test"})


def write_typed():
    table = typed_table()
    pq.write_table(table, "groups.parquet", row_group_size=13)
    pq.write_table(table, "int96.parquet", use_deprecated_int96_timestamps=True, store_schema=False)
    pyarrow.feather.write_feather(table, "table.feather", chunksize=13)
    plain = table.drop_columns(["map", "nothing"])
    pl.from_arrow(plain).write_parquet("polars.parquet")
    duckdb.from_arrow(plain).query("t", "copy (select *, uuid() as u from t) to 'duckdb.parquet'")
    Path("shards").mkdir()
    for shard in range(4):
        pq.write_table(table.slice(10 * shard, 10), f"shards/{shard}.parquet")
    return sorted(path.name for path in Path().iterdir())


def assert_same(ours, theirs):
    assert ours.schema.names == theirs.schema.names, ours.schema.names
    for name in theirs.schema.names:
        got, wanted = ours[name], theirs[name]
        assert got.type == wanted.type, f"{name}: {got.type} for {wanted.type}"
        assert repr(got.to_pylist()) == repr(wanted.to_pylist()), f"{name}: {got.to_pylist()} for {wanted.to_pylist()}"


def split_of(count):
    picks = json.loads(Path("out/result.json").read_text())["indexes"]
    return {"picked": picks, "rest": [row for row in range(count) if row not in picks]}


def check_parquet(name):
    """Checks picked.parquet and rest.parquet against the input, as PyArrow reads all three."""
    if name.endswith(".feather"):
        source = pyarrow.feather.read_table(name)
    elif name.endswith(".csv"):
        source = pyarrow.csv.read_csv(name)
        source = source.cast(pa.schema(f.with_type(pa.timestamp("us")) if pa.types.is_timestamp(f.type) else f for f in source.schema))
    elif name.endswith(".ndjson"):
        source = pa.Table.from_pylist([json.loads(line) for line in Path(name).read_text().splitlines()])
    else:
        source = pq.read_table(name)
    for part, rows in split_of(len(source)).items():
        ours = pq.read_table(f"{part}.parquet")
        assert_same(ours, source.take(rows))
        assert (ours.schema.metadata or {}).get(b"made by") == (source.schema.metadata or {}).get(b"made by")
        assert len(duckdb.read_parquet(f"{part}.parquet").to_arrow_table()) == len(rows)
    return len(source)


def write_hive():
    table = pa.Table.from_pandas(frame("mixed").sort_values(["label", "plan"]), preserve_index=False)
    pq.write_to_dataset(table, "pyarrow", partition_cols=["label", "plan"])
    pl.from_arrow(table).write_parquet("polars", partition_by=["label", "plan"])
    duckdb.from_arrow(table).query("t", "copy t to 'duckdb' (format csv, partition_by (label, plan))")
    for name, format in [("pyarrow", "parquet"), ("polars", "parquet"), ("duckdb", "csv")]:
        hive = pyarrow.dataset.partitioning(pa.schema([table.schema.field("label"), table.schema.field("plan")]), flavor="hive")
        pq.write_table(pyarrow.dataset.dataset(name, format=format, partitioning=hive).to_table(), f"{name}.parquet")


def check_hive():
    whole = pq.read_table("pyarrow.parquet")
    for part, rows in split_of(len(whole)).items():
        assert pq.read_table(f"{part}.parquet").to_pylist() == whole.take(rows).to_pylist()


def write_arrays():
    array = np.random.default_rng(3).normal(size=(60, 3, 4)).astype("f4")
    np.save("plain.npy", array.reshape(60, 12))
    np.save("images.npy", array)
    np.save("fortran.npy", np.asfortranarray(array.astype(">f8")))
    np.savez("stored.npz", y=np.arange(60), X=array)
    np.savez_compressed("compressed.npz", X=array, y=np.arange(60))
    np.savez("two.npz", train=array, test=array[:9])
    np.savetxt("numbers.txt", array.reshape(60, 12))
    np.savetxt("named.txt", array.reshape(60, 12), header=" ".join(f"v{i}" for i in range(12)))
    pd.DataFrame(array.reshape(60, 12)).to_json("values.json", orient="values", double_precision=15)
    Path("packed.npy.gz").write_bytes(gzip.compress(Path("images.npy").read_bytes()))
    Path("array").write_bytes(Path("plain.npy").read_bytes())
    counts = scipy.sparse.random(300, 5000, density=0.004, format="csr", random_state=4)
    counts.data -= 0.2
    for format in ["csr", "csc", "coo"]:
        scipy.sparse.save_npz(f"{format}.npz", counts.asformat(format))
    np.save("unpacked.npy", counts.toarray())


def check_arrays(name):
    source = np.load(name)
    source = source["X"] if name.endswith(".npz") else source
    for part, rows in split_of(len(source)).items():
        ours = np.load(f"{part}.npy")
        assert ours.dtype == source.dtype and np.array_equal(ours, source[rows])


def write_workbooks():
    df = frame("mixed")
    with pd.ExcelWriter("sheets.xlsx") as book:
        pd.DataFrame({"note": ["Read me"]}).to_excel(book, sheet_name="Notes", index=False)
        df.to_excel(book, sheet_name="Data", index=False, startrow=2)
        book.sheets["Data"].write(0, 0, "Customers of 2024")
    df.to_csv("plain.csv", index=False)
    with pd.ExcelWriter("far.xlsx") as book:
        df.head(3).to_excel(book, sheet_name="Data")
        book.sheets["Data"].write(1_000_000, 16_000, "stray")
    with zipfile.ZipFile("sheets.xlsx") as source, zipfile.ZipFile("bomb.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as bomb:
        for name in source.namelist():
            bomb.writestr(name, source.read(name) + b" " * (3 * 10**8 if name == "xl/sharedStrings.xml" else 0))
    with zipfile.ZipFile("bomb.csv.zip", "w", zipfile.ZIP_DEFLATED) as bomb:
        bomb.writestr("bomb.csv", b"x\n" + b"1\n" * 2**26)
    Path("bomb.csv.zst").write_bytes(zstandard.compress(b"x\n" + b"1\n" * 2**27))


def write_awkward():
    """Writes columns whose stored numbers are not their values, with the same table as CSV."""
    df = frame("mixed")[["id", "income", "children"]]
    timed = df.assign(opens=[dt.time(row % 24, 30) for row in range(ROWS)])
    timed.to_parquet("time.parquet")
    timed.to_csv("time.csv", index=False)
    table = pa.Table.from_pandas(df)
    amounts = [{"net": Decimal("12345678901234567890.123456789")}] * ROWS
    pq.write_table(table.append_column("amount", pa.array(amounts)), "nested-decimal.parquet")
    duckdb.from_arrow(table).query("t", "copy (select *, interval 14 month + interval 3 day as term from t) to 'interval.parquet'")


def write_small():
    """Writes a small valid file for each parser, and returns the names."""
    df = frame("mixed").head(8)
    rich = typed_table().select(["x", "category", "text", "decimal", "floats", "record", "map"]).slice(0, 8)
    pyarrow.feather.write_feather(rich, "plain.feather", compression="uncompressed")
    pyarrow.feather.write_feather(rich, "lz4.feather", compression="lz4")
    pl.from_pandas(df).write_ipc_stream("views.arrows")
    pq.write_table(rich, "table.parquet", store_schema=False)
    df.to_excel("table.xlsx", index=False)
    for ending in ["csv.zip", "csv.zst"]:
        df.to_csv(f"table.{ending}", index=False)
    for orient in ["split", "columns"]:
        df.to_json(f"{orient}.json", orient=orient, indent=1, date_format="iso")
    points = [{"id": row, "geometry": {"type": "Point", "coordinates": [row, row % 3]}} for row in range(5)]
    Path("points.geojson").write_text(json.dumps({"type": "FeatureCollection", "features": points}))
    df.assign(price=df.income.map("${:,.2f}".format), v=[f"(3,[0,2],[{row}.5,1])" for row in range(8)]).to_csv("cells.csv")
    chats = [json.dumps({"chat": [{"role": "user", "content": text}]}) for text in frame("text").review[:6]]
    Path("chats.jsonl").write_text("\n".join(chats))
    array = np.random.default_rng(5).normal(size=(6, 2, 2))
    np.save("array.npy", array)
    np.savez("stored.npz", X=array)
    scipy.sparse.save_npz("sparse.npz", scipy.sparse.csr_matrix(array.reshape(6, 4)))
    return sorted(path.name for path in Path().iterdir())


if __name__ == "__main__":
    print(json.dumps(globals()[sys.argv[1]](*sys.argv[2:])))
