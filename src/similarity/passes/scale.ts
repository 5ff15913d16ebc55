/** What a pair's score means. */

import type { Block } from "../features/blocks.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf, onPoints, similarityAt, similarityNamed, similarityOfScore } from "../metrics/index.ts";

/** Two distances that differ by this fraction count as equal, so that rounding does not decide what is within a limit. */
const SLACK = { points: 1e-9, vectors: 1e-6 };
/** The cosine of a row and its copy may be this far from 1: in 32 bits, and in 16. */
const [COSINE_NOISE, SHORT_COSINE_NOISE] = [1e-5, 1e-4];

export interface Scale {
  /** The score of a row against itself. */
  top: number;
  similarityOf(score: number): number;
  /** Null if the similarity is not read as a distance. */
  distanceOf: ((score: number) => number) | null;
}

export const slackOf = (wide: boolean): number => SLACK[wide ? "vectors" : "points"];

/** The distance that the similarity falls with. If it has none, the distance is 1 less the similarity, with its sign. */
export function distanceOfScore(measure: Measure, wide: boolean): (score: number) => number {
  const { distance } = similarityNamed(measure.similarity.type);
  const squaredUnit = measure.unit ** 2;
  if (distance) return (score) => distance.fromSquared(Math.abs(score) * squaredUnit);
  const noise = measure.similarity.short ? SHORT_COSINE_NOISE : COSINE_NOISE;
  if (wide) return (score) => (1 - score > noise ? 1 - score : 0);
  const kernel = onPoints(measure.similarity).kernel(measure.similarity);
  return (score) => 1 - kernel(Math.abs(score));
}

export function scaleOf(block: Block, measure: Measure): Scale {
  const { type, radius } = measure.similarity;
  const wide = "vectors" in block;
  const top = wide && metricOf(measure) !== "near" ? 1 : 0;
  if (radius) {
    const [distanceOf, most] = [distanceOfScore(measure, wide), radius * (1 + slackOf(wide))];
    return { top, distanceOf, similarityOf: (score) => Number(distanceOf(score) <= most) };
  }
  const distanceOf = similarityNamed(type).distance && distanceOfScore(measure, wide);
  if (wide) return { top, similarityOf: similarityOfScore(measure), distanceOf };
  const at = similarityAt(measure.similarity);
  return { top, similarityOf: (score) => at(Math.abs(score)), distanceOf };
}
