/**
 * Half the Earth's circumference less the great-circle distance, in km. Facility location then minimises the total
 * distance to the nearest pick, which is known as p-median.
 */

import { pointsByDistance } from "../base/comparisons.ts";
import type { SimilarityDefinition } from "../base/similarity.ts";
import { geo } from "../geo/definition.ts";
import { EARTH_RADIUS_KM, kilometresAt } from "../geo/globe.ts";

export const geoDistance: SimilarityDefinition<"geo-distance"> = {
  ...geo,
  type: "geo-distance",
  scale: null,
  positiveSemidefinite: false,
  distance: { unit: "km", fromSquared: kilometresAt, subtracted: true },
  points: pointsByDistance(() => (squared) => Math.max(0, Math.PI * EARTH_RADIUS_KM - kilometresAt(squared))),
};
