"""The Python side of the benchmarks.

    peers.py select JOB CONFIGURATION    a peer's picks for one of our job files
    peers.py evaluate JOB PICKS...       the value of each JSON list of rows, in 64-bit arithmetic
    peers.py product ROWS COLUMNS        the GFLOP/s of NumPy's float32 matrix product

Each prints JSON. A library is imported only where it is used, so that no peer pays for another's.
"""

import json
import resource
import sys
import time
from typing import Any

import numpy as np

EARTH_RADIUS_KM = 6371


def unit_vectors(path: str, kind: type) -> np.ndarray:
    vectors = np.load(path).astype(kind, copy=False)
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True)


def geo_graph(job: dict[str, Any]) -> Any:
    """A sparse matrix with a row for each place to represent."""
    from scipy.sparse import csr_matrix
    from scipy.spatial import cKDTree

    objective, path = job["objective"], job["input"]["path"]
    with open(path, encoding="utf-8") as table:
        header = table.readline().strip().split(",")
    columns = [header.index(name) for name in objective["features"]]
    latitude, longitude = np.radians(np.loadtxt(path, delimiter=",", skiprows=1, usecols=columns)).T
    points = np.c_[np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    chords, rows = cKDTree(points).query(points, k=objective["neighbors"], workers=-1)
    similarity = np.exp(-2 * EARTH_RADIUS_KM * np.arcsin(np.minimum(1, chords / 2)) / objective["scale"])
    starts = np.arange(0, rows.size + 1, objective["neighbors"])
    return csr_matrix((similarity.ravel(), rows.ravel(), starts), shape=(len(points), len(points)))


def similarities(job: dict[str, Any], kind: type) -> Any:
    """Both peers are fastest when given these, and apricot's own cosine is another function."""
    if "vectors" not in job["objective"]:
        return geo_graph(job)
    vectors = unit_vectors(job["objective"]["vectors"], kind)
    matrix = vectors @ vectors.T.copy()
    return np.maximum(matrix, 0, out=matrix)


def apricot(matrix: Any, picks: int, optimizer: str) -> dict[str, Any]:
    from apricot import FacilityLocationSelection
    from numba.core import event

    # apricot reads a row as a candidate.
    by_candidate = matrix if isinstance(matrix, np.ndarray) else matrix.T.tocsr()
    compiling = event.TimingListener()
    with event.install_listener("numba:compile", compiling):
        found = FacilityLocationSelection(picks, metric="precomputed", optimizer=optimizer).fit(by_candidate)
    return {"picks": found.ranking.tolist(), "compileSeconds": compiling.duration}


def submodlib(matrix: Any, picks: int, optimizer: str) -> dict[str, Any]:
    from submodlib import FacilityLocationFunction

    if isinstance(matrix, np.ndarray):
        settings = {"mode": "dense", "separate_rep": False, "pybind_mode": "array32"}
    else:
        settings = {"mode": "sparse", "num_neighbors": int(matrix.indptr[1])}
    function = FacilityLocationFunction(n=matrix.shape[0], sijs=matrix, **settings)
    return {"picks": [row for row, _ in function.maximize(picks, optimizer=optimizer, show_progress=False)]}


def select(job: dict[str, Any], configuration: str) -> dict[str, Any]:
    peer, optimizer = configuration.split(":")
    # Each gets the type that it works in, so that it makes no converted copy.
    run, kind = {"apricot": (apricot, np.float64), "submodlib": (submodlib, np.float32)}[peer]
    found = run(similarities(job, kind), job["constraints"][0]["max"], optimizer)
    return {**found, "peakKb": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss}


def evaluate(job: dict[str, Any], *files: str) -> list[float]:
    sets = [read_json(file) for file in files]
    if "vectors" not in job["objective"]:
        graph = geo_graph(job).tocsc()
        return [float(graph[:, picks].max(axis=1).sum()) for picks in sets]
    if "neighbors" in job["objective"]:
        return on_exact_neighbours(job["objective"], sets)
    vectors = unit_vectors(job["objective"]["vectors"], np.float64)
    return [float(np.maximum(0, (vectors @ vectors[picks].T).max(axis=1)).sum()) for picks in sets]


def on_exact_neighbours(objective: dict[str, Any], sets: list[list[int]]) -> list[float]:
    """A row's best pick counts if fewer than `neighbors` rows are nearer. In 32 bits, for its size."""
    vectors = unit_vectors(objective["vectors"], np.float32)
    values = np.zeros(len(sets))
    for start in range(0, len(vectors), 500):
        block = vectors[start : start + 500] @ vectors.T
        for i, picks in enumerate(sets):
            best = block[:, picks].max(axis=1)
            nearer = np.array([np.count_nonzero(line > bar) for line, bar in zip(block, best)])
            values[i] += np.maximum(0, best[nearer < objective["neighbors"]]).sum(dtype=np.float64)
    return values.tolist()


def product(rows: int, columns: int) -> float:
    """The best of several, into an array that exists."""
    first, second = np.random.default_rng(1).standard_normal((2, rows, columns), dtype=np.float32)
    out = np.zeros((rows, rows), np.float32)
    seconds = []
    for _ in range(10):
        started = time.perf_counter()
        np.matmul(first, second.T, out=out)
        seconds.append(time.perf_counter() - started)
    return 2 * rows * rows * columns / min(seconds) / 1e9


def read_json(path: str) -> Any:
    with open(path, encoding="utf-8") as file:
        return json.load(file)


if __name__ == "__main__":
    command, subject, *rest = sys.argv[1:]
    if command == "product":
        answer = product(int(subject), int(rest[0]))
    else:
        answer = {"select": select, "evaluate": evaluate}[command](read_json(subject), *rest)
    print(json.dumps(answer))
