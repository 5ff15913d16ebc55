"""Solves a job on a small table exactly, as a mixed-integer program for HiGHS, and checks picks on the same job."""

import csv
import json
import time
from pathlib import Path

import numpy as np
from instances import Numbers, Request, distances_km
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp

EARTH_KM = 6371
Table = list[dict[str, str]]


def column(rows: Table, name: str) -> Numbers:
    return np.array([row[name] for row in rows], float)


def entries_of(rows: Table, objective: Request) -> Numbers:
    """What each row gives each term. The value of a set is the sum of each term's best entry."""
    if objective["type"] == "coverage":
        words = [set(row[objective["items"]].split()) for row in rows]
        return np.array([[word in some for some in words] for word in sorted(set().union(*words))], float)
    places = np.column_stack([column(rows, name) for name in objective["features"]])
    distances = distances_km(places, places, EARTH_KM)
    weights = column(rows, objective["weight"])[:, None]
    if "radius" in objective:
        return weights * (distances <= objective["radius"])
    is_near = distances <= np.sort(distances)[:, objective["neighbors"] - 1, None]
    return weights * is_near * np.exp(-distances / objective["scale"])


def limits_of(rows: Table, constraints: list[Request]) -> list[tuple[Numbers, float, float]]:
    """Each limit as what each row counts towards it, and the least and the most that the picks may add up to."""
    limits = []
    for constraint in constraints:
        if constraint["type"] == "partition":
            groups = np.array([row[constraint["by"]] for row in rows])
            amounts = [(groups == group) * 1.0 for group in np.unique(groups)]
        else:
            amounts = [column(rows, constraint["cost"]) if "cost" in constraint else np.ones(len(rows))]
        limits += [(some, constraint.get("min", 0), constraint["max"]) for some in amounts]
    return limits


def exact(request: Request) -> Request:
    """Returns HiGHS's value, bound and time, and the value of `picks`. It fails if they break a limit."""
    job = json.loads(Path(request["job"]).read_text())
    with (Path(request["job"]).parent / job["input"]["path"]).open() as file:
        rows = list(csv.DictReader(file))
    entries, limits = entries_of(rows, job["objective"]), limits_of(rows, job["constraints"])
    picks = [place for place, row in enumerate(rows) if row["id"] in request["picks"]]
    assert all(least <= amounts[picks].sum() <= most + 1e-6 for amounts, least, most in limits)

    # A term earns each step up between two of its entries if a picked row reaches the higher one.
    steps, reaching = [], []
    for line in entries:
        levels = np.unique(line[line > 0])
        steps += np.diff(levels, prepend=0).tolist()
        reaching.append(sparse.csr_array((line >= levels[:, None]) * -1.0))
    earned = sparse.hstack([sparse.vstack(reaching), sparse.eye_array(len(steps))])
    amounts, least, most = (np.array(some) for some in zip(*limits, strict=True))
    started = time.perf_counter()
    solved = milp(
        np.concatenate([np.zeros(len(rows)), -np.array(steps)]),
        integrality=np.arange(earned.shape[1]) < len(rows),
        bounds=Bounds(0, 1),
        constraints=[
            LinearConstraint(earned, ub=0),
            LinearConstraint(np.pad(amounts, [(0, 0), (0, len(steps))]), least, most),
        ],
        options={"time_limit": request["seconds"]},
    )
    return {
        "best": -solved.fun,
        "bound": -solved.mip_dual_bound,
        "seconds": time.perf_counter() - started,
        "ours": float(entries[:, picks].max(1).sum()),
    }
