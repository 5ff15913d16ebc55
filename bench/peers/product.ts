/** Prints how many billion operations a second one core does, in the products of 2048 × 2048 pairs of rows of this many numbers. */
import { shortened } from "../../src/kernels/base/vectors.ts";
import { kernels } from "../../src/kernels/index.ts";
import { draws } from "../../src/shared/random.ts";

const [count, dimensions, seconds] = [2048, Number(process.argv[2]), Number(process.argv[3])];
const draw = draws(1, 0);
const values = new Float32Array(count * dimensions).map((_, at) => (draw(at) - 0.5) / Math.sqrt(dimensions));
const vectors = shortened({ count, dimensions, values });
const into = new Float32Array(count * count);

// From rows as they are stored to 32-bit scores in the caller's array, as NumPy's product gives.
const rates: number[] = [];
for (const end = performance.now() + 1000 * seconds; performance.now() < end; ) {
  const started = performance.now();
  kernels().scoreAll({ metric: "short", queries: [vectors], candidates: vectors }, into, count);
  rates.push((2 * count * count * dimensions) / (performance.now() - started) / 1e6);
}
rates.sort((a, b) => a - b);
console.log(JSON.stringify({ best: rates.at(-1), median: rates[rates.length >>> 1] }));
