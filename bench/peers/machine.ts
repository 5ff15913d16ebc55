/** How well blockpick uses the machine: its product against NumPy's, and its second thread. */
import { execFileSync, execSync } from "node:child_process";
import { usableKernels } from "../../src/kernels/index.ts";
import { indexes, sum } from "../../src/shared/arrays.ts";
import { formatNumber } from "../../src/shared/wording.ts";
import { measureCommand, median } from "../measure.ts";
import { answerOf } from "../python.ts";
import { wideArray } from "../quality/data.ts";

import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";

const PRODUCT = ["--import", "tsx", "bench/peers/product.ts"];
const ONE_THREAD = { OMP_NUM_THREADS: "1", OPENBLAS_NUM_THREADS: "1" };

/** The median of each of some measurements, which are made in turn. */
function inTurn(repeats: number, ...measurements: (() => number)[]): number[] {
  const turns = indexes(repeats).map(() => measurements.map((measure) => measure()));
  return measurements.map((_, i) => median(turns, (turn) => turn[i]));
}

export function productRows(): void {
  const names = usableKernels().map(({ name }) => name);
  console.log("\nBillion operations a second on one core, 2048 × 2048 rows\n");
  printHeader(["columns", "NumPy, float32", ...names], 0);
  for (const columns of ["128", "384"]) {
    const ownRate = (name: string) => (): number => {
      const env = { ...process.env, BLOCKPICK_KERNELS: name };
      return JSON.parse(
        execFileSync(process.execPath, [...PRODUCT, columns, "0.5"], { env, encoding: "utf8" }),
      ).best;
    };
    const rates = inTurn(
      3,
      () => answerOf<number>("peers", ["product", "2048", columns], { env: ONE_THREAD }),
      ...names.map(ownRate),
    );
    printRow([columns, ...rates.map((rate) => rate.toFixed(0))]);
    const ratio = rates[1] / rates[0];
    target(
      ratio >= 1.5,
      `${columns} columns: the product is ${ratio.toFixed(2)} times NumPy's, of at least 1.5`,
    );
  }
}

/** The total rate of the bare kernel in several processes at once. */
function kernelRate(processes: number): number {
  const commands = indexes(processes).map(() => `"${process.execPath}" ${PRODUCT.join(" ")} 384 2 &`);
  const lines = execSync(`${commands.join(" ")} wait`, { encoding: "utf8" })
    .trim()
    .split("\n");
  return sum(lines.map((line) => JSON.parse(line).median));
}

export function threadRows(): void {
  console.log("\nThe speed-up from a second thread, with 1,000 picks\n");
  printHeader(["wide rows", "one thread, s", "two threads, s", "speed-up", "the bare kernel's"], 0);
  for (const rows of [100_000, 1_000_000]) {
    const args = ["select", wideArray(rows), "-k", "1000", "--similarity", "cosine", "--workers"];
    const seconds = ["1", "2"].map((workers) => () => measureCommand([...args, workers]).seconds);
    const [one, two, alone, together] = inTurn(
      3,
      ...seconds,
      () => kernelRate(1),
      () => kernelRate(2),
    );
    printRow([
      formatNumber(rows),
      ...[one, two, one / two, together / alone].map((value) => value.toFixed(2)),
    ]);
    const share = (100 * (one / two)) / (together / alone);
    target(
      share >= 85,
      `${formatNumber(rows)} rows: a second thread gives ${share.toFixed(0)}% of the kernel's speed-up, of at least 85%`,
    );
  }
}
