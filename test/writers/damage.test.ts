/** Seeded damage to small valid files gives a result or a clear error. A hang would meet the test's time limit. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import { sweep } from "../support/sweep.ts";
import { oneOf } from "../support/tables.ts";
import { python } from "./python.ts";

const MARKS = [...Buffer.from("\"',.:;[]{}()\n -0e\\"), 0, 0x7f, 0x80, 0xff];

function damaged(bytes, random) {
  const at = random.whole(0, bytes.length - 1);
  const end = Math.min(bytes.length, at + random.whole(1, 40));
  const byte = () => (random.chance(0.5) ? oneOf(random, MARKS) : random.whole(0, 255));
  const middle = oneOf(random, [
    () => [[byte()], at + 1],
    () => [[byte()], at + 1],
    () => [range(4).map(byte), at + 4],
    () => [[0xff, 0xff, 0xff, 0x7f], at + 4],
    () => [[], end],
    () => [bytes.subarray(at, end), at],
    () => [[], bytes.length],
  ])();
  return Buffer.concat([bytes.subarray(0, at), Buffer.from(middle[0]), bytes.subarray(middle[1])]);
}

test("damaged files of each format", { timeout: sweep(3_600_000, 300_000) }, async () => {
  const work = workspace();
  const failures = [];
  const statuses = new Set();
  for (const name of await python(work.path("."), "write_small")) {
    const bytes = readFileSync(work.path(name));
    for (const seed of range(sweep(600, 25))) {
      work.write(`damaged-${name}`, damaged(bytes, seeded(seed)));
      const rest = `rest.${["parquet", "jsonl", "csv"][seed % 3]}`;
      const { status, stderr } = await work.blockpick(
        "select",
        `damaged-${name}`,
        "-k",
        "2",
        "--out",
        "out",
        "--rest",
        rest,
      );
      statuses.add(status);
      const isClear = status === 2 && stderr.includes(`error: damaged-${name}`);
      if ((status !== 0 && !isClear) || /^\s+at .*:\d+/m.test(stderr))
        failures.push([name, seed, stderr.slice(-400)]);
    }
  }
  expect(failures).toEqual([]);
  expect(statuses).toEqual(new Set([0, 2]));
});
