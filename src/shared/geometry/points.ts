export interface Points {
  count: number;
  dimensions: number;
  /** Point after point. */
  coordinates: Float64Array;
}

export function pointsFromColumns(columns: readonly Float64Array[]): Points {
  const count = columns[0].length;
  const dimensions = columns.length;
  const coordinates = new Float64Array(count * dimensions);
  columns.forEach((column, axis) => {
    for (let i = 0; i < count; i++) coordinates[i * dimensions + axis] = column[i];
  });
  return { count, dimensions, coordinates };
}

export function squaredDistance({ dimensions, coordinates }: Points, a: number, b: number): number {
  let sum = 0;
  for (let i = a * dimensions, j = b * dimensions, end = i + dimensions; i < end; i++, j++) {
    const difference = coordinates[i] - coordinates[j];
    sum += difference * difference;
  }
  return sum;
}

/** Exact. Two points are no further apart than their distances to the centre add up to, which skips most pairs. */
export function largestSquaredDistance(points: Points): number {
  const { count, dimensions, coordinates } = points;
  const centre = new Float64Array(dimensions);
  for (let i = 0; i < coordinates.length; i++) centre[i % dimensions] += coordinates[i] / count;
  const radius = new Float64Array(count);
  for (let i = 0; i < coordinates.length; i++) {
    radius[Math.floor(i / dimensions)] += (coordinates[i] - centre[i % dimensions]) ** 2;
  }
  for (let i = 0; i < count; i++) radius[i] = Math.sqrt(radius[i]) * (1 + 1e-9); // the margin covers rounding
  const outermost = Uint32Array.from(radius.keys()).sort((a, b) => radius[b] - radius[a]);
  let largest = 0;
  for (let i = 0; i < count; i++) {
    const a = outermost[i];
    if (i > 0 && squaredDistance(points, a, outermost[i - 1]) === 0) continue;
    for (let j = i + 1; j < count && (radius[a] + radius[outermost[j]]) ** 2 > largest; j++) {
      largest = Math.max(largest, squaredDistance(points, a, outermost[j]));
    }
  }
  return largest;
}
