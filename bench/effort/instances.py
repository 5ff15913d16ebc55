"""Reads the public instances, writes them as blockpick's input, and scores picks on them."""

from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import shortest_path

Request = dict[str, Any]
Numbers = NDArray[np.float64]


def distances_km(places: Numbers, others: Numbers, earth_km: float) -> Numbers:
    """The great-circle distance between each place and each other one, by the haversine formula."""
    first, second = np.radians(places)[:, None], np.radians(others)[None]
    north, east = np.moveaxis(np.sin((first - second) / 2) ** 2, 2, 0)
    return 2 * earth_km * np.arcsin(np.sqrt(north + np.cos(first[..., 0]) * np.cos(second[..., 0]) * east))


def read_places(path: str) -> tuple[Numbers, Numbers]:
    """A maximal covering instance: each place's latitude and longitude, and its demand."""
    places, demands = Path(path).read_text().split("NODE_COORD_SECTION")[1].split("DEMAND_SECTION")
    return np.array(places.split(), float).reshape(-1, 2), np.array(demands.replace("EOF", "").split(), float)


def read_network(path: str) -> tuple[Numbers, int]:
    """A p-median instance: the shortest path between each two nodes, and p. Of a repeated edge the last counts."""
    (nodes, _, picks), *edges = np.loadtxt(path, int)
    lengths = np.zeros((nodes, nodes))
    for source, target, length in edges:
        lengths[source - 1, target - 1] = lengths[target - 1, source - 1] = length
    return shortest_path(lengths), int(picks)


def read_graph(path: str) -> tuple[int, NDArray[np.int64]]:
    """A Gset graph: its number of nodes, and each edge's two ends, from 0, and weight."""
    return int(Path(path).read_text().split()[0]), np.loadtxt(path, int, skiprows=1) - [1, 1, 0]


def read_influence(path: str) -> sparse.csr_array:
    """The probability that each node covers each other: 1 for itself, and 0.01 for a neighbour."""
    names, ends = np.unique(np.loadtxt(path, int, delimiter=",", skiprows=1), return_inverse=True)
    ends = ends.reshape(-1, 2)
    ends = ends[ends[:, 0] != ends[:, 1]]
    edges = sparse.csr_array((np.ones(len(ends)), tuple(ends.T)), shape=(len(names), len(names)))
    return sparse.csr_array(0.01 * (edges + edges.T > 0) + sparse.eye_array(len(names)))


def write(request: Request) -> Request:
    """Writes the files whose names start with `to`."""
    kind, path, to = request["kind"], request["path"], request["to"]
    if kind == "covering":
        np.savetxt(f"{to}.csv", np.column_stack(read_places(path)), "%.10g", ",", header="lat,lon,demand", comments="")
    elif kind == "median":
        distances, picks = read_network(path)
        np.save(f"{to}.npy", distances)
        return {"picks": picks}
    elif kind == "cut":
        nodes, edges = read_graph(path)
        np.savetxt(f"{to}.csv", np.arange(nodes), "%d", header="id", comments="")
        np.savetxt(f"{to}-edges.csv", edges, "%d", ",", header="source,target,weight", comments="")
    else:
        sparse.save_npz(f"{to}.npz", read_influence(path))
    return {}


def score(request: Request) -> float:
    """The demand covered, the total distance, the weight of the cut, or the expected number of nodes reached."""
    kind, path, picks = request["kind"], request["path"], request["picks"]
    if kind == "covering":
        places, demands = read_places(path)
        nearest = distances_km(places, places[picks], request["earthKm"]).min(1)
        return float(demands[nearest <= request["radiusKm"]].sum())
    if kind == "median":
        return float(read_network(path)[0][picks].min(0).sum())
    if kind == "cut":
        edges = read_graph(path)[1]
        return float(edges[np.isin(edges[:, 0], picks) != np.isin(edges[:, 1], picks), 2].sum())
    rows = read_influence(path)[picks].tocoo()
    missed = np.ones(rows.shape[1])
    np.multiply.at(missed, rows.col, 1 - rows.data)
    return float((1 - missed).sum())
