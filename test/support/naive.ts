/** The definitions in docs/reference/objectives.md, computed the slow way. Nothing here comes from src/. */
import { feasibleSets, inScope, isFeasible } from "./naive-constraints.ts";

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

/** The distance that a similarity falls with, or undefined. */
export function distanceOf({ similarity }) {
  if (similarity.startsWith("geo")) return haversineKm;
  return similarity.includes("euclidean") ? (a, b) => Math.sqrt(squared(a, b)) : undefined;
}

export function similarityOf({ similarity, scale, radius }, vectors) {
  if (radius) {
    const distance = distanceOf({ similarity }) ?? ((a, b) => 1 - similarityOf({ similarity })(a, b));
    return (a, b) => Number(distance(a, b) <= radius);
  }
  if (similarity === "geo-distance") return (a, b) => Math.PI * 6371 - haversineKm(a, b);
  if (similarity === "euclidean-distance") {
    const corner = (outer) => vectors.reduce((a, b) => a.map((x, i) => outer(x, b[i])));
    const constant = 2 * Math.sqrt(squared(corner(Math.min), corner(Math.max))) || 1;
    return (a, b) => constant - Math.sqrt(squared(a, b));
  }
  if (similarity === "cosine")
    return (a, b) => Math.max(0, dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0);
  if (similarity === "hamming") return (a, b) => a.filter((x, i) => x === b[i]).length / a.length;
  if (similarity === "jaccard")
    return (a, b) => a.filter((x, i) => x && b[i]).length / a.filter((x, i) => x || b[i]).length || 0;
  if (similarity === "euclidean") return (a, b) => Math.exp(-Math.sqrt(squared(a, b)) / scale);
  if (similarity === "geo") return (a, b) => Math.exp(-haversineKm(a, b) / scale);
  const largest = Math.max(...vectors.map((a) => Math.max(...vectors.map((b) => squared(a, b)))));
  return (a, b) => Math.max(0, largest - squared(a, b));
}

export const vectorsOf = (rows, features) =>
  rows.map((row) =>
    features.map((name) => (Number.isNaN(Number(row[name])) ? row[name] : Number(row[name]))),
  );

/** For each row to represent: its weight, its similarity to each row that may represent it, and that to any vector. */
export function termsOf({ rows, objective, tables }) {
  const { features, represent, neighbors } = objective;
  const vectors = vectorsOf(rows, features);
  const [own, weight] = represent ? [tables[represent.path], represent.weight] : [rows, objective.weight];
  const terms = vectorsOf(own, features);
  const similarity = similarityOf(objective, [...vectors, ...terms]);
  return terms.map((vector, term) => {
    const all = vectors.map((other) => similarity(vector, other));
    const nearest = range(rows.length).sort((a, b) => all[b] - all[a] || a - b);
    const allowed = [...new Set(represent ? nearest : [term, ...nearest])].slice(0, neighbors);
    return {
      weight: weight ? own[term][weight] : 1,
      line: all.map((value, row) => (allowed.includes(row) ? value : 0)),
      nearest: (others) =>
        Math.max(0, ...vectorsOf(others, features).map((other) => similarity(vector, other))),
    };
  });
}

function facilityLocation(instance) {
  const { rows, objective, tables } = instance;
  const rowsOf = ({ path, ids, where }) =>
    path ? tables[path] : ids ? ids.map((id) => rows[id]) : rows.filter((row) => inScope({ where }, row));
  const terms = termsOf(instance).map(({ nearest, ...term }) => {
    const level = (key, otherwise) =>
      objective[key] ? (objective[key].strength ?? 1) * nearest(rowsOf(objective[key])) : otherwise;
    return {
      ...term,
      cap: level("query", Infinity),
      floor: Math.max(level("owned", 0), level("avoid", 0)),
      nearest,
    };
  });
  const relevance = rows.map(
    (row) => (objective.relevance ?? 0) * Math.max(...terms.map(({ nearest }) => nearest([row]))),
  );
  return (set) =>
    sum(set.map((row) => relevance[row])) +
    sum(
      terms.map(
        ({ weight, line, cap, floor }) =>
          weight * Math.max(0, Math.min(cap, Math.max(0, ...set.map((row) => line[row]))) - floor),
      ),
    );
}

function saturatedCoverage(instance) {
  const terms = termsOf(instance);
  const { saturation = 0.1 } = instance.objective;
  return (set) =>
    sum(
      terms.map(
        ({ weight, line }) => weight * Math.min(sum(set.map((row) => line[row])), saturation * sum(line)),
      ),
    );
}

/** The sum of the similarities, made symmetric, from each of some rows to each of others. */
function linksOf(instance) {
  const lines = termsOf(instance).map(({ line }) => line);
  return (from, to) => sum(from.flatMap((a) => to.map((b) => (lines[a][b] + lines[b][a]) / 2)));
}

function graphCut(instance) {
  const links = linksOf(instance);
  return (set) =>
    links(range(instance.rows.length), set) - (instance.objective.lambda ?? 0.5) * links(set, set);
}

function score(instance) {
  const { column, penalty } = instance.objective;
  const links = penalty && linksOf(instance);
  return (set) =>
    sum(
      set.map(
        (row, i) => instance.rows[row][column] - (penalty ? penalty * links([row], set.slice(0, i)) : 0),
      ),
    );
}

/** By elimination, which needs no pivoting for a positive definite matrix. */
function determinant([first, ...rest]) {
  if (!first) return 1;
  return (
    first[0] *
    determinant(rest.map((line) => line.map((entry, i) => entry - (line[0] * first[i]) / first[0]).slice(1)))
  );
}

function logDeterminant({ rows, objective }) {
  const vectors = vectorsOf(rows, objective.features);
  const signed = (a, b) => dot(a, b) / Math.sqrt(dot(a, a) * dot(b, b)) || 0;
  const kernel = objective.similarity === "cosine" ? signed : similarityOf(objective, vectors);
  return (set) =>
    Math.log(
      determinant(
        set.map((a) =>
          set.map((b) => Number(a === b) + kernel(vectors[a], vectors[b]) / (objective.ridge ?? 1)),
        ),
      ),
    );
}

const overColumns =
  (worthOf) =>
  ({ rows, objective }) =>
  (set) =>
    sum(
      objective.features.map(
        (name, i) =>
          (objective.weights?.[i] ?? 1) *
          worthOf(
            set.map((row) => Number(rows[row][name])),
            objective,
          ),
      ),
    );

const featureBased = overColumns((cells, { concave = "sqrt", cap = 1 }) =>
  ({ sqrt: Math.sqrt, log1p: Math.log1p, inverse: (x) => x / (1 + x), min: (x) => Math.min(x, cap) })[
    concave
  ](sum(cells)),
);

const probabilisticCoverage = overColumns(
  (cells) => 1 - cells.reduce((missed, probability) => missed * (1 - probability), 1),
);

function mixture(instance) {
  const parts = instance.objective.parts.map(({ weight = 1, objective }) => [
    weight,
    objectiveOf({ ...instance, objective }),
  ]);
  return (set) => sum(parts.map(([weight, f]) => weight * f(set)));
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
function customModule({ rows, objective: { options } }) {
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
  const f = {
    coverage,
    cut,
    score,
    mixture,
    module: customModule,
    "facility-location": facilityLocation,
    "saturated-coverage": saturatedCoverage,
    "graph-cut": graphCut,
    "log-determinant": logDeterminant,
    "feature-based": featureBased,
    "probabilistic-coverage": probabilisticCoverage,
  }[instance.objective.type](instance);
  return (set) => f([...new Set(set)]);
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
export const near = (a, b, tolerance = 1e-9) =>
  Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(a), Math.abs(b));
