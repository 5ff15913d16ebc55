/** Standard input, and standard output that cannot be written. */
import { existsSync } from "node:fs";
import { expect, test } from "vitest";
import { CLI, execute, workspace } from "../support/cli.ts";
import { csv, houses, parquet, parsed, picked } from "../support/tables.ts";

const FILES = { "t.csv": csv(houses()), "t.parquet": parquet(houses()) };
const shell = (work, line) =>
  execute("sh", ["-c", `blockpick() { "$0" "$CLI" "$@"; }; ${line}`, process.execPath], {
    cwd: work.path("."),
    env: { ...process.env, CLI },
  });

test.each(["cat t.csv", "gzip < t.csv", "cat t.parquet"])("%s can be piped in", async (source) => {
  const work = workspace(FILES);
  const { selected } = await picked(work, "t.csv");
  const { status, stderr } = await shell(
    work,
    `${source} | blockpick select - -k 5 --workers 2 --output picked.csv`,
  );
  expect(status, stderr).toBe(0);
  expect(parsed(work.read("picked.csv")).map(({ id }) => id)).toEqual(selected);
});

test.runIf(existsSync("/dev/full"))(
  "stdout on a full disk costs one line, and the results are kept",
  async () => {
    const work = workspace(FILES);
    const { status, stderr } = await shell(work, "blockpick select t.csv -k 5 --out out > /dev/full");
    expect([status, stderr.trimEnd().split("\n").at(-1)]).toEqual([
      1,
      expect.stringMatching(/^error: .*disk is full/),
    ]);
    expect(stderr).not.toMatch(/^\s+at /m);
    expect(work.list("out")).toContain("result.json");
  },
);
