import { concat, sum } from "../../shared/arrays.ts";

export interface Points {
  count: number;
  dimensions: number;
  /** The coordinates, point after point. */
  coordinates: Float64Array;
}

export function pointsAt({ dimensions, coordinates }: Points, positions: ArrayLike<number>): Points {
  const count = positions.length;
  const chosen = new Float64Array(count * dimensions);
  for (let i = 0; i < count; i++) {
    for (let axis = 0; axis < dimensions; axis++) {
      chosen[i * dimensions + axis] = coordinates[positions[i] * dimensions + axis];
    }
  }
  return { count, dimensions, coordinates: chosen };
}

export function concatPoints(parts: readonly Points[]): Points {
  const coordinates = concat(
    Float64Array,
    parts.map((part) => part.coordinates),
  );
  return { count: sum(parts.map((part) => part.count)), dimensions: parts[0].dimensions, coordinates };
}

/** The squared distance between point `a` of one set and point `b` of another set, or of the same. */
export function squaredDistance(from: Points, a: number, to: Points, b: number): number {
  const { dimensions, coordinates: first } = from;
  const second = to.coordinates;
  let total = 0;
  for (let i = a * dimensions, j = b * dimensions, end = i + dimensions; i < end; i++, j++) {
    const difference = first[i] - second[j];
    total += difference * difference;
  }
  return total;
}
