/**
 * A constant less the straight-line distance. Facility location then minimises the total distance to the nearest pick,
 * which is known as k-medoids or p-median. The constant is twice the diagonal of the rows' bounding box, so every
 * similarity is above 0.
 */

import { pointsByDistance, STRAIGHT_LINE, vectorsByDistance } from "../base/comparisons.ts";
import type { FromSquaredDistance, Similarity, SimilarityDefinition } from "../base/similarity.ts";

/** If all the rows are equal, the box is a point, and the constant is 1. */
const constantOf = ({ largest }: Similarity): number => 2 * Math.sqrt(largest as number) || 1;

const fromSquaredDistance: FromSquaredDistance = (similarity) => {
  const constant = constantOf(similarity);
  return (squared) => Math.max(0, constant - Math.sqrt(squared));
};

export const euclideanDistance: SimilarityDefinition<"euclidean-distance"> = {
  type: "euclidean-distance",
  scale: null,
  takesUnits: true,
  fixedColumns: null,
  positiveSemidefinite: false,
  extent: "box",
  distance: { ...STRAIGHT_LINE, subtracted: true },
  plot: "scatter",
  range: null,
  read: (table, features) => table.features(features),
  points: pointsByDistance(fromSquaredDistance),
  vectors: {
    ...vectorsByDistance(fromSquaredDistance),
    formula: ({ similarity, unit }) => ({ name: "distance", parameter: constantOf(similarity) / unit }),
    entryUnit: ({ unit }) => unit,
  },
};
