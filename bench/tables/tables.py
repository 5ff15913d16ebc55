"""Scores picks from mixed tables and from text over all rows, beside random picks and k-means. It shares no code with blockpick.

Each command reads one JSON request from standard input, and prints one JSON answer.
"""

import json
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from numpy.typing import NDArray
from sklearn.cluster import KMeans, MiniBatchKMeans
from sklearn.feature_extraction.text import TfidfVectorizer

Request = dict[str, Any]
Picks = NDArray[np.integer]

RANDOM_SAMPLES = 100
ROWS_AT_ONCE = 4096


def read_table(path: str) -> pd.DataFrame:
    return pd.read_csv(path) if path.endswith(".csv") else pd.read_json(path, convert_dates=False)


def compare(distance: Callable[[Picks], float], rows: int, picks: Picks, k_means: Picks) -> Request:
    random = np.random.default_rng(0)
    ours = distance(picks)
    samples = np.array([distance(random.choice(rows, len(picks), replace=False)) for _ in range(RANDOM_SAMPLES)])
    return {
        "ours": ours,
        "kMeans": distance(k_means),
        "random": samples.mean(),
        "bestRandom": samples.min(),
        "beaten": int((ours < samples).sum()),
    }


def nearest_to_centres(model: Any, points: Any) -> Picks:
    """The row that is nearest to the centre of each cluster, among its own rows."""
    labels = model.fit_predict(points)
    picks = []
    for cluster in np.unique(labels):
        members = np.flatnonzero(labels == cluster)
        own = points[members]
        squares = np.asarray((own.multiply(own) if hasattr(own, "multiply") else own * own).sum(axis=1)).ravel()
        picks.append(members[np.argmin(squares - 2 * (own @ model.cluster_centers_[cluster]))])
    return np.array(picks)


def gower(request: Request) -> Request:
    """Gower's distance: a number counts by its range, a category as 0 or 1, and an empty cell does not count.

    With `fills`, an empty number is its column's median, and an empty category is one more category.
    """
    table = read_table(request["path"]).drop(columns=request["names"])
    for name in request["dates"]:
        table[name] = (pd.to_datetime(table[name], format="mixed") - pd.Timestamp(0)).dt.total_seconds()
    numbers = table.select_dtypes("number").astype(float)
    numbers = numbers.loc[:, numbers.max() > numbers.min()]
    categories = table.select_dtypes(exclude="number")
    if request["fills"]:
        numbers, categories = numbers.fillna(numbers.median()), categories.fillna("")
    scaled = ((numbers - numbers.min()) / (numbers.max() - numbers.min())).to_numpy(np.float32).T
    codes = [np.where(column.isna(), np.nan, pd.factorize(column)[0]).astype(np.float32) for _, column in categories.items()]

    def distance(picks: Picks) -> float:
        total, count = np.zeros((2, len(table), len(picks)), np.float32)
        for column in [*scaled, *codes]:
            apart = np.minimum(1, np.abs(column[:, None] - column[picks]))
            total += np.nan_to_num(apart)
            count += ~np.isnan(apart)
        return float(np.where(count > 0, total / np.maximum(count, 1), 1).min(axis=1).mean(dtype=np.float64))

    standardised = ((numbers - numbers.mean()) / numbers.std()).fillna(0)
    points = np.c_[standardised, pd.get_dummies(categories.astype(str))].astype(float)
    picks = np.array(request["picks"])
    return compare(distance, len(table), picks, nearest_to_centres(KMeans(len(picks), random_state=0), points))


def tf_idf(request: Request) -> Request:
    """One minus the cosine of scikit-learn's TF-IDF vectors, with its default settings."""
    vectors = TfidfVectorizer(dtype=np.float32).fit_transform(read_table(request["path"])[request["column"]].fillna(""))
    rows = vectors.shape[0]

    def distance(picks: Picks) -> float:
        chosen = vectors[picks].T.tocsr()
        best = [(vectors[start : start + ROWS_AT_ONCE] @ chosen).toarray().max(axis=1) for start in range(0, rows, ROWS_AT_ONCE)]
        return float(1 - np.concatenate(best).mean(dtype=np.float64))

    picks = np.array(request["picks"])
    model = (KMeans if rows <= 20_000 else MiniBatchKMeans)(len(picks), random_state=0)
    return compare(distance, rows, picks, nearest_to_centres(model, vectors))


def embeddings(rows: int) -> pa.Table:
    random = np.random.default_rng(0)
    vectors = random.normal(size=(500, 384))[random.integers(0, 500, rows)] + random.normal(size=(rows, 384))
    return pa.table({"embedding": pa.FixedSizeListArray.from_arrays(vectors.astype(np.float32).ravel(), 384)})


def write_shards(request: Request) -> None:
    """Writes the first rows of a Parquet file, or else made-up embeddings, as one file and as many."""
    rows, count = request["rows"], request["shards"]
    table = pq.read_table(request["source"]).slice(0, rows) if "source" in request else embeddings(rows)
    pq.write_table(table, request["whole"])
    Path(request["folder"]).mkdir(exist_ok=True)
    size = len(table) // count
    for shard in range(count):
        pq.write_table(table.slice(shard * size, size), f"{request['folder']}/train-{shard:05}-of-{count:05}.parquet")


if __name__ == "__main__":
    COMMANDS: dict[str, Callable[[Request], Any]] = {"gower": gower, "tf_idf": tf_idf, "write_shards": write_shards}
    print(json.dumps(COMMANDS[sys.argv[1]](json.load(sys.stdin))))
