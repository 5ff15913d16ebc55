/** Tables that tests write, and measures of how well picks stand for them. The measures use no code from src. */
import { parquetWriteBuffer } from "hyparquet-writer";
import Papa from "papaparse";
import { expect } from "vitest";
import { workspace } from "./cli.ts";
import { seeded } from "./instances.ts";
import { range, sum } from "./naive.ts";

export const csv = (rows) => `${Papa.unparse(rows, { newline: "\n" })}\n`;
export const jsonLines = (rows) => rows.map((row) => `${JSON.stringify(row)}\n`).join("");
export const parquet = (rows) =>
  Buffer.from(
    parquetWriteBuffer({
      columnData: Object.keys(rows[0]).map((name) => ({ name, data: rows.map((row) => row[name]) })),
    }),
  );
export const parsed = (text) => Papa.parse(text, { header: true, skipEmptyLines: true }).data;

/** Runs `select` into out/, with 5 picks unless `args` has -k. Returns the result, the job and what it said. */
export async function picked(work, ...args) {
  const { status, stdout, stderr } = await work.blockpick(
    "select",
    "-k",
    "5",
    "--out",
    "out",
    "--json",
    ...args,
  );
  expect(status, stderr).toBe(0);
  return { ...JSON.parse(stdout), job: JSON.parse(work.read("out/details.json")).job, said: stderr };
}

export async function refused(work, ...args) {
  const { status, stderr } = await work.blockpick("select", "-k", "5", "--out", "out", ...args);
  expect(status, stderr).toBe(2);
  return stderr;
}

export const pickedFrom = (name, content, ...args) => picked(workspace({ [name]: content }), name, ...args);
export const refusedFrom = (name, content, ...args) => refused(workspace({ [name]: content }), name, ...args);

export const normal = (random) => sum(range(12).map(() => random.real())) - 6;
export const oneOf = (random, items) => items[random.whole(0, items.length - 1)];

export function houses(count = 24, seed = 1) {
  const random = seeded(seed);
  const cents = (low, high) => Number(random.real(low, high).toFixed(2));
  return range(count).map((i) => ({ id: `h${i}`, height: cents(1, 99), price: cents(500, 3000) }));
}

/** Sentences on 12 topics. A few words are in most of them, as in real text. */
export function sentences(count, seed = 1) {
  const random = seeded(seed);
  const spelt = (n) => [...String(n)].map((digit) => "aeioubdgkm"[digit]).join("");
  const skewed = (size) => Math.floor(size * random.real() * random.real());
  return range(count).map(() => {
    const topic = skewed(12);
    const word = () => (random.chance(0.4) ? `th${spelt(skewed(8))}` : `w${spelt(100 * topic + skewed(60))}`);
    return range(random.whole(4, 14)).map(word).join(" ");
  });
}

/** Each of these returns the distance between two rows, which it takes by their numbers. */
export const euclidean = (points) => (a, b) => Math.hypot(...points[a].map((x, i) => x - points[b][i]));

export function gower(rows, columns) {
  const parts = columns.map((name) => {
    const cells = rows.map((row) => row[name]);
    if (typeof cells[0] !== "number") return (a, b) => Number(cells[a] !== cells[b]);
    const width = Math.max(...cells) - Math.min(...cells);
    return (a, b) => Math.abs(cells[a] - cells[b]) / width;
  });
  return (a, b) => parts.reduce((total, part) => total + part(a, b), 0) / parts.length;
}

/** One minus the cosine, with scikit-learn's formula for TF-IDF. The words are between spaces. */
export function tfIdf(texts) {
  const tally = (words) => words.reduce((all, word) => all.set(word, 1 + (all.get(word) ?? 0)), new Map());
  const counts = texts.map((text) => tally(text.split(" ")));
  const rowsWith = tally(counts.flatMap((own) => [...own.keys()]));
  const vectors = counts.map((own) => {
    const weighted = [...own].map(([word, n]) => [
      word,
      n * (1 + Math.log((1 + texts.length) / (1 + rowsWith.get(word)))),
    ]);
    const length = Math.hypot(...weighted.map(([, value]) => value));
    return new Map(weighted.map(([word, value]) => [word, value / length]));
  });
  return (a, b) => {
    let distance = 1;
    for (const [word, value] of vectors[a]) distance -= value * (vectors[b].get(word) ?? 0);
    return distance;
  };
}

export const meanDistance = (distance, rowCount, picks) =>
  sum(range(rowCount).map((row) => Math.min(...picks.map((pick) => distance(row, pick))))) / rowCount;

/** How many of 100 random samples stand for the rows less well than the picks do. */
export function beaten(distance, rowCount, picks) {
  const [random, ours] = [seeded(7), meanDistance(distance, rowCount, picks)];
  const samples = range(100).map(() => random.shuffled(range(rowCount)).slice(0, picks.length));
  return samples.filter((sample) => meanDistance(distance, rowCount, sample) > ours).length;
}
