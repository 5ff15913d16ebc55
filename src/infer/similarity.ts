/** Chooses how to compare rows, from a sample of their numbers. */

import { indexes, sum } from "../shared/arrays.ts";
import { spreadRows } from "../shared/random.ts";

import type { SimilaritySpec } from "../similarity/keys.ts";
import { EARTH_RADIUS_KM, pointOnGlobe } from "../similarity/metrics/geo/globe.ts";
import { findSimilarity } from "../similarity/metrics/index.ts";

export type Chosen = Pick<SimilaritySpec, "similarity" | "scale" | "units" | "neighbors">;

/** Rows with at least this many numbers, some of them negative, are taken to be embeddings. */
const EMBEDDING_FROM = 32;
/** If the columns' standard deviations differ by more than this factor, each column is divided by its own. */
const UNEVEN = 2;
const MAX_SAMPLED = 1000;

const rounded = (value: number): number => Number(value.toPrecision(2));

/** The standard deviation of some values. */
function spreadOf(values: readonly number[]): number {
  const mean = sum(values) / values.length;
  return Math.sqrt(sum(values.map((value) => (value - mean) * (value - mean))) / values.length);
}

/**
 * The median distance from a row to the nearest of `picks` random rows. A similarity's scale should be about this
 * large.
 */
function typicalDistance(all: readonly number[][], picks: number): number {
  const rows = spreadRows(all.length, MAX_SAMPLED).map((row) => all[row]);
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

const onGlobe = ([latitude, longitude]: number[]): number[] =>
  pointOnGlobe(latitude, longitude).map((value) => EARTH_RADIUS_KM * value);

interface Circumstances {
  picks: number;
  /**
   * Whether all the numbers are of one kind, as pixels are. They are then not standardised, because a column that
   * varies little should count for little.
   */
  alike: boolean;
  isGeo?: boolean;
  asked: Chosen;
  /**
   * What the objective needs: only distances, each row's nearest pick, or a sum of similarities, in which far rows must
   * count for little.
   */
  use: "distance" | "nearest" | "sum";
  /** Whether the user gave a distance, which is in the columns' own units. */
  keepsUnits: boolean;
}

/** Chooses the similarity and its settings. */
export function similarityFor(
  sample: readonly number[][],
  { picks, alike, isGeo, asked, use, keepsUnits }: Circumstances,
): Chosen {
  const rows = sample.filter((row) => row.length === sample[0].length && row.every(Number.isFinite));
  const dimensions = sample[0].length;
  const isEmbedding =
    alike && dimensions >= EMBEDDING_FROM && rows.some((row) => row.some((value) => value < 0));
  const { scale } = asked;
  const byDistance =
    `${isGeo ? "geo" : "euclidean"}${scale === undefined && use === "nearest" ? "-distance" : ""}` as const;
  const { similarity = isEmbedding ? "cosine" : byDistance } = asked;
  if (
    findSimilarity(similarity)?.points === null ||
    similarity === "geo-distance" ||
    (similarity === "geo" && use === "distance")
  )
    return { similarity, scale };
  if (similarity === "geo")
    return {
      similarity,
      scale: scale ?? rounded(typicalDistance(rows.filter((row) => row.length === 2).map(onGlobe), picks)),
    };

  const spreads = indexes(alike ? 0 : dimensions).map((column) => spreadOf(rows.map((row) => row[column])));
  const varying = spreads.filter((spread) => spread > 0);
  // Do not standardise if the user gave a scale, because that scale is in the original units.
  const isUneven =
    !alike && scale === undefined && !keepsUnits && Math.max(...varying) > UNEVEN * Math.min(...varying);
  const units = isUneven ? spreads.map((spread) => rounded(spread) || 1) : undefined;
  if (similarity !== "euclidean" || use === "distance") return { similarity, scale, units };
  const scaled = units ? rows.map((row) => row.map((value, i) => value / units[i])) : rows;
  return { similarity, scale: scale ?? rounded(typicalDistance(scaled, picks)), units };
}
