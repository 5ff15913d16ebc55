/** Tables that are too large for naive.ts to hold all their pairs, and facility location on them. Nothing here comes from src/. */
import { distanceOf, range, similarityOf, sum, vectorsOf } from "./naive.ts";

const normal = (random) =>
  Math.sqrt(-2 * Math.log(1 - random.real())) * Math.cos(2 * Math.PI * random.real());

function clusters(random, count, dimensions, shares) {
  const centres = shares.map(() => range(dimensions).map(() => 4 * normal(random)));
  return range(count).map(() => {
    let left = random.real(0, sum(shares));
    const cluster = shares.findIndex((share) => {
      left -= share;
      return left <= 0;
    });
    return centres.at(cluster).map((x) => x + (0.2 + 0.2 * cluster) * normal(random));
  });
}

/** Each makes `count` rows of numbers. */
export const SHAPES = {
  skewed: (random, count, dimensions) =>
    range(count).map(() => range(dimensions).map(() => Math.exp(normal(random)) - 1)),
  clustered: (random, count, dimensions) => clusters(random, count, dimensions, [60, 25, 10, 4, 1]),
  duplicated(random, count, dimensions) {
    const distinct = clusters(random, count / 8, dimensions, [1, 1, 1]);
    return range(count).map(() => distinct[Math.floor(distinct.length * random.real() ** 4)]);
  },
  sorted: (random, count, dimensions) =>
    clusters(random, count, dimensions, [1, 1, 1, 1]).sort((a, b) => a[0] - b[0]),
};

/** How a similarity wants its cells. The others take the numbers as they are. */
const CELLS = {
  hamming: (x) => Math.round(x),
  jaccard: (x) => Number(x > 0.5),
  geo: (x) => Math.max(-89, Math.min(89, 5 * x)),
};

export function tableOf(shape, random, count, dimensions, similarity) {
  const cell = CELLS[similarity.replace("-distance", "")] ?? ((x) => Math.round(256 * x) / 256);
  const features = range(dimensions).map((axis) => `f${axis}`);
  const rows = SHAPES[shape](random, count, dimensions).map((numbers) => ({
    ...Object.fromEntries(features.map((name, axis) => [name, cell(numbers[axis])])),
    w: random.whole(0, 5),
  }));
  return { rows, features };
}

/** Returns a function that measures a list of picks on all the rows. Its references must have `ids` or a `path`. */
export function measurer({ rows, objective, tables = {} }) {
  const { features, represent, query, owned } = objective;
  const [own, weight] = represent ? [tables[represent.path], represent.weight] : [rows, objective.weight];
  const [vectors, terms] = [rows, own].map((table) => vectorsOf(table, features));
  const listed = (list) =>
    list?.path ? vectorsOf(tables[list.path], features) : (list?.ids ?? []).map((id) => vectors[id]);
  const similarity = similarityOf(objective, [...vectors, ...terms, ...listed(query), ...listed(owned)]);
  const distance = distanceOf(objective);
  const nearest = (term, others) => Math.max(0, ...others.map((other) => similarity(term, other)));
  const weights = own
    .map((row) => (weight ? row[weight] : 1))
    .map((w, i) => (similarity(terms[i], terms[i]) > 0 ? w : 0));
  const [queries, owners] = [listed(query), listed(owned)];
  const limits = terms.map((term) => [query ? nearest(term, queries) : Infinity, nearest(term, owners)]);
  return (picks) => {
    const gains = picks.map(() => 0);
    const served = [...picks.map((row) => vectors[row]), ...owners];
    const entryOf = (i, row) =>
      Math.max(0, Math.min(limits[i][0], similarity(terms[i], vectors[row])) - limits[i][1]);
    const bests = terms.map((_, i) =>
      picks.reduce((best, row, place) => {
        const entry = Math.max(best, entryOf(i, row));
        gains[place] += weights[i] * (entry - best);
        return entry;
      }, 0),
    );
    const fits = terms.map((term) =>
      distance ? Math.min(...served.map((other) => distance(term, other))) : nearest(term, served),
    );
    const mean = sum(fits.map((fit, i) => weights[i] * fit)) / sum(weights);
    const worst = fits
      .filter((_, i) => weights[i] > 0)
      .reduce((a, b) => (distance ? Math.max(a, b) : Math.min(a, b)));
    return { value: sum(gains), gains, bests, weights, entryOf, mean, worst };
  };
}
