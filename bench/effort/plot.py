"""Draws the chart of value against rounds."""

import matplotlib
from instances import Request
from matplotlib.figure import Figure


def plot(request: Request) -> Request:
    """`lines` and `marks` have points of rounds and a fraction of greedy's value, by their labels."""
    matplotlib.rcParams.update({"svg.fonttype": "none", "svg.hashsalt": "rounds"})
    figure = Figure(figsize=(7, 4), layout="constrained")
    axes = figure.subplots()
    for label, points in request["lines"].items():
        counts, shares = zip(*points, strict=True)
        axes.plot(counts, [100 * share for share in shares], "o-", label=label, markersize=4)
    for label, (rounds, share) in request["marks"].items():
        axes.plot(rounds, 100 * share, "kx", label=label)
    axes.set(xlabel="rounds", ylabel="% of greedy's value", xlim=(0, None), ylim=(94, 100.5))
    axes.grid(alpha=0.3)
    axes.legend(loc="lower right")
    figure.savefig(request["to"], metadata={"Date": None, "Creator": None})
    return {}
