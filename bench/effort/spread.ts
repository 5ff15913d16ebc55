/** `spread` against a NumPy loop, and the removal of near-duplicates among a million embeddings. */
import { existsSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { formatNumber } from "../../src/shared/wording.ts";
import { measureCommand, median } from "../measure.ts";
import { mnist, wideArray } from "../quality/data.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { DATA } from "../workloads.ts";
import { ask } from "./public-instances.ts";

const [PICKS, REPEATS] = [2000, 3];
const [ROWS, MIN_DISTANCE] = [1_000_000, 0.05];
/** The cosines of so many rows are computed in 16 bits. */
const PRECISION = 1e-4;

interface Timed {
  picks: number[];
  seconds: number;
}

export function spreadRows(): void {
  const { path } = mnist();
  const turns = Array.from({ length: REPEATS }, () => ({
    ours: measureCommand(["select", path, "-k", String(PICKS), "--objective", "spread"]),
    loop: ask<Timed>("farthest", { path, count: PICKS }),
  }));
  const [{ ours, loop }] = turns;
  const [radius, loopRadius] = [ours.selected.map(Number), loop.picks].map((picks) =>
    ask<number>("radius", { path, picks }),
  );
  const seconds = median(turns, (turn) => turn.ours.seconds);
  const loopSeconds = median(turns, (turn) => turn.loop.seconds);
  console.log();
  printHeader(["2,000 of 60,000 MNIST rows", "radius", "passes", "s"]);
  printRow(["blockpick", formatNumber(radius), String(ours.rounds), seconds.toFixed(1)]);
  printRow(["a NumPy loop", formatNumber(loopRadius), formatNumber(PICKS), loopSeconds.toFixed(1)]);
  const times = loopSeconds / seconds;
  target(
    radius <= 1.01 * loopRadius,
    `spread's radius is ${(radius / loopRadius).toFixed(4)} times that of a NumPy loop`,
  );
  target(times >= 10, `spread is ${times.toFixed(1)} times as fast as a NumPy loop, of at least 10`);
}

export function duplicateRows(): void {
  const [path, out] = [join(DATA, "duplicates.npy"), join(DATA, "duplicates-out")];
  if (!existsSync(path)) {
    ask("write_duplicates", { path: wideArray(ROWS), to: `${path}.part` });
    renameSync(`${path}.part`, path);
  }
  const run = measureCommand(
    ["select", path, "--min-distance", String(MIN_DISTANCE), "--representatives"],
    out,
  );
  const { worst, checked, tooNear } = ask<Record<"worst" | "checked" | "tooNear", number>>(
    "check_duplicates",
    {
      path,
      representatives: join(out, "representatives.csv"),
      distance: MIN_DISTANCE - PRECISION,
    },
  );
  rmSync(out, { recursive: true });
  console.log();
  printHeader(
    ["rows", "picks", "s", "peak MB", "farthest row from its pick", "sampled picks too near another"],
    0,
  );
  printRow([
    ...[ROWS, run.selected.length, Math.round(run.seconds), Math.round(run.peakMb)].map(formatNumber),
    worst.toFixed(5),
    `${tooNear} of ${formatNumber(checked)}`,
  ]);
  target(
    worst < MIN_DISTANCE + PRECISION,
    "every one of a million embeddings is within --min-distance of its pick",
  );
  target(
    run.spread?.approximate === true && run.warnings.length > 0,
    "the run says that its search is approximate",
  );
}
