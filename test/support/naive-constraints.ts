/** The constraints of docs/reference/job-file.md, tested the slow way. Nothing here comes from src/. */

export const inScope = ({ where = {} }, row) =>
  Object.entries(where).every(([column, values]) =>
    [values].flat().map(String).includes(String(row[column])),
  );

const groupOf = ({ by }, row) =>
  [by]
    .flat()
    .map((column) => row[column])
    .join("/");

function boundOf(constraint, key, name, otherwise) {
  const bound = constraint[key];
  return typeof bound === "number" ? bound : (bound?.[name] ?? constraint.others?.[key] ?? otherwise);
}

/** Stripping edges that have a loose end leaves nothing of a forest. */
function isForest(edges) {
  const degree = (name) => edges.flat().filter((end) => end === name).length;
  const inner = edges.filter((ends) => ends.every((end) => degree(end) > 1));
  return inner.length === 0 || (inner.length < edges.length && isForest(inner));
}

/** Exact elimination, for vectors of small whole numbers. */
function areIndependent([first, ...rest]) {
  if (!first) return true;
  const pivot = first.findIndex((entry) => entry !== 0);
  return (
    pivot >= 0 &&
    areIndependent(
      rest.map((other) => other.map((entry, i) => entry * first[pivot] - first[i] * other[pivot])),
    )
  );
}

const WITHIN = {
  cardinality: ({ max }, picked) => picked.length <= max,
  partition: (constraint, picked) => {
    const groups = picked.map((row) => groupOf(constraint, row));
    return groups.every(
      (group) =>
        groups.filter((other) => other === group).length <= boundOf(constraint, "max", group, Infinity),
    );
  },
  graphic: ({ endpoints }, picked) => isForest(picked.map((row) => endpoints.map((column) => row[column]))),
  linear: ({ features }, picked) =>
    areIndependent(picked.map((row) => features.map((column) => row[column]))),
  matching: (constraint, picked) => {
    const names = picked
      .flatMap((row) => [...new Set(constraint.endpoints.map((column) => row[column]))])
      .filter(Boolean);
    return names.every(
      (name) => names.filter((other) => other === name).length <= boundOf(constraint, "max", name, 1),
    );
  },
  // In cents, which is as fine as the tests' costs are.
  budget: ({ cost, max }, picked) =>
    picked.reduce((total, row) => total + Math.round(100 * row[cost]), 0) <= Math.round(100 * max),
  // modules/deadlines.mjs
  module: (_, picked) => picked.every(({ due }) => picked.filter((other) => other.due <= due).length <= due),
};

/** Every constraint but the minimums. */
export function isWithinConstraints({ rows, constraints }, set) {
  return constraints.every((constraint) =>
    WITHIN[constraint.type](
      constraint,
      set.map((row) => rows[row]).filter((row) => inScope(constraint, row)),
    ),
  );
}

export function meetsMinimums({ rows, constraints }, set) {
  return constraints
    .filter((constraint) => constraint.min !== undefined)
    .every((constraint) => {
      const groupsOf = (some) =>
        some.filter((row) => inScope(constraint, row)).map((row) => groupOf(constraint, row));
      const picked = groupsOf(set.map((row) => rows[row]));
      return [...groupsOf(rows), ...Object.keys(constraint.min)].every(
        (group) => picked.filter((other) => other === group).length >= boundOf(constraint, "min", group, 0),
      );
    });
}

/** The rows that are owned or to be avoided are not picked either, unless they are included. */
function meetsLists({ rows, objective = {}, include = [], exclude = [] }, set) {
  const barred = (objective.parts?.map((part) => part.objective) ?? [objective])
    .flatMap(({ owned, avoid }) => [owned, avoid])
    .flatMap(
      (list) => list?.ids ?? (list?.where ? [...rows.keys()].filter((row) => inScope(list, rows[row])) : []),
    );
  return (
    include.every((row) => set.includes(row)) &&
    set.every((row) => include.includes(row) || ![...exclude, ...barred].includes(row))
  );
}

export const isFeasible = (instance, set) =>
  isWithinConstraints(instance, set) && meetsMinimums(instance, set) && meetsLists(instance, set);

/** Every set that is within the constraints, each ascending. Subsets of such a set are too, so the search can stop early. */
function setsWithinConstraints(instance) {
  const sets = [[]];
  for (const row of instance.rows.keys())
    sets.push(...sets.map((set) => [...set, row]).filter((set) => isWithinConstraints(instance, set)));
  return sets;
}

export const feasibleSets = (instance) =>
  setsWithinConstraints(instance).filter((set) => meetsMinimums(instance, set) && meetsLists(instance, set));
