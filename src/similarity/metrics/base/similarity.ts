import type { Metric } from "../../../kernels/vectors.ts";
import { arcsine, decay, sineAndCosine } from "../../../shared/portable-math.ts";

export const EARTH_RADIUS_KM = 6371;

/** On a sphere of radius 1, so that the poles and the date line need no special case. */
export function pointOnGlobe(latitude: number, longitude: number): number[] {
  const [height, radius] = sineAndCosine(latitude);
  const [sine, cosine] = sineAndCosine(longitude);
  return [radius * cosine, radius * sine, height];
}

export type Similarity =
  | { type: "cosine" }
  | { type: "hamming" }
  | { type: "jaccard" }
  | { type: "euclidean" | "geo"; scale: number }
  | { type: "squared-euclidean"; largest: number };

/** Every similarity of two points falls with their squared distance, so one neighbour search serves them all. */
export function similarityAt(similarity: Similarity): (squared: number) => number {
  switch (similarity.type) {
    case "hamming":
    case "jaccard":
      throw new TypeError(`rows under ${similarity.type} are never points`);
    case "cosine":
      // Rounding leaves rows at right angles about 1e-16 above zero, which would count as a gain.
      return (squared) => (squared < 2 - 1e-14 ? 1 - squared / 2 : 0);
    case "euclidean":
      return (squared) => decay(Math.sqrt(squared) / similarity.scale);
    case "squared-euclidean":
      return (squared) => Math.max(0, similarity.largest - squared);
    case "geo":
      return (squared) => {
        const km = 2 * EARTH_RADIUS_KM * arcsine(Math.min(1, Math.sqrt(squared) / 2));
        return decay(km / similarity.scale);
      };
  }
}

/** A similarity between vectors, one of whose units is `unit` of the user's. */
export interface Measure {
  similarity: Similarity;
  unit: number;
}

const METRICS: Partial<Record<Similarity["type"], Metric>> = {
  cosine: "dot",
  hamming: "agreements",
  jaccard: "overlaps",
};

export const metricOf = ({ similarity }: Measure): Metric => METRICS[similarity.type] ?? "near";

/** From a score under `metricOf`. */
export function similarityOfScore(measure: Measure): (score: number) => number {
  const { similarity, unit } = measure;
  if (metricOf(measure) !== "near") return (score) => Math.min(1, Math.max(0, score));
  const at = similarityAt(similarity);
  return (score) => at(Math.abs(score) * unit * unit);
}
