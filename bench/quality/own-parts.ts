/** The parts of bench:quality that compare blockpick with itself: the reduced method with dense greedy, and sizes. */

import { resolve } from "node:path";
import { indexes } from "../../src/shared/arrays.ts";
import { draws } from "../../src/shared/random.ts";
import { formatNumber } from "../../src/shared/wording.ts";
import { measure, measureCommand, median, type Run } from "../measure.ts";
import { relocatedJob } from "../relocate.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { largestCities, PLACES_OBJECTIVE, places, writeJob } from "../workloads.ts";
import { gloveArray, wideArray } from "./data.ts";

/** Ten groups of uneven size, and five rare ones of about 20 rows each. */
function groupsOf(rowCount: number): string[] {
  const [rare, common] = [draws(1, 5), draws(1, 6)];
  return indexes(rowCount).map((row) =>
    rare(row) * rowCount < 100 ? `rare${row % 5}` : `common${Math.floor(10 * common(row) * common(row))}`,
  );
}

/** Jobs whose matrix of all pairs is near the largest that is built unasked. */
const FORCED: Record<string, () => string> = {
  glove() {
    const objective = {
      type: "facility-location",
      vectors: resolve(gloveArray(20_000)),
      similarity: "cosine",
    };
    return writeJob(
      "forced",
      groupsOf(20_000).map((group, id) => ({ id, group })),
      objective,
      [],
    );
  },
  cities() {
    const groups = groupsOf(8000);
    const rows = largestCities()
      .slice(0, groups.length)
      .map((city, row) => ({ ...city, group: groups[row] }));
    return writeJob("forced", rows, { ...PLACES_OBJECTIVE, scale: 500, neighbors: undefined }, []);
  },
};

export function forcedRows(): void {
  console.log("\nThe reduced method, forced by `search: approximate`, against greedy on all pairs\n");
  printHeader(["data", "quotas", "picks", "dense greedy", "reduced", "of dense"], 2);
  for (const [name, make] of Object.entries(FORCED)) {
    const job = make();
    const { objective } = relocatedJob(job) as { objective: object };
    for (const count of [20, 150]) {
      const quotas = {
        none: [],
        "at most a tenth": [{ type: "partition", by: "group", max: count / 10 }],
        "a minimum, rare groups too": [{ type: "partition", by: "group", min: Math.floor(count / 20) }],
      };
      for (const [kind, more] of Object.entries(quotas)) {
        const constraints = [{ type: "cardinality", max: count }, ...more];
        const dense = measure(job, {
          constraints,
          objective: { ...objective, neighbors: "all" },
          algorithm: { type: "lazy-greedy" },
        });
        const reduced = measure(job, { constraints, objective: { ...objective, search: "approximate" } });
        const share = reduced.value / dense.value;
        printRow([
          name,
          kind,
          `${count}`,
          formatNumber(dense.value),
          formatNumber(reduced.value),
          `${(100 * share).toFixed(2)}%`,
        ]);
        target(
          reduced.graph?.kind === "reduced" && share >= 0.995,
          `${name}, ${count} picks, quotas ${kind}: 99.5% of dense greedy`,
        );
      }
    }
  }
}

const SCALED: Record<string, { sizes: number[]; make(rows: number): string }> = {
  places: { sizes: [800, 8000, 80_000, 800_000], make: (rows) => places(rows).replace(/json$/, "csv") },
  wide: { sizes: [1300, 13_000, 130_000], make: wideArray },
  "wide, larger": { sizes: [100_000, 1_000_000], make: wideArray },
};

export function scalingRows(): void {
  console.log("\nTen times the rows, with 100 picks\n");
  printHeader(["data", "method", "rows", "seconds", "MB"], 2);
  for (const [name, { sizes, make }] of Object.entries(SCALED)) {
    let last: Pick<Run, "seconds" | "peakMb"> | undefined;
    for (const rows of sizes) {
      const path = make(rows);
      const runs = indexes(rows < 500_000 ? 3 : 1).map(() => measureCommand(["select", path, "-k", "100"]));
      const [seconds, peakMb] = [median(runs, (run) => run.seconds), median(runs, (run) => run.peakMb)];
      printRow([name, `${runs[0].graph?.kind}`, formatNumber(rows), seconds.toFixed(1), peakMb.toFixed(0)]);
      if (last) {
        const [time, memory] = [seconds / last.seconds, peakMb / last.peakMb];
        const figures = `${time.toFixed(1)} times the time (at most 12), and ${memory.toFixed(1)} times the memory (at most 10)`;
        target(time <= 12 && memory <= 10, `${name}, ${formatNumber(rows)} rows: ${figures}`);
      }
      last = { seconds, peakMb };
    }
  }
}
