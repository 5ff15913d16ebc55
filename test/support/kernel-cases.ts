/**
 * Inputs for every kernel, with odd sizes and extreme values. A case runs on any back end, and returns all that the
 * back end wrote. Each array has its own memory of the exact size, so that a memory checker sees a stray access.
 */
import { shortened } from "../../src/kernels/base/vectors.ts";
import { sparseShard } from "../../src/oracles/shards/sparse-shard.ts";
import { allRows } from "../../src/shared/arrays.ts";
import { buildKdTree } from "../../src/similarity/geometry/kd-tree.ts";
import { seeded } from "./instances.ts";
import { range } from "./naive.ts";

const bell = (random) => random.real(-1, 1) + random.real(-1, 1) + random.real(-1, 1);

/** Each gives a row's numbers. Most of them are hard for the coarse scores in some way. */
const SHAPES = {
  bell: (random, columns) => range(columns).map(() => bell(random)),
  ties: (random, columns) => range(columns).map(() => random.whole(-1, 1)),
  "nearly equal": (random, columns) => range(columns).map((i) => 1 + (i % 3) + 1e-4 * bell(random)),
  "far apart clusters": (random, columns) => {
    const centre = 1e4 * random.whole(-1, 1);
    return range(columns).map(() => centre + bell(random));
  },
  "a few large numbers": (random, columns) =>
    range(columns).map(() =>
      random.chance(0.03) ? 100 * bell(random) : random.chance(0.5) ? 0 : bell(random),
    ),
  "any size": (random, columns) => {
    const size = [0, 1e-42, 1e-22, 1e-13, 1e-3, 1, 1, 1, 1e9, 1e16][random.whole(0, 9)];
    return range(columns).map(() => size * bell(random));
  },
  // Every number is just short of halfway between two 8-bit steps, so the errors add up and reach their bound.
  "worst rounding": (random, columns) => {
    const off = random.chance(0.5) ? 0.499 : -0.499;
    return range(columns).map((i) => (i === 0 ? 127 : 60 + (random.chance(0.1) ? 1 : 0) + off));
  },
};

const unit = (row) => {
  const length = Math.hypot(...row) || 1;
  return row.map((value) => value / length);
};

function vectorsOf(random, metric, shape, count, columns) {
  if (metric === "agreements" || metric === "overlaps") {
    const word = () => [0, 1, 0xffffffff, 0x7fc00001, random.whole(0, 2 ** 32 - 1)][random.whole(0, 4)];
    return {
      count,
      dimensions: columns,
      values: new Float32Array(Uint32Array.from(range(count * columns), word).buffer),
    };
  }
  if (shape === "any 16 bits") {
    const words = Math.ceil(columns / 2);
    const short = () => [-32768, 32767, 0, random.whole(-32768, 32767)][random.whole(0, 3)];
    return {
      count,
      dimensions: words,
      values: new Float32Array(Int16Array.from(range(2 * count * words), short).buffer),
    };
  }
  const rows = range(count).map(() => SHAPES[shape](random, columns));
  const floats = {
    count,
    dimensions: columns,
    values: Float32Array.from((metric === "short" ? rows.map(unit) : rows).flat()),
  };
  return metric === "short" ? shortened(floats) : floats;
}

function emptyHeaps(count, size, ownRows) {
  const keys = new BigInt64Array(count * (size + 1)).fill(BigInt.asIntN(64, 0x807fffffn << 32n));
  for (let end = size; end < keys.length; end += size + 1) keys[end] = 2n ** 63n - 1n;
  return { size, keys, ownRows };
}

/** The order within a heap is not fixed, except that its worst is first. */
const inOrder = ({ size, keys }) =>
  range(keys.length / (size + 1)).flatMap((query) => {
    const heap = keys.slice(query * (size + 1), (query + 1) * (size + 1));
    return [heap.slice(0, 1), heap.sort()];
  });

/** Collects visits, in the only two orders that are fixed. */
function visitLog(queryCount, candidateCount) {
  const [byQuery, byCandidate] = [queryCount, candidateCount].map((count) => range(count).map(() => []));
  return {
    visit(query, candidate, score) {
      byQuery[query].push(candidate, score);
      byCandidate[candidate].push(query);
    },
    lists: () =>
      [byQuery, byCandidate].map((lists) =>
        Float64Array.from(lists.flatMap((list) => [list.length, ...list])),
      ),
  };
}

function comparison(seed, metric, shape, [queryCount, count, columns]) {
  const random = seeded(seed);
  const cut = random.whole(0, queryCount);
  const queries = [cut, 0, queryCount - cut].map((some) => vectorsOf(random, metric, shape, some, columns));
  const candidates = vectorsOf(random, metric, shape, count, columns);
  const pairs = { metric, queries, candidates };
  const rows = Uint32Array.from(random.shuffled(range(count)));
  const ownRows = Uint32Array.from(range(queryCount), () => random.whole(0, count));
  const listed = allRows(queryCount).filter(() => random.chance(0.9));
  const skipped = range(queryCount).map(() => random.chance(0.05));
  const stride = count + random.whole(0, 40);

  return (kernels) => {
    const all = new Float32Array(queryCount * stride);
    kernels.scoreAll(pairs, all, stride);
    const found = [all, new Uint16Array(all.length)];
    if (metric === "short") kernels.scoreAll(pairs, found[1], stride);

    for (const visits of [undefined, visitLog(queryCount, count)]) {
      const scores = Float64Array.from(skipped, (skip, query) =>
        skip ? Infinity : query % 3 ? -Infinity : all[query * stride],
      );
      const places = new Uint32Array(queryCount);
      kernels.nearest(pairs, { scores, places }, 7, visits?.visit);
      found.push(scores, places, ...(visits?.lists() ?? []));
    }

    // Thresholds at a high score, and a hair to each side of it, where they are not 32-bit floats.
    const thresholds = Float64Array.from(skipped, (skip, query) => {
      const high = all
        .slice(query * stride, query * stride + count)
        .sort()
        .at(-Math.min(count, 5));
      return skip ? Infinity : high * (1 + 1e-12 * ((query % 3) - 1));
    });
    const visits = visitLog(queryCount, count);
    kernels.scan(pairs, thresholds, (query, candidate, score) => {
      visits.visit(query, candidate, score);
      if (query % 5 === 0) thresholds[query] = score;
    });
    found.push(...visits.lists());

    for (const [size, own, only] of [[1], [3, ownRows], [33, ownRows, listed]]) {
      const heaps = emptyHeaps(queryCount, size, own);
      kernels.collect(pairs, rows, heaps, only);
      // A second batch meets heaps that are already full.
      kernels.collect(
        pairs,
        rows.map((row) => row + count),
        heaps,
        only,
      );
      found.push(...inOrder(heaps));
    }
    return found;
  };
}

/** Queries, candidates and columns. The large ones use coarse scores, and the last has more candidates than one span. */
const SMALL = [
  [1, 1, 1],
  [5, 7, 3],
  [7, 65, 9],
  [25, 129, 31],
  [3, 33, 2101],
];
const LARGE = [
  [70, 1201, 33],
  [260, 701, 131],
  [67, 401, 515],
];
const LONG = [66, 8300, 47];

function* comparisons() {
  let seed = 0;
  for (const metric of ["dot", "short", "near", "far"]) {
    const shapes = [...Object.keys(SHAPES), ...(metric === "short" ? ["any 16 bits"] : [])];
    for (const [i, shape] of shapes.entries())
      for (const size of [
        ...SMALL,
        ...(metric === "short" ? LARGE : [LARGE[i % LARGE.length]]),
        ...(i === 0 ? [LONG] : []),
      ])
        yield [`${metric}, ${shape}, ${size.join(" × ")}`, comparison(++seed, metric, shape, size)];
  }
  for (const metric of ["agreements", "overlaps"])
    for (const size of SMALL) yield [`${metric}, ${size.join(" × ")}`, comparison(++seed, metric, "", size)];
}

function* entries() {
  const random = seeded(1);
  const scores = Float32Array.from(
    range(3 * 96),
    (i) => [0, -0, 1, -1e-40, -3e38, -6400, -6399.9][i] ?? -(10 ** random.real(-8, 5)) * (i % 9 ? 1 : -1),
  );
  const weights = Float32Array.from(range(96), (i) => (i % 7 ? random.real(0, 2) : 0));
  for (const formula of ["clamped", "squared", "distance", "decay"])
    for (const parameter of [1e-30, 0.37, 1, 250, 1e19])
      yield [
        `entries by ${formula}, ${parameter}`,
        (kernels) => {
          const lines = scores.slice();
          kernels.toEntries(formula, lines, weights, parameter);
          return [lines];
        },
      ];
}

function* denseGains() {
  const random = seeded(2);
  for (const type of [Uint16Array, Float32Array, Float64Array])
    for (const stride of [32, 96, 160, 4128]) {
      const value = () =>
        (type === Uint16Array ? [0, 32767, random.whole(0, 32767)] : [0, 1e-41, 10 ** random.real(-9, 9)])[
          random.whole(0, 2)
        ];
      const all = type.from(range(9 * stride), value);
      yield [
        `dense gains, ${type.name}, ${stride} terms`,
        (kernels) => {
          const best = new Float64Array(stride);
          const rows = kernels.openDense(all, best);
          return [8, 0, 3, -1, 3].flatMap((row) => {
            const gains = new Float64Array(7);
            if (row < 0) {
              best.set(all.subarray(stride, 2 * stride));
              rows.reset();
            }
            const raised = row < 0 ? [] : [rows.raise(row).slice()];
            for (const term of raised[0] ?? []) best[term] = all[row * stride + term];
            rows.gains(Uint32Array.of(8, 1, 2, 3, 4, 4, 0), gains, row === 3);
            return [...raised, gains, Float64Array.of(rows.gain(5))];
          });
        },
      ];
    }
}

function* sparseGains() {
  const random = seeded(3);
  for (const type of [Float32Array, Float64Array])
    for (const rowCount of [1, 33, 500]) {
      const lists = range(70).map(() => random.shuffled(range(rowCount)).slice(0, random.whole(0, 6)));
      const starts = Uint32Array.from(range(71), (term) => lists.slice(0, term).flat().length);
      const rows = Uint32Array.from(lists.flat());
      const offers = type.from(rows, () => [0, 1, 1e-40, 1e30, random.real()][random.whole(0, 4)]);
      const shard = sparseShard(rowCount, { starts, rows, offers });
      const asked = Uint32Array.from(range(300), () => random.whole(0, rowCount + 40));
      yield [
        `sparse gains, ${type.name}, ${rowCount} rows`,
        (kernels) =>
          [false, true].flatMap((inOrder) => {
            const best = Float64Array.from(range(70), (term) => (term % 3) / 2);
            const into = { places: new Uint32Array(asked.length), values: new Float64Array(asked.length) };
            const count = kernels.sparseGains(shard, best, asked, inOrder, into);
            return [best, into.places.slice(0, count), into.values.slice(0, count)];
          }),
      ];
    }
}

function* treeSearches() {
  const random = seeded(4);
  for (const [count, dimensions, open] of [
    [2, 1, 1],
    [17, 2, 16],
    [333, 3, 7],
    [200, 9, 32],
  ])
    for (const size of [1, 1e-160, 1e70]) {
      const coordinates = Float64Array.from(
        range(count * dimensions),
        () => size * (random.chance(0.7) ? random.whole(0, 3) : bell(random)),
      );
      const { tree } = buildKdTree({ count, dimensions, coordinates }, allRows(count));
      yield [
        `k-d tree, ${count} × ${dimensions}, numbers near ${size}`,
        (kernels) =>
          [true, false].flatMap((isOwn) => {
            const slots = count * (open + 1);
            const lists = {
              size: open + 1,
              open,
              rows: new Uint32Array(slots),
              distances: new Float64Array(slots).fill(Infinity),
            };
            kernels.searchTree(isOwn ? tree.points.coordinates : coordinates, tree, lists, isOwn);
            return [lists.rows, lists.distances];
          }),
      ];
    }
}

function* singleRows() {
  const random = seeded(5);
  for (const columns of [1, 7, 8, 17, 100, 259])
    for (const [shape, rowOf] of Object.entries(SHAPES)) {
      const values = Float32Array.from(range(23).flatMap(() => rowOf(random, columns)));
      const groups = Uint32Array.from(range(23), () => random.whole(0, 5));
      const weights = Float64Array.from(range(23), () => [0, 1, 1e-30, random.real()][random.whole(0, 3)]);
      const spoilt = [Number.NaN, Infinity, -Infinity].map((bad) =>
        values.with(random.whole(0, values.length - 1), bad),
      );
      yield [
        `single rows, ${shape}, ${columns} columns`,
        (kernels) => {
          const padded = columns + (columns % 2);
          const [floats, shorts, squares] = [
            new Float32Array(values.length),
            new Int16Array(23 * padded).fill(9),
            new Float64Array(23),
          ];
          for (const into of [floats, shorts]) kernels.scaleRows(values, columns, squares, into);
          const sums = [
            [values, columns],
            [new Float64Array(values), columns],
            [shorts, padded],
          ].map(([rows, width]) => {
            const some = new Float64Array(3 * width);
            kernels.addRows(rows, width, groups, weights, 2, some);
            return some;
          });
          return [floats, shorts, squares, ...sums, Uint8Array.from([values, ...spoilt], kernels.allFinite)];
        },
      ];
    }
  // The first number of each row is halfway between two 16-bit steps, and the second makes its length 1.
  const ties = Float32Array.from([-3, -1, 1, 3, 5].flatMap((halves) => [halves / 65536, 1]));
  yield [
    "single rows, ties in rounding",
    (kernels) => {
      const shorts = new Int16Array(ties.length);
      kernels.scaleRows(ties, 2, new Float64Array(5), shorts);
      return [shorts];
    },
  ];
}

export const KERNEL_CASES = { comparisons, entries, denseGains, sparseGains, treeSearches, singleRows };

const bytesOf = (arrays) =>
  Buffer.concat(arrays.map((array) => Buffer.from(array.buffer, array.byteOffset, array.byteLength)));

/** Runs the cases, and names each one in which a back end's bytes differ from the reference's. */
export function differences(cases, reference, backEnds) {
  const different = [];
  for (const [name, run] of cases) {
    const wanted = bytesOf(run(reference));
    for (const kernels of backEnds)
      if (!bytesOf(run(kernels)).equals(wanted)) different.push(`${kernels.name}: ${name}`);
  }
  return different;
}
