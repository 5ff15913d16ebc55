/** The definitions in docs/job-file.md, computed the slow way. Nothing here comes from src/. */
import { feasibleSets, isFeasible } from "./naive-rules.ts";

export const sum = (values) => values.reduce((a, b) => a + b, 0);
export const range = (length) => Array.from({ length }, (_, i) => i);

const dot = (a, b) => sum(a.map((x, i) => x * b[i]));
const squared = (a, b) => sum(a.map((x, i) => (x - b[i]) ** 2));

function haversineKm(a, b) {
  const [lat1, lon1, lat2, lon2] = [...a, ...b].map((degrees) => (degrees * Math.PI) / 180);
  const h =
    Math.sin((lat2 - lat1) / 2) ** 2 + Math.cos(lat1) * Math.cos(lat2) * Math.sin((lon2 - lon1) / 2) ** 2;
  return 2 * 6371 * Math.atan2(Math.sqrt(h), Math.sqrt(1 - h));
}

function similarityOf({ similarity, scale }, vectors) {
  if (similarity === "cosine")
    return (a, b) => Math.max(0, dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0);
  if (similarity === "euclidean") return (a, b) => Math.exp(-Math.sqrt(squared(a, b)) / scale);
  if (similarity === "geo") return (a, b) => Math.exp(-haversineKm(a, b) / scale);
  const largest = Math.max(...vectors.map((a) => Math.max(...vectors.map((b) => squared(a, b)))));
  return (a, b) => largest - squared(a, b);
}

function facilityLocation({ rows, objective }) {
  const vectors = rows.map((row) => objective.features.map((name) => Number(row[name])));
  const similarity = similarityOf(objective, vectors);
  const offers = vectors.map((vector, term) => {
    const all = vectors.map((other) => similarity(vector, other));
    const others = range(rows.length)
      .filter((row) => row !== term)
      .sort((a, b) => all[b] - all[a] || a - b);
    const allowed = new Set([term, ...others].slice(0, objective.neighbors));
    const weight = objective.weight ? rows[term][objective.weight] : 1;
    return all.map((value, row) => (allowed.has(row) ? weight * value : 0));
  });
  return (set) => sum(offers.map((offer) => Math.max(0, ...set.map((row) => offer[row]))));
}

function coverage({ rows, objective, weights = [] }) {
  const weightOf = new Map(weights.map(({ item, weight }) => [item, weight]));
  return (set) => {
    const items = new Set(set.flatMap((row) => rows[row][objective.items].split(objective.separator ?? " ")));
    items.delete("");
    return sum([...items].map((item) => weightOf.get(item) ?? 1));
  };
}

const cut =
  ({ edges }) =>
  (set) =>
    sum(
      edges.map(({ source, target, weight = 1 }) =>
        set.includes(source) !== set.includes(target) ? weight : 0,
      ),
    );

/** The two objectives in modules/. */
function ownModule({ rows, objective: { options } }) {
  if (options.arrows)
    return (set) =>
      sum(
        options.arrows
          .filter(([from, to]) => set.includes(from) && !set.includes(to))
          .map((arrow) => arrow[2]),
      );
  return (set) => {
    const items = [...new Set(set)].flatMap((row) => rows[row].items.split(" ")).filter(Boolean);
    return (
      options.offset +
      sum([...new Set(items)].map((item) => Math.sqrt(items.filter((other) => other === item).length)))
    );
  };
}

/** f, over arrays of row numbers. */
export function objectiveOf(instance) {
  return { coverage, cut, "facility-location": facilityLocation, module: ownModule }[instance.objective.type](
    instance,
  );
}

/** F: the mean of f over every set, given a map from rows to chances. */
export function multilinear(f, chances) {
  const over = (set, [next, ...rest]) =>
    next ? next[1] * over([...set, next[0]], rest) + (1 - next[1]) * over(set, rest) : f(set);
  return over([], [...chances]);
}

/** The rows that could be added to `set`. */
export function allowedRows(instance, set) {
  return range(instance.rows.length).filter(
    (row) => !set.includes(row) && isFeasible(instance, [...set, row]),
  );
}

export function subsets(items) {
  return items.reduce((all, item) => all.flatMap((set) => [set, [...set, item]]), [[]]);
}

export function optimum(instance) {
  return Math.max(...feasibleSets(instance).map(objectiveOf(instance)));
}

/** Equal but for rounding. */
export const near = (a, b) => Math.abs(a - b) <= 1e-9 * Math.max(1, Math.abs(a), Math.abs(b));
