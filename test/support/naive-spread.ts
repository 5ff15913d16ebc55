/** Farthest points and distances as docs/reference/spread.md defines them, computed the slow way. Nothing here comes from src/. */
import { distanceOf, range, similarityOf, sum, vectorsOf } from "./naive.ts";

/** The distance between two rows, by their numbers. */
export function distancesIn({ rows, objective }) {
  const vectors = vectorsOf(rows, objective.features);
  const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
  const similarity =
    objective.similarity === "cosine"
      ? (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b))
      : similarityOf(objective, vectors.slice(0, 1));
  const between = distanceOf(objective) ?? ((a, b) => 1 - similarity(a, b));
  return (a, b) => between(vectors[a], vectors[b]);
}

export function spreadOf(instance) {
  const distance = distancesIn(instance);
  const from = (row, picks) => picks.reduce((least, pick) => Math.min(least, distance(row, pick)), Infinity);
  return {
    distance,
    from,
    radius: (picks) => Math.max(...range(instance.rows.length).map((row) => from(row, picks))),
    leastGap: (picks) => Math.min(...picks.map((pick, i) => from(pick, picks.slice(0, i)))),
  };
}

/** One pick at a time from row 0 on, with ties going to the earliest row. */
export function farthestPoints(instance, count) {
  const distance = distancesIn(instance);
  let nearest = instance.rows.map(() => Infinity);
  return range(count).map(() => {
    const pick = nearest.indexOf(nearest.reduce((a, b) => Math.max(a, b)));
    nearest = nearest.map((least, row) => Math.min(least, distance(row, pick)));
    return pick;
  });
}
