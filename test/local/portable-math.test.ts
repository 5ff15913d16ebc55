import { readdirSync, readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { arcsine, decay, logOnePlus, power, sineAndCosine } from "../../src/shared/portable-math.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";

const RADIANS = Math.PI / 180;

test.each([
  ["decay", decay, (x) => Math.exp(-x), 700, 0],
  ["logOnePlus", logOnePlus, Math.log1p, 30, 0],
  ["logOnePlus far out", logOnePlus, Math.log1p, 1e100, 0],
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

test("no objective or rule calls a function whose last bit depends on the processor", () => {
  const files = readdirSync("src/shared", { recursive: true }).filter((file) => file.endsWith(".ts"));
  const calls = (file) =>
    /Math\.(exp|expm1|log|log1p|pow|a?(sin|cos|tan)\w*)\(/.test(readFileSync(`src/shared/${file}`, "utf8"));
  expect(files.length).toBeGreaterThan(50);
  expect(files.filter(calls)).toEqual([]);
});
