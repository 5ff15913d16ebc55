"""The farthest-point loop, and data and checks for the removal of near-duplicates."""

import csv
import time

import numpy as np
from instances import Request
from numpy.typing import NDArray

ROWS_AT_ONCE = 8192
CHECKED_PICKS = 2000


def farthest(request: Request) -> Request:
    """Picks from row 0 on, with one matrix-vector product for each pick."""
    started = time.perf_counter()
    rows = np.load(request["path"])
    lengths = np.einsum("ij,ij->i", rows, rows)
    nearest = np.full(len(rows), np.inf, np.float32)
    picks = []
    for _ in range(request["count"]):
        pick = int(nearest.argmax())
        picks.append(pick)
        squared = lengths - 2 * (rows @ rows[pick]) + lengths[pick]
        np.minimum(nearest, squared, out=nearest)
    return {"picks": picks, "seconds": time.perf_counter() - started}


def radius(request: Request) -> float:
    """The largest distance from a row to its nearest pick, in 64 bits."""
    rows = np.load(request["path"], "r")
    picks = rows[request["picks"]].astype(float)
    largest = 0.0
    for start in range(0, len(rows), ROWS_AT_ONCE):
        some = rows[start : start + ROWS_AT_ONCE].astype(float)
        squared = ((picks**2).sum(1) - 2 * some @ picks.T).min(1) + (some**2).sum(1)
        largest = max(largest, squared.max())
    return float(np.sqrt(largest))


def write_duplicates(request: Request) -> Request:
    """Replaces a fifth of an array's rows by noisy copies of others. A few rows get thousands of copies."""
    source = np.load(request["path"], "r")
    random = np.random.default_rng(1)
    rows = np.lib.format.open_memmap(request["to"], "w+", np.float32, source.shape)
    for start in range(0, len(rows), ROWS_AT_ONCE):
        some = np.array(source[start : start + ROWS_AT_ONCE])
        copies = np.flatnonzero(random.random(len(some)) < 0.2)
        originals = source[(len(rows) * random.random(len(copies)) ** 4).astype(int)]
        noise = random.uniform(0, 0.3, (len(copies), 1)) * originals.std()
        some[copies] = originals + noise * random.standard_normal(originals.shape)
        rows[start : start + ROWS_AT_ONCE] = some
    rows.flush()
    return {}


def check_duplicates(request: Request) -> Request:
    """Finds the largest cosine distance from a row to its pick, and counts the sampled picks too near another."""
    rows = np.load(request["path"], "r")
    with open(request["representatives"]) as file:
        chosen = np.array([line["representative"] for line in csv.DictReader(file)], int)

    def unit(places: NDArray[np.integer]) -> NDArray[np.float32]:
        some = rows[places]
        return some / np.linalg.norm(some, axis=1, keepdims=True)

    def blocks(places: NDArray[np.integer]) -> list[NDArray[np.integer]]:
        return np.array_split(places, len(places) // ROWS_AT_ONCE + 1)

    picks = np.unique(chosen)
    worst = max(1 - (unit(some) * unit(chosen[some])).sum(1).min() for some in blocks(np.arange(len(rows))))
    sample = unit(np.random.default_rng(1).choice(picks, CHECKED_PICKS, replace=False))
    near = sum((1 - sample @ unit(some).T < request["distance"]).sum(1) for some in blocks(picks))
    return {"worst": float(worst), "checked": CHECKED_PICKS, "tooNear": int((near > 1).sum())}
