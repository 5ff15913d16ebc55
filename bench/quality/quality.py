"""Runs the k-means rivals, and scores any tool's picks over all rows. It shares no code with blockpick.

Each command reads one JSON request from standard input, and prints one JSON answer.
"""

import json
import os
import resource
import sys
import threading
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

Request = dict[str, Any]
Rows = NDArray[np.floating]
Picks = NDArray[np.integer]

EARTH_RADIUS_KM = 6371
ROWS_AT_ONCE = 8192


def read_table(path: str) -> Any:
    import pandas as pd

    if path.endswith(".csv"):
        return pd.read_csv(path)
    return pd.read_json(path) if path.endswith(".json") else pd.read_parquet(path)


def read_rows(request: Request) -> Rows:
    """The rows, placed so that the nearest row in a straight line is the most similar one."""
    path: str = request["path"]
    if path.endswith(".npy"):
        rows = np.load(path).astype(np.float32, copy=False)
        rows /= np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows)), 1e-30)[:, None]
        return rows
    rows = read_table(path)[request["features"]].to_numpy(np.float64)
    if not request.get("geo"):
        return rows / rows.std(axis=0) if request.get("standardised") else rows
    latitude, longitude = np.radians(rows).T
    return np.c_[np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]


def mean_fit(request: Request, rows: Rows, picks: Picks) -> float:
    """The mean cosine to the nearest pick for embeddings, and the mean distance for a table."""
    chosen = rows[picks]
    starts = range(0, len(rows), ROWS_AT_ONCE)
    if request["path"].endswith(".npy"):
        best = [(rows[start : start + ROWS_AT_ONCE] @ chosen.T).max(axis=1) for start in starts]
        return float(np.concatenate(best).clip(0).mean(dtype=np.float64))
    halves = (chosen * chosen).sum(axis=1) / 2
    nearest = [(rows[start : start + ROWS_AT_ONCE] @ chosen.T - halves).argmax(axis=1) for start in starts]
    distances = np.linalg.norm(rows - chosen[np.concatenate(nearest)], axis=1)
    if request.get("geo"):
        distances = 2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, distances / 2))
    return float(distances.mean())


def faiss_picks(rows: Rows, count: int, seed: int) -> Picks:
    import faiss

    means = faiss.Kmeans(rows.shape[1], count, niter=20, spherical=True, seed=seed, min_points_per_centroid=1)
    means.train(rows)
    return faiss.knn(means.centroids, rows, 1, faiss.METRIC_INNER_PRODUCT)[1][:, 0]


def superkmeans_picks(rows: Rows, count: int, seed: int) -> Picks:
    """With its defaults, except that it takes every row where its usual sample would have fewer rows than centres."""
    import faiss
    from superkmeans import SuperKMeans

    fraction = 1.0 if count > 0.3 * len(rows) else None
    centres = SuperKMeans(count, rows.shape[1], angular=True, sampling_fraction=fraction).train(rows)
    return faiss.knn(centres, rows, 1, faiss.METRIC_INNER_PRODUCT)[1][:, 0]


def sklearn_picks(rows: Rows, count: int, seed: int) -> Picks:
    from sklearn.cluster import KMeans
    from sklearn.metrics import pairwise_distances_argmin

    return pairwise_distances_argmin(KMeans(count, n_init=1, random_state=seed).fit(rows).cluster_centers_, rows)


def random_picks(rows: Rows, count: int, seed: int) -> Picks:
    return np.random.default_rng(seed).choice(len(rows), count, replace=False)


RIVALS: dict[str, Callable[[Rows, int, int], Picks]] = {
    "faiss": faiss_picks,
    "superkmeans": superkmeans_picks,
    "scikit-learn": sklearn_picks,
    "random": random_picks,
}


def rival(request: Request) -> Request:
    """With `labels`, it runs the rival within each label, for an equal share of the picks."""
    started = time.perf_counter()
    rows = read_rows(request)
    labels = np.load(request["labels"]) if "labels" in request else np.zeros(len(rows))
    groups = [np.flatnonzero(labels == label) for label in np.unique(labels)]
    pick, count, seed = RIVALS[request["rival"]], request["picks"] // len(groups), request["seed"]
    picks = np.concatenate([group[pick(rows[group] if len(groups) > 1 else rows, count, seed)] for group in groups])
    seconds = time.perf_counter() - started
    return {"picks": picks.tolist(), "seconds": seconds, "fit": mean_fit(request, rows, picks)}


def race(request: Request) -> Request:
    """Only makes the picks, so that the whole process can be timed. After `seconds` it stops, with no picks."""

    def peak() -> Request:
        return {"peakKb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}

    def stop() -> None:
        print(json.dumps(peak()), flush=True)
        os._exit(0)

    timer = threading.Timer(request["seconds"], stop)
    timer.daemon = True
    timer.start()
    picks = RIVALS[request["rival"]](read_rows(request), request["picks"], request["seed"])
    return {"picks": picks.tolist(), **peak()}


def score(request: Request) -> Request:
    return {"fit": mean_fit(request, read_rows(request), np.array(request["picks"]))}


def accuracy(request: Request) -> Request:
    """The held-out accuracy of logistic regression that is trained on the picks alone."""
    from sklearn.linear_model import LogisticRegression

    picks = np.array(request["picks"])
    model = LogisticRegression(max_iter=1000)
    model.fit(np.load(request["path"])[picks] / 255, np.load(request["labels"])[picks])
    return {"accuracy": model.score(np.load(request["testPath"]) / 255, np.load(request["testLabels"]))}


def write_wide(request: Request) -> Request:
    """Made-up embeddings: 2,000 clusters of uneven size in 48 dimensions, mapped to 384, with noise."""
    random = np.random.default_rng(1)
    centres, mapping = random.standard_normal((2000, 48)), random.standard_normal((48, 384))
    shares = np.arange(1, 2001) ** -0.7
    rows = np.lib.format.open_memmap(request["path"], "w+", np.float32, (request["rows"], 384))
    for start in range(0, len(rows), ROWS_AT_ONCE):
        count = min(ROWS_AT_ONCE, len(rows) - start)
        hidden = centres[random.choice(2000, count, p=shares / shares.sum())] + random.normal(0, 0.8, (count, 48))
        rows[start : start + count] = hidden @ mapping + random.normal(0, 3, (count, 384))
    rows.flush()
    return {}


def write_mnist(request: Request) -> Request:
    """Converts one pair of MNIST's IDX files to .npy."""
    images = np.fromfile(f"{request['source']}-images-idx3-ubyte", np.uint8, offset=16)
    np.save(request["path"], images.reshape(-1, 784).astype(np.float32))
    np.save(request["labels"], np.fromfile(f"{request['source']}-labels-idx1-ubyte", np.uint8, offset=8))
    return {}


COMMANDS = {
    command.__name__: command for command in [rival, race, score, accuracy, write_wide, write_mnist]
}

if __name__ == "__main__":
    print(json.dumps(COMMANDS[sys.argv[1]](json.load(sys.stdin))))
