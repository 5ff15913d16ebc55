import { arcsine, sineAndCosine } from "../../../shared/portable-math.ts";

export const EARTH_RADIUS_KM = 6371;

/** A place as a point on a sphere of radius 1, so that the poles and the date line need no special case. */
export function pointOnGlobe(latitude: number, longitude: number): number[] {
  const [height, radius] = sineAndCosine(latitude);
  const [sine, cosine] = sineAndCosine(longitude);
  return [radius * cosine, radius * sine, height];
}

/** The great-circle distance between two points on that sphere, from their squared straight-line distance. */
export const kilometresAt = (squared: number): number =>
  2 * EARTH_RADIUS_KM * arcsine(Math.min(1, Math.sqrt(squared) / 2));
