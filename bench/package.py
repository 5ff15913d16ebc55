"""Times the Python package against the command. docs/benchmarks.md has the figures. Run it with `npm run bench:python`."""

import json
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import blockpick
import numpy as np
import pandas as pd
import polars as pl

ROWS, COLUMNS, PICKS, CLUSTERS = 100_000, 384, 1000, 300
REPEATS = 7
TARGET_SECONDS = 0.5
WHEEL_COMMAND = [str(Path(sys.executable).with_name("blockpick"))]
NPM_COMMAND = ["node", "dist/cli/main.js"]


def embeddings() -> np.ndarray:
    rng = np.random.default_rng(1)
    centres = rng.standard_normal((CLUSTERS, COLUMNS))
    return centres[rng.integers(CLUSTERS, size=ROWS)] + rng.standard_normal((ROWS, COLUMNS))


def compare(name: str, data: Any, path: Path, has_target: bool) -> bool:
    """Runs each way in turn, several times over, and prints their median times. Returns whether it met its target."""

    def command(start: list[str]) -> list[int]:
        arguments = ["select", str(path), "-k", str(PICKS), "--json", "--out", str(path.with_suffix(".out"))]
        return json.loads(subprocess.run([*start, *arguments], capture_output=True, check=True).stdout)["indexes"]

    ways: list[Callable[[], list[int]]] = [
        lambda: blockpick.select(data, PICKS, progress=False).indices.tolist(),
        lambda: command(WHEEL_COMMAND),
        lambda: command(NPM_COMMAND),
    ]
    times: list[list[float]] = [[] for _ in ways]
    picks = set()
    for repeat in range(REPEATS):
        for turn in range(len(ways)):
            way = (repeat + turn) % len(ways)
            started = time.perf_counter()
            picks.add(tuple(ways[way]()))
            times[way].append(time.perf_counter() - started)
    if len(picks) > 1:
        raise SystemExit(f"{name}: the picks differ")
    # Runs that follow each other see the same load on the machine, so their difference varies less than their times.
    extra = max(statistics.median(np.subtract(times[0], others)) for others in times[1:])
    is_met = extra <= TARGET_SECONDS or not has_target
    cells = [name, *(f"{seconds:.2f} s" for seconds in (*map(statistics.median, times), extra))]
    print(f"| {' | '.join(cells)} |{'' if is_met else f' MISSED: at most {TARGET_SECONDS} s'}", flush=True)
    return is_met


def main() -> None:
    os.environ["BLOCKPICK_CACHE"] = "off"
    doubles = embeddings()
    singles = doubles.astype(np.float32)
    print(f"{PICKS:,} picks from {ROWS:,} rows of {COLUMNS} numbers, as the median of {REPEATS} runs\n")
    print("| data | `select` | the wheel's command | the npm command | extra time of `select` |")
    print("| --- | --- | --- | --- | --- |")
    with tempfile.TemporaryDirectory() as folder:
        array, table = Path(folder, "vectors.npy"), Path(folder, "table.arrow")
        met = []
        for name, data in (("float32 array", singles), ("float64 array", doubles)):
            np.save(array, data)
            met.append(compare(name, data, array, has_target=True))
        frame = pl.DataFrame({"embedding": singles})
        frame.write_ipc(table, record_batch_size=4096)
        compare("Polars column of arrays", frame, table, has_target=False)
        compare("pandas column of arrays", pd.DataFrame({"embedding": list(singles)}), table, has_target=False)
    sys.exit(not all(met))


main()
