import { type Points, squaredDistance } from "./points.ts";

/**
 * The exact largest squared distance from a point of one set to a point of the other, or `known` if that is larger. By
 * the triangle inequality, two points are no further apart than the sum of their distances to a centre. That rules out
 * most pairs.
 */
export function largestSquaredDistance(from: Points, to: Points, known = 0): number {
  const centre = centreOf(from, to);
  const fromRadii = radiiAbout(centre, from);
  const toRadii = from === to ? fromRadii : radiiAbout(centre, to);
  const fromRim = rimOf(from, fromRadii, toRadii, known);
  const toRim = from === to ? fromRim : rimOf(to, toRadii, fromRadii, known);
  let largest = known;
  fromRim.forEach((a, i) => {
    for (let j = from === to ? i + 1 : 0; j < toRim.length; j++) {
      if ((fromRadii[a] + toRadii[toRim[j]]) ** 2 <= largest) break;
      largest = Math.max(largest, squaredDistance(from, a, to, toRim[j]));
    }
  });
  return largest;
}

function centreOf(...sets: Points[]): Points {
  const { dimensions } = sets[0];
  const centre = new Float64Array(dimensions);
  for (const { count, coordinates } of sets) {
    for (let i = 0; i < coordinates.length; i++)
      centre[i % dimensions] += coordinates[i] / count / sets.length;
  }
  return { count: 1, dimensions, coordinates: centre };
}

/** Each point's distance from the centre, raised a little to cover rounding error. */
function radiiAbout(centre: Points, points: Points): Float64Array {
  return new Float64Array(points.count).map(
    (_, i) => Math.sqrt(squaredDistance(centre, 0, points, i)) * (1 + 1e-9),
  );
}

/** The points that could be in a pair further apart than `known`, outermost first. Adjacent duplicates are removed. */
function rimOf(points: Points, radii: Float64Array, otherRadii: Float64Array, known: number): Uint32Array {
  const reach = otherRadii.reduce((a, b) => Math.max(a, b), 0);
  return Uint32Array.from(radii.keys())
    .filter((i) => (radii[i] + reach) ** 2 > known)
    .sort((a, b) => radii[b] - radii[a])
    .filter((point, i, all) => i === 0 || squaredDistance(points, point, points, all[i - 1]) > 0);
}
