import { expect, test } from "vitest";
import { ProgressDisplay } from "../../src/report/progress.ts";
import { disk } from "../../src/shared/storage/disk.ts";
import { workspace } from "../support/cli.ts";

const files = (...names) => names.map((name) => ({ name, bytes: Buffer.from("new") }));

test("writing replaces the named files and nothing else", async () => {
  const work = workspace({ "out/a": "old", "out/notes": "mine" });
  await disk.writeAll(work.path("out"), files("a", "b"));
  expect(work.contents("out")).toEqual({ a: "new", b: "new", notes: "mine" });
});

test("when the last file cannot take its place, the earlier ones are put back", async () => {
  const work = workspace({ "out/a": "old", "out/c/inside": "mine" });
  await expect(disk.writeAll(work.path("out"), files("a", "b", "c"))).rejects.toThrow(
    "cannot write results to",
  );
  expect(work.list("out")).toEqual(["a", "c"]);
  expect([work.read("out/a"), work.read("out/c/inside")]).toEqual(["old", "mine"]);
});

function progressOn(output) {
  let text = "";
  const progress = new ProgressDisplay({ ...output, write: (chunk) => (text += chunk) });
  for (let round = 1; round <= 1000; round++)
    progress.round({ rounds: round, selected: round, target: 1000, lambda: 1 });
  progress.clear();
  return text;
}

test("progress is a few plain lines in a log", () => {
  const lines = progressOn({}).trimEnd().split("\n");
  expect(lines).toHaveLength(11);
  expect(lines.at(-1)).toBe("Round 1,000: 1,000 of 1,000 picked, gain threshold 1");
});

test("progress is one line on a terminal, which fits it and is erased at the end", () => {
  const frames = progressOn({ isTTY: true, columns: 40 }).split("\r\x1b[K");
  expect(frames[1]).toContain("Round 1:");
  expect(frames.filter((frame) => frame.length >= 40 || frame.includes("\n"))).toEqual([]);
  expect(frames.at(-1)).toBe("");
});
