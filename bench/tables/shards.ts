/** The time of 1,000 Parquet files, against one file with the same rows. */
import { join } from "node:path";
import { indexes } from "../../src/shared/arrays.ts";
import { measureCommand, median } from "../measure.ts";
import { answerOf } from "../python.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { DATA, VEGA } from "../workloads.ts";

const SHARDS = 1000;

const FLIGHTS = join(VEGA, "flights-3m.parquet");
const TABLES: [name: string, rows: number, source?: string][] = [
  ["flights", 10_000, FLIGHTS],
  ["flights", 100_000, FLIGHTS],
  ["flights", 1_000_000, FLIGHTS],
  ["embeddings", 100_000],
];

export function shardRows(): void {
  printHeader(["table", "rows", "one file, s", "1,000 files, s", "ratio"]);
  for (const [name, rows, source] of TABLES) {
    const [whole, folder] = [".parquet", ""].map((ending) => join(DATA, `${name}-${rows}${ending}`));
    answerOf("tables", ["write_shards"], {
      input: JSON.stringify({ source, rows, shards: SHARDS, whole, folder }),
    });
    const pairs = indexes(5).map(() =>
      [whole, folder].map((path) => measureCommand(["select", path, "-k", "100"])),
    );
    const [one, many] = [0, 1].map((i) => median(pairs, (pair) => pair[i].seconds));
    const count = rows.toLocaleString("en");
    printRow([name, count, ...[one, many, many / one].map((figure) => figure.toFixed(2))]);
    target(
      String(pairs[0][0].indexes) === String(pairs[0][1].indexes),
      `${name}, ${count} rows: the same picks`,
    );
    target(many <= 1.5 * one, `${name}, ${count} rows: 1,000 files take at most 1.5 times as long`);
  }
}
