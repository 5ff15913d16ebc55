/** Chooses how to compare rows, from a sample of their numbers. */

import { indexes, sum } from "../shared/arrays.ts";
import { euclideanLength } from "../shared/portable-math.ts";
import { spreadRows } from "../shared/random.ts";
import {
  encodedWidth,
  encodeRows,
  fitEncoding,
  type Outline,
  robustMoments,
} from "../similarity/features/encoding.ts";
import type { SimilaritySpec } from "../similarity/keys.ts";
import { EARTH_RADIUS_KM, pointOnGlobe } from "../similarity/metrics/geo/globe.ts";
import { findSimilarity } from "../similarity/metrics/index.ts";

export type Chosen = Pick<SimilaritySpec, "similarity" | "scale" | "units" | "neighbors">;

/** Some rows as they were read, one after another. */
export interface Numbers {
  values: Float64Array;
  outline: Outline;
  /** Whether they are all of one kind, as pixels are. They are then not scaled, because a column that varies little should count for little. */
  alike: boolean;
  isGeo?: boolean;
}

const EMBEDDING_FROM = 32;
/** In embeddings, at least this fraction of the numbers' total size is negative. Noise around a baseline of 0 is far less. */
const NEGATIVE_SHARE = 0.2;
/** In embeddings, the rows' lengths differ by less than this factor, apart from the longest and shortest tenth. */
const LENGTH_RATIO = 3;
/** Spectra and time series are smooth: neighbouring columns are correlated by more than this. */
const SMOOTH = 0.5;
/** If the columns' standard deviations differ by more than this factor, each column is divided by its own. */
const UNEVEN = 2;
const MAX_SAMPLED = 1000;

const rounded = (value: number): number => Number(value.toPrecision(2));

const rowsOf = (values: Float64Array, width: number): Float64Array[] =>
  indexes(values.length / width).map((row) => values.subarray(row * width, (row + 1) * width));

/** Whether the rows are plainly embeddings, whose direction matters and whose length does not. */
function areEmbeddings(values: Float64Array, width: number): boolean {
  if (width < EMBEDDING_FROM) return false;
  const rows = rowsOf(
    values.map((value) => value || 0),
    width,
  );
  const means = new Float64Array(width);
  let [negative, total] = [0, 0];
  for (const row of rows)
    for (let axis = 0; axis < width; axis++) {
      means[axis] += row[axis] / rows.length;
      total += Math.abs(row[axis]);
      negative -= Math.min(0, row[axis]);
    }
  let [together, variance] = [0, 0];
  for (const row of rows)
    for (let axis = 1; axis < width; axis++) {
      together += (row[axis] - means[axis]) * (row[axis - 1] - means[axis - 1]);
      variance += (row[axis] - means[axis]) * (row[axis] - means[axis]);
    }
  const lengths = Float64Array.from(rows, euclideanLength).filter(Boolean).sort();
  const tenth = Math.floor(lengths.length / 10);
  const isBalanced = Math.min(negative, total - negative) >= NEGATIVE_SHARE * total;
  return (
    isBalanced &&
    together <= SMOOTH * variance &&
    lengths[lengths.length - 1 - tenth] < LENGTH_RATIO * lengths[tenth]
  );
}

/** The median distance from a row to the nearest of `picks` random rows. A similarity's scale should be about this large. */
function typicalDistance(all: readonly ArrayLike<number>[], picks: number): number {
  const rows = spreadRows(all.length, MAX_SAMPLED).map((row) => Array.from(all[row]));
  const centres = spreadRows(rows.length, Math.max(1, Math.min(picks, rows.length >>> 2)), 1).map(
    (row) => rows[row],
  );
  const between = (a: number[], b: number[]): number =>
    Math.sqrt(a.reduce((total, x, i) => total + (x - b[i]) * (x - b[i]), 0));
  const distances = rows
    .map((row) => Math.min(...centres.map((centre) => between(row, centre))))
    .filter((distance) => distance > 0)
    .sort((a, b) => a - b);
  return distances[distances.length >>> 1] ?? 1;
}

const onGlobe = ([latitude, longitude]: Float64Array): number[] =>
  pointOnGlobe(latitude, longitude).map((value) => EARTH_RADIUS_KM * value);

function isUneven(values: Float64Array, width: number): boolean {
  const rows = rowsOf(values, width);
  const spreads = indexes(width)
    .map((axis) => robustMoments(Float64Array.from(rows, (row) => row[axis])).deviation)
    .filter(Boolean);
  return Math.max(...spreads) > UNEVEN * Math.min(...spreads);
}

interface Circumstances {
  picks: number;
  asked: Chosen;
  /**
   * What the objective needs: only distances, each row's nearest pick, or a sum of similarities, in which far rows must
   * count for little.
   */
  use: "distance" | "nearest" | "sum";
  /** Whether the user gave a distance, which is in the columns' own units. */
  inOwnUnits: boolean;
}

/** Chooses the similarity and its settings. */
export function similarityFor(
  { values, outline, alike, isGeo }: Numbers,
  { picks, asked, use, inOwnUnits }: Circumstances,
): Chosen {
  const width = sum(outline.columns.map((column) => column.width));
  const { scale } = asked;
  const byDistance =
    `${isGeo ? "geo" : "euclidean"}${scale === undefined && use === "nearest" ? "-distance" : ""}` as const;
  const { similarity = alike && areEmbeddings(values, width) ? "cosine" : byDistance } = asked;
  if (
    findSimilarity(similarity)?.points === null ||
    similarity === "geo-distance" ||
    (similarity === "geo" && use === "distance")
  )
    return { similarity, scale };
  if (similarity === "geo")
    return {
      similarity,
      scale: scale ?? rounded(typicalDistance(width === 2 ? rowsOf(values, 2).map(onGlobe) : [[0]], picks)),
    };

  const hasCategories = outline.columns.some(({ categories }) => categories !== undefined);
  const units = !alike && !inOwnUnits && (hasCategories || isUneven(values, width)) ? "auto" : undefined;
  if (similarity !== "euclidean" || use === "distance" || scale !== undefined)
    return { similarity, scale, units };
  const encoding = fitEncoding(values, outline, units);
  return {
    similarity,
    scale: rounded(typicalDistance(rowsOf(encodeRows(values, encoding), encodedWidth(encoding)), picks)),
    units,
  };
}
