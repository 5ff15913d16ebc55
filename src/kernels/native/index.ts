/** Loads the addon that is built from c/, and gives its functions the shape of a back end. */
import { createRequire } from "node:module";
import { builtFile } from "../../shared/built.ts";
import type { DenseRows, Entries, Formula, Kernels, Pairs, Visit } from "../base/interface.ts";
import type { Metric } from "../base/vectors.ts";

/** The addon takes each of these as its position in the list. c/kernels.h has the same lists. */
const METRICS: Metric[] = ["dot", "short", "near", "far", "agreements", "overlaps"];
const GOALS = ["scan", "records", "nearest", "collect", "floatScores", "shortScores"] as const;
const FORMULAS: Formula[] = ["clamped", "squared", "distance", "decay"];

/** The pairs that the addon reports at a time. Each is three words: a query, a candidate and a score. */
const FOUND_PAIRS = 2048;
/** From this size on, asking the system for huge pages saves most of the time that filling new memory takes. */
const HUGE_FROM_BYTES = 2 ** 22;

/** One instruction set's functions, as c/addon.c exports them. */
interface Addon extends Pick<Kernels, "name" | "allFinite" | "scaleRows" | "addRows" | "releaseFreed"> {
  compare(goal: number, metric: number, words: number, ...arrays: unknown[]): void;
  toEntries(formula: number, lines: Float32Array, weights: Float32Array, parameter: number): void;
  gain(entries: Entries, best: Entries, row: number): number;
  gains(entries: Entries, best: Entries, rows: Uint32Array, into: Float64Array, terms?: Uint32Array): void;
  raise(entries: Entries, best: Entries, row: number, terms: Uint32Array): number;
  sparseGains(...arrays: (number | ArrayBufferView)[]): number;
  searchTree(...arrays: (number | ArrayBufferView)[]): void;
  willFill(bytes: Uint8Array): void;
}

/** The arguments with which the addon passes its pairs to `visit`. */
function reportingTo(visit: Visit): [Uint32Array, (count: number) => void] {
  const found = new Uint32Array(3 * FOUND_PAIRS);
  const scores = new Float32Array(found.buffer);
  return [
    found,
    (count) => {
      for (let at = 0; at < 3 * count; at += 3) visit(found[at], found[at + 1], scores[at + 2]);
    },
  ];
}

function openDense(addon: Addon, entries: Entries, known: Float64Array): DenseRows {
  const best = new (entries.constructor as Float64ArrayConstructor)(known);
  const terms = new Uint32Array(best.length);
  let isStale = false;
  const current = (): Entries => {
    if (isStale) best.set(known);
    isStale = false;
    return best;
  };
  return {
    gain: (row) => addon.gain(entries, current(), row),
    gains: (rows, into, inOrder) => addon.gains(entries, current(), rows, into, inOrder ? terms : undefined),
    raise: (row) => terms.subarray(0, addon.raise(entries, current(), row, terms)),
    reset() {
      isStale = true;
    },
  };
}

function backEndOf(addon: Addon): Kernels {
  const { name, allFinite, scaleRows, addRows, releaseFreed } = addon;
  const compare = (
    goal: (typeof GOALS)[number],
    { metric, queries, candidates }: Pairs,
    ...rest: unknown[]
  ): void =>
    addon.compare(
      GOALS.indexOf(goal),
      METRICS.indexOf(metric),
      candidates.dimensions,
      queries.map(({ values }) => values),
      candidates.values,
      ...rest,
    );
  return {
    name,
    allFinite,
    scaleRows,
    addRows,
    releaseFreed,
    scan(pairs, thresholds, visit) {
      // An earlier visit may have raised the threshold since the addon found the pair.
      const ifStillAbove: Visit = (query, candidate, score) => {
        if (score > thresholds[query]) visit(query, candidate, score);
      };
      compare("scan", pairs, thresholds, null, null, ...reportingTo(ifStillAbove));
    },
    nearest: (pairs, { scores, places }, first, visit) =>
      compare(
        visit ? "records" : "nearest",
        pairs,
        scores,
        places,
        first,
        ...(visit ? reportingTo(visit) : []),
      ),
    collect: (pairs, rows, { size, keys, ownRows }, listed) =>
      compare("collect", pairs, size, keys, rows, ownRows, listed),
    scoreAll: (pairs, into, stride) =>
      compare(into instanceof Float32Array ? "floatScores" : "shortScores", pairs, stride, into),
    toEntries: (formula, ...rest) => addon.toEntries(FORMULAS.indexOf(formula), ...rest),
    openDense: (entries, best) => openDense(addon, entries, best),
    sparseGains: ({ present, before, starts, terms, offers }, best, rows, inOrder, { places, values }) =>
      addon.sparseGains(present, before, starts, terms, offers, best, rows, Number(inOrder), places, values),
    searchTree: (points, { points: own, leafSize, rows, boxes, earliest }, lists, isOwn) =>
      addon.searchTree(
        ...[own.dimensions, own.coordinates, leafSize, rows, boxes, earliest],
        ...[points, Number(isOwn), lists.size, lists.open, lists.rows, lists.distances],
      ),
    allocate(bytes) {
      const buffer = new SharedArrayBuffer(bytes);
      if (bytes >= HUGE_FROM_BYTES) addon.willFill(new Uint8Array(buffer));
      return { buffer };
    },
  };
}

/** The addon for a system, under dist/. */
export const addonFile = (system = `${process.platform}-${process.arch}`): string =>
  builtFile(`kernels/${system}.node`);

/** The native back ends that can run here, the quickest first. There are none if the addon is missing or does not load. */
export function nativeKernels(file = addonFile()): Kernels[] {
  try {
    return (createRequire(import.meta.url)(file) as Addon[]).map(backEndOf);
  } catch {
    return [];
  }
}
