/** Text and sparse vectors, against TF-IDF computed the plain way. */
import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { seeded } from "../support/instances.ts";
import { range } from "../support/naive.ts";
import {
  beaten,
  csv,
  gower,
  jsonLines,
  meanDistance,
  picked,
  pickedFrom,
  refused,
  sentences,
  tfIdf,
} from "../support/tables.ts";

const TEXTS = sentences(200);
const table = (texts) => csv(texts.map((text) => ({ text })));

test("picks of sentences beat random ones, and the fit is the TF-IDF cosine", async () => {
  const { indexes, fit } = await pickedFrom("t.csv", table(TEXTS), "-k", "20");
  expect(1 - fit.mean).toBeCloseTo(meanDistance(tfIdf(TEXTS), 200, indexes), 5);
  expect(beaten(tfIdf(TEXTS), 200, indexes)).toBe(100);
});

test("a search by the index of words is nearly as good as greedy on all pairs, with true figures, on any threads", async () => {
  const texts = sentences(3000, 2);
  const distance = tfIdf(texts);
  const work = workspace({ "t.csv": csv(texts.map((text, i) => ({ text, label: i % 4 }))) });
  const args = ["t.csv", "-k", "20", "--per", "label=5"];
  const { indexes, fit, graph } = await picked(work, ...args);
  expect(graph).toMatchObject({ kind: "approximate", searchOnly: true });
  expect(1 - fit.mean).toBeCloseTo(meanDistance(distance, 3000, indexes), 5);
  expect(range(4).map((label) => indexes.filter((row) => row % 4 === label).length)).toEqual([5, 5, 5, 5]);
  expect((await picked(work, ...args, "--workers", "3")).indexes).toEqual(indexes);

  const cosines = range(3000).map((a) => new Float32Array(3000).map((_, b) => 1 - distance(a, b)));
  let best = new Float32Array(3000);
  for (const _ of range(20)) {
    const totals = cosines.map((line) => line.reduce((total, x, i) => total + Math.max(x, best[i]), 0));
    best = cosines[totals.indexOf(Math.max(...totals))].map((x, i) => Math.max(x, best[i]));
  }
  expect(3000 * fit.mean).toBeGreaterThan(0.98 * best.reduce((a, b) => a + b));
});

test.each([
  ["Reset my password please", "reset my Password, please!", "where is my parcel"],
  ["我想重置我的密码", "我想重置，我的密码！", "我的包裹在哪里"],
])("case and punctuation do not tell %s from its other spelling", async (...texts) => {
  const { indexes, fit } = await pickedFrom("t.csv", table(texts), "-k", "2");
  expect(indexes).toContain(2);
  expect(fit.worst).toBeCloseTo(1, 5);
});

test("chat records and plain lines give the picks of their words", async () => {
  const { indexes } = await pickedFrom("t.csv", table(TEXTS));
  const chats = TEXTS.map((text) => {
    const [first, ...others] = text.split(" ");
    return {
      messages: [
        { role: "user", content: first },
        { role: "assistant", content: others.join(" ") },
      ],
    };
  });
  for (const [name, content] of [
    ["t.jsonl", jsonLines(chats)],
    ["t.csv", csv(chats.map(({ messages }) => ({ messages: JSON.stringify(messages) })))],
    ["t.txt", TEXTS.join("\n")],
  ])
    expect((await pickedFrom(name, content)).indexes, name).toEqual(indexes);
});

test("text beside numbers counts, and so do the numbers", async () => {
  const random = seeded(3);
  const rows = TEXTS.map((text) => ({ text, stars: random.whole(1, 5) }));
  const { indexes } = await pickedFrom("t.csv", csv(rows), "-k", "30");
  expect(indexes).toHaveLength(30);
  expect(beaten(tfIdf(TEXTS), 200, indexes)).toBeGreaterThanOrEqual(99);
  expect(meanDistance(gower(rows, ["stars"]), 200, indexes)).toBe(0);
});

test("flags that rule text out get a warning, and never remove different texts as duplicates", async () => {
  const work = workspace({ "t.csv": csv(TEXTS.map((text, i) => ({ text, stars: i % 5 }))) });
  expect((await picked(work, "t.csv", "--objective", "spread")).said).toContain(
    'the text in "text" does not count',
  );
  expect(await refused(work, "t.csv", "--min-distance", "0.1")).toContain(
    'differ only in "text" for duplicates',
  );
  expect((await picked(work, "t.csv", "--min-distance", "0.1", "--features", "stars")).indexes).toHaveLength(
    5,
  );
});

test("effort, certify, include and a dry run work on text", async () => {
  const work = workspace({ "t.csv": table(TEXTS) });
  const { value } = await picked(work, "t.csv");
  const best = await picked(work, "t.csv", "--effort", "best");
  expect(best.value).toBeGreaterThanOrEqual(value - 1e-6);
  expect(best.upperBound).toBeGreaterThanOrEqual(best.value - 1e-6);
  expect((await picked(work, "t.csv", "--include", "7", "--certify")).indexes).toContain(7);
  expect(await work.json("select", "t.csv", "-k", "5", "--dry-run")).toMatchObject({ rowCount: 200 });
});

test("words in an unknown code page are refused, because the picks would depend on it", async () => {
  const work = workspace({ "t.csv": Buffer.from(table([...TEXTS, "un café au lait"]), "latin1") });
  expect(await refused(work, "t.csv")).toContain("line 202: this is not UTF-8");
  expect((await picked(work, "t.csv", "--encoding", "windows-1252")).rows).toBe(201);
});
