/** Runs that stop at a cap, and what resume accepts and refuses. */
import { createHash } from "node:crypto";
import { cpSync, mkdirSync, utimesSync } from "node:fs";
import { expect, test } from "vitest";
import { confirmUnchanged, findInput } from "../../src/input/input-file.ts";
import { disk } from "../../src/shared/storage/disk.ts";
import { Files } from "../../src/shared/storage/files.ts";
import { siteFiles, workspace } from "../support/cli.ts";
import { range } from "../support/naive.ts";
import { ALL_ALGORITHMS, outcome } from "../support/solve.ts";

const FINISHED = ["details.json", "report.html", "result.json", "rounds.jsonl", "run.json", "selection.csv"];
const checkpointIn = (work) => `out/${work.list("out").find((name) => name.startsWith("checkpoint-"))}`;

test.each(ALL_ALGORITHMS)(
  "%s: --max-rounds gives the start of the selection, marked partial, and resume the rest",
  async (type) => {
    const work = workspace(siteFiles({ algorithm: { type } }));
    const whole = await work.run("job.json", "--out", "whole");
    const partial = await work.run("job.json", "--max-rounds", "8");
    expect(partial).toMatchObject({
      partial: true,
      rounds: 8,
      guarantee: null,
      stop: { reason: "max-rounds" },
    });
    const { length } = partial.selected;
    expect(length).toBeGreaterThan(0);
    expect([partial.selected, partial.gains]).toEqual([
      whole.selected.slice(0, length),
      whole.gains.slice(0, length),
    ]);

    // The run knows where its files are, from any working directory.
    expect(await workspace().json("resume", work.path("out"), "--max-rounds", "12")).toMatchObject({
      partial: true,
      rounds: 12,
    });
    expect(await work.json("resume", "out")).toMatchObject({
      partial: false,
      selected: whole.selected,
      guarantee: whole.guarantee,
    });
    expect(await work.run("job.json", "--max-rounds", String(whole.rounds))).toMatchObject({
      partial: false,
    });
  },
);

test.each([
  [
    "a changed table",
    "sites.csv",
    (text) => text.replace("g1", "g2"),
    "sites.csv has changed since the run began",
  ],
  [
    "a changed job",
    "job.json",
    (text) => text.replace('"max":8', '"max":9'),
    "job.json has changed since the run began",
  ],
  ["a changed record", "out/run.json", (text) => text.replace('"max": 8', '"max": 9'), "run.json is damaged"],
  ["a record cut short", "out/run.json", (text) => text.slice(0, 99), "run.json is damaged"],
  [
    "a newer record",
    "out/run.json",
    (text) => text.replace('"version": 1', '"version": 2'),
    "from a newer blockpick",
  ],
])(
  "resume refuses %s, changes nothing, and goes on once it is put back",
  async (_, name, change, message) => {
    const work = workspace(siteFiles());
    await work.run("job.json", "--max-rounds", "4");
    const original = work.read(name);
    work.write(name, change(original));
    const before = work.contents("out");
    expect(await work.blockpick("resume", "out")).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(message),
    });
    expect(work.contents("out")).toEqual(before);
    work.write(name, original);
    utimesSync(work.path(name), 1, 1); // only the contents count
    expect((await work.json("resume", "out")).partial).toBe(false);
  },
);

test("a damaged checkpoint is named, and a new run replaces it with a warning", async () => {
  const work = workspace(siteFiles());
  await work.run("job.json", "--max-rounds", "4");
  work.write(checkpointIn(work), "BLKP");
  expect(await work.blockpick("resume", "out")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining(`${checkpointIn(work)} is damaged`),
  });
  expect(await work.blockpick("run", "job.json", "--out", "out")).toMatchObject({
    status: 0,
    stderr: expect.stringContaining("Warning: this replaces an unfinished run in out (failed, 4 rounds)"),
  });
  expect(work.list("out")).toEqual(FINISHED);
});

test("a run folder can be moved", async () => {
  const work = workspace(siteFiles());
  await work.run("job.json", "--max-rounds", "4");
  cpSync(work.path("out"), work.path("it's moved"), { recursive: true });
  expect((await work.blockpick("status", "it's moved")).stdout).toContain(
    `blockpick resume 'it'\\''s moved' carries on`,
  );
  expect(outcome(await work.json("resume", "it's moved"))).toEqual(outcome(await work.json("resume", "out")));
});

test("of many swaps from one version exactly one wins, even past the lock of a killed process", async () => {
  const work = workspace();
  const path = work.path("out/file");
  let version = null;
  for (let turn = 0; turn < 5; turn++) {
    if (turn === 3) {
      mkdirSync(work.path("out/.file.lock"));
      work.write("out/.file.lock/dead", "never to be seen");
    }
    const versions = await Promise.all(
      range(8).map((i) => disk.swap(path, Buffer.from(`${turn} by ${i}`), version)),
    );
    expect(versions.filter((won) => won !== null)).toHaveLength(1);
    expect(work.contents("out")).toEqual({ file: `${turn} by ${versions.findIndex(Boolean)}` });
    version = versions.find(Boolean);
  }
});

test("amplified under minimums, stopped and resumed in each of its stages, ends as it would have", async () => {
  const constraints = [{ type: "partition", by: "state", min: 3, max: 8 }];
  const work = workspace(siteFiles({ constraints, algorithm: { type: "amplified", steps: 2 } }));
  const whole = await work.run("job.json");
  const log = work.log().filter((line) => "round" in line);
  const stops = log.filter((line, i) => i === 0 || line.run !== log[i - 1].run).map(({ round }) => round);
  expect(stops.length).toBeGreaterThanOrEqual(4);

  const first = await work.run("job.json", "--max-rounds", "1");
  expect([first.partial, first.selected.length]).toEqual([true, 21]);
  for (const round of stops.slice(1)) await work.json("resume", "out", "--max-rounds", String(round - 1));
  const resumed = await work.json("resume", "out");
  expect([outcome(resumed), resumed.fractional]).toEqual([outcome(whole), whole.fractional]);
});

test("a large file is known by its contents, under its quick checksum and under the SHA-256 that the release stored", async () => {
  const bytes = Buffer.alloc(2 ** 22 + 3, "some bytes");
  const work = workspace({ "large.bin": bytes });
  const [files, location] = [new Files(), work.path("large.bin")];
  const quick = await findInput(location, "job.json", files);
  const released = { ...quick, checksum: createHash("sha256").update(bytes).digest("hex") };
  files.memory.put("same bytes", bytes);
  expect([quick.checksum, (await files.memory.stat("same bytes", "data")).checksum]).toEqual([
    expect.stringMatching(/^gmac:/),
    quick.checksum,
  ]);

  utimesSync(location, 1, 1);
  for (const input of [quick, released])
    expect(await confirmUnchanged([input], files)).toMatchObject([{ checksum: input.checksum }]);
  const flipped = (at) => Buffer.from(bytes).fill(0, at, at + 1);
  for (const changed of [
    flipped(0),
    flipped(2 ** 21),
    flipped(bytes.length - 1),
    Buffer.concat([bytes, Buffer.alloc(1)]),
  ]) {
    work.write("large.bin", changed);
    for (const input of [quick, released])
      await expect(confirmUnchanged([input], files)).rejects.toThrow("has changed");
  }
});
