/**
 * How much work passes take, and how large a reduced problem and its exchanges are. All of it follows from the rows, the
 * picks and the columns. The numbers were chosen with `npm run bench:quality`, and changing one changes selections.
 */

import { sum } from "../shared/arrays.ts";
import { SECONDS_PER } from "../shared/tasks/cost.ts";

export interface Width {
  /** The numbers in a row as it is stored, and whether the kernels compare such rows. */
  dimensions: number;
  wide: boolean;
}

/** Besides its numbers, a pair of rows costs as much as this many products. */
const PAIR_PRODUCTS = 8;
/** A pair of points costs this many times as much as a pair of vectors. */
const POINT_FACTOR = 4;
/** With a k-d tree, a point of 1 to 8 dimensions costs no more than about this many products. */
const TREE_PRODUCTS = [1800, 2700, 4050, 1e4, 2.5e4, 5e4, 1e5, 2e5];
/** Adding a row to its centre's sum costs about as much as comparing it with this many rows. */
const CENTRE_UPDATE = 32;

const [MAX_PART_POINTS, MAX_PART_NUMBERS, MAX_PART_PRODUCTS] = [2 ** 16, 2 ** 23, 2 ** 35];
const [MIN_PARTS, MIN_PART_ROWS] = [4, 1024];
/** Work that is done beyond the least that a step needs takes about this many products, which is under a second. */
const SPARE_PRODUCTS = 2 ** 33;
/** The most similarities that one task holds, for exchanges or for reordering. */
export const MAX_LISTED = 2 ** 23;

/** Exchanges on the shards are one task, which is slow once they have more entries than this. */
export const MAX_EXCHANGED_ENTRIES = 2 ** 22;

export const clamp = (value: number, least: number, most: number): number =>
  Math.max(least, Math.min(most, Math.ceil(value)));

/** The work of comparing each of `rows` rows with `others` rows, counted in products of two numbers. */
export function passProducts(rows: number, others: number, { dimensions, wide }: Width): number {
  const everyPair = others * (dimensions + PAIR_PRODUCTS);
  return rows * (wide ? everyPair : Math.min(POINT_FACTOR * everyPair, TREE_PRODUCTS[dimensions - 1]));
}

export const passSeconds = (rows: number, others: number, width: Width): number =>
  passProducts(rows, others, width) * SECONDS_PER.product;

/** The number of parts for a pass, so that each task is small in memory and takes a few seconds at most. */
export function partCountOf(rows: number, others: number, width: Width): number {
  const forMemory = rows / (width.wide ? MAX_PART_NUMBERS / width.dimensions : MAX_PART_POINTS);
  const forTime = passProducts(rows, others, width) / MAX_PART_PRODUCTS;
  return clamp(Math.max(forMemory, forTime, Math.min(MIN_PARTS, rows / MIN_PART_ROWS)), 1, rows);
}

/** How many whole steps of k-means some thinned steps come to. */
export const wholeSteps = (strides: readonly number[]): number => sum(strides.map((stride) => 1 / stride));

/** How many steps of k-means one task can take in a moment. It is 0 if the terms are too large to hold. */
export function stepsInOneTask(terms: number, centres: number, width: Width): number {
  if (terms * width.dimensions > 2 * MAX_PART_NUMBERS) return 0;
  return Math.floor(SPARE_PRODUCTS / passProducts(terms, centres + CENTRE_UPDATE, width));
}

/** A count that grows with the picks: so many for each pick, and so many more. */
type PerPick = readonly [each: number, more: number];
const countFor = (picks: number, [each, more]: PerPick): number => Math.ceil(each * picks + more);

/**
 * In many dimensions the rows near a centre differ much in worth, and those near a well-placed centre are worth most. So
 * wide rows have few centres, which a larger sample places with more care, and each centre gives several candidates.
 */
const SIZES = {
  narrow: {
    centres: [4, 128],
    candidates: [4, 128],
    terms: [48, 0],
    minTerms: 2 ** 13,
    picksPerList: 4,
    minEntries: 2 ** 19,
    rivals: [3, 48],
  },
  wide: {
    centres: [1, 24],
    candidates: [4.5, 450],
    terms: [80, 2 ** 14],
    minTerms: 2 ** 14,
    picksPerList: 2.5,
    minEntries: 2 ** 18,
    rivals: [6, 256],
  },
} as const;
/**
 * Each step of k-means uses one term in this many, chosen afresh. In many dimensions, small batches shake the centres out
 * of poor places, as in simulated annealing. They reach better ones than whole steps do, in less time.
 */
const K_MEANS_STRIDES = { narrow: [1, 1, 1, 1], wide: [8, 8, 8, 8, 8, 8, 8, 8, 4, 4, 2, 1] };
/** The sampled terms for each pick in a step of exchanges, and the fewest that help. */
const [EXCHANGE_TERMS_PER_PICK, MIN_EXCHANGE_TERMS_PER_PICK] = [256, 16];

export interface ReducedSize {
  centres: number;
  strides: number[];
  candidates: number;
  /** The sampled rows to represent, and how many candidates each one lists. */
  terms: number;
  listed: number;
}

/** `picks` counts the included rows. */
export function reducedSize(rowCount: number, termCount: number, picks: number, width: Width): ReducedSize {
  const sizes = SIZES[width.wide ? "wide" : "narrow"];
  const candidates = Math.min(rowCount, countFor(picks, sizes.candidates));
  const centres = Math.min(termCount, countFor(picks, sizes.centres));
  const terms = Math.min(termCount, Math.max(sizes.minTerms, countFor(picks, sizes.terms)));
  // A small problem lists more candidates for each term, until it has `minEntries`.
  const listed = clamp(
    Math.max((sizes.picksPerList * candidates) / picks, sizes.minEntries / terms),
    1,
    candidates,
  );
  return { centres, strides: K_MEANS_STRIDES[width.wide ? "wide" : "narrow"], candidates, terms, listed };
}

/** The steps of exchanges take about this many products together, but there is at least one step. */
const [EXCHANGE_PRODUCTS, MAX_EXCHANGE_STEPS] = [2 ** 37, 5];
/** Under `effort: best` they may take this many times as much. */
const THOROUGH = 4;
/** A term lists this many times its fair share of the candidates, which is their number over the picks'. */
const EXCHANGE_SHARES = 4;
/** The lists of spare candidates take at most this fraction of `MAX_LISTED`. */
const SPARE_LISTED = 1 / 32;

export interface ExchangeSize {
  /** The most steps. Each finds new candidates, tries exchanges on a sample, and checks the result on all rows. */
  steps: number;
  terms: number;
  /** The rows that may replace a pick, and how many of them each term lists. */
  candidates: number;
  listed: number;
  /** How many of those rows are the nearest to each pick's centre. */
  perCentre: number;
}

export function exchangeSize(
  rowCount: number,
  termCount: number,
  picks: number,
  width: Width,
  isThorough = false,
): ExchangeSize {
  const times = isThorough ? THOROUGH : 1;
  const sizes = SIZES[width.wide ? "wide" : "narrow"];
  const terms = Math.min(
    termCount,
    clamp(EXCHANGE_TERMS_PER_PICK * picks, 2 * sizes.minTerms, MAX_LISTED / 16),
  );
  const room = Math.floor(MAX_LISTED / terms);
  const spare = Math.min(
    (SPARE_LISTED * room * picks) / EXCHANGE_SHARES,
    SPARE_PRODUCTS / 2 / passProducts(terms, 1, width),
  );
  const candidates = Math.min(rowCount, Math.max(countFor(picks, sizes.rivals), Math.ceil(spare)));
  const products =
    passProducts(rowCount + termCount, picks, width) + passProducts(terms, candidates + 2 * picks, width);
  const isUseful = terms >= Math.min(termCount, MIN_EXCHANGE_TERMS_PER_PICK * picks);
  return {
    steps: isUseful ? clamp((times * EXCHANGE_PRODUCTS) / products, 1, times * MAX_EXCHANGE_STEPS) : 0,
    terms,
    candidates,
    listed: clamp((EXCHANGE_SHARES * candidates) / picks, 1, Math.min(room, candidates)),
    perCentre: width.wide ? clamp(candidates / picks / 2, 4, 32) : 2,
  };
}
