import { cpSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import {
  arcsine,
  decay,
  euclideanLength,
  log,
  logOneMinus,
  logOnePlus,
  oneMinusDecay,
  power,
  sineAndCosine,
} from "../../src/shared/portable-math.ts";
import { execute, workspace } from "../support/cli.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";

const RADIANS = Math.PI / 180;

test.each([
  ["decay", decay, (x) => Math.exp(-x), 700, 0],
  ["logOnePlus", logOnePlus, Math.log1p, 30, 0],
  ["logOnePlus far out", logOnePlus, Math.log1p, 1e100, 0],
  ["logOneMinus", (x) => -logOneMinus(x), (x) => -Math.log1p(-x), 0.999, 0],
  ["log below 1", (x) => -log(x + 1e-320), (x) => -Math.log(x + 1e-320), 1, 0],
  ["log above 1", (x) => log(1 + x), (x) => Math.log(1 + x), 1e308, 0],
  ["oneMinusDecay", oneMinusDecay, (x) => -Math.expm1(-x), 40, 0],
  [
    "euclideanLength",
    (x) => euclideanLength(Float64Array.of(x, -3, x / 7)),
    (x) => Math.hypot(x, 3, x / 7),
    1e200,
    0,
  ],
  ["arcsine", arcsine, Math.asin, 1, 0],
  ["sine", (x) => sineAndCosine(x - 180)[0], (x) => Math.sin((x - 180) * RADIANS), 540, 1],
  ["cosine", (x) => sineAndCosine(x - 180)[1], (x) => Math.cos((x - 180) * RADIANS), 540, 1],
  ["power", (x) => power(x, 5), (x) => x ** 5, 3, 0],
])("%s is Math's to the last few bits", (_, ours, theirs, largest, floor) => {
  const random = seeded(1);
  const points = [0, largest, ...range(20_000).map((i) => largest * random.real() ** (1 + (i % 8)))];
  const wrong = points.filter((x) => !(Math.abs(ours(x) - theirs(x)) <= 1e-15 * Math.max(floor, theirs(x))));
  expect(wrong).toEqual([]);
});

test("decay and power are 0 far out", () => {
  expect(power(0.9, Infinity)).toBe(0);
  expect([decay(709), decay(1e300), decay(Infinity)]).toEqual([0, 0, 0]);
});

test("the linter refuses arithmetic whose last bit depends on the processor, and allows the rest", async () => {
  const refused = [
    "Math.log(x)",
    "Math.log1p(x)",
    "[x].map(Math.exp)",
    "Math.hypot(x, x)",
    "Math.sinh(x)",
    "x ** 3",
    "0.5 ** x",
  ];
  const allowed = ["Math.sqrt(x)", "Math.LOG2E * x", "x ** 2", "2 ** x", "10n ** BigInt(x)"];
  const code = [...refused, ...allowed]
    .map((use, i) => `export const f${i} = (x: number) => ${use};\n`)
    .join("");
  const work = workspace({ "src/algorithms/new.ts": code });
  for (const file of ["biome.json", "portable-math.grit", ".gitignore"]) cpSync(file, work.path(file));
  const { status, stdout } = await execute(
    resolve("node_modules/.bin/biome"),
    ["lint", "--reporter=github", "src"],
    { cwd: work.path(".") },
  );
  const lines = Array.from(stdout.matchAll(/,line=(\d+).*portable-math/g), ([, line]) => Number(line));
  expect([status, lines]).toEqual([1, range(refused.length).map((i) => i + 1)]);
});
