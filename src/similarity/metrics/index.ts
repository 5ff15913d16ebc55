/** Looks up a similarity's definition. */

import type { Metric } from "../../kernels/base/vectors.ts";
import type {
  Measure,
  PointComparison,
  Similarity,
  SimilarityDefinition,
  VectorComparison,
} from "./base/similarity.ts";
import * as registry from "./registry.ts";

export type SimilarityName = (typeof registry)[keyof typeof registry]["type"];

const SIMILARITIES: readonly SimilarityDefinition<SimilarityName>[] = Object.values(registry);

export const SIMILARITY_NAMES: readonly SimilarityName[] = SIMILARITIES.map(({ type }) => type);

/** Gives undefined for an unknown name, and for a job that has a matrix in place of a similarity. */
export const findSimilarity = (name: string | undefined): SimilarityDefinition | undefined =>
  SIMILARITIES.find(({ type }) => type === name);

/** For a name that the schema has accepted. */
export const similarityNamed = (name: string | undefined): SimilarityDefinition =>
  findSimilarity(name) as SimilarityDefinition;

/** How to compare rows that were stored as points, and rows that were stored as vectors. */
export const onPoints = ({ type }: Similarity): PointComparison =>
  similarityNamed(type).points as PointComparison;
export function onVectors({ type, short }: Similarity): VectorComparison {
  const vectors = similarityNamed(type).vectors as VectorComparison;
  return short ? (vectors.inShorts as VectorComparison) : vectors;
}

export const metricOf = ({ similarity }: Measure): Metric => onVectors(similarity).metric;

export const similarityAt = (similarity: Similarity): ((squared: number) => number) =>
  onPoints(similarity).fromSquaredDistance(similarity);

export const similarityOfScore = (measure: Measure): ((score: number) => number) =>
  onVectors(measure.similarity).fromScore(measure);
