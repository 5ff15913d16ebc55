import { expect, test } from "vitest";
import { buildKdTree } from "../../src/shared/geometry/kd-tree.ts";
import { NearestSearch } from "../../src/shared/geometry/nearest.ts";
import { largestSquaredDistance, pointsFromColumns } from "../../src/shared/geometry/points.ts";
import { seeded } from "../support/instances.ts";
import { range, sum } from "../support/naive.ts";

const CLOUDS = [
  ["scattered in the plane", 500, 2, (random) => random.real()],
  ["on a small grid, full of ties", 513, 3, (random) => random.whole(0, 3)],
  ["all on one spot", 100, 2, () => 5],
  ["in 12 dimensions", 385, 12, (random) => random.real(-1, 1)],
  ["on a line with far outliers", 257, 1, (random) => 10 ** random.real(-3, 9)],
  ["too few to split", 16, 2, (random) => random.real()],
];

test.each(CLOUDS)(
  "points %s: neighbours and the largest distance equal a full scan's",
  (_, count, dimensions, draw) => {
    const random = seeded(count);
    const columns = range(dimensions).map(() => Float64Array.from(range(count), () => draw(random)));
    const distances = range(count).map((a) =>
      range(count).map((b) => sum(columns.map((axis) => (axis[a] - axis[b]) * (axis[a] - axis[b])))),
    );
    const points = pointsFromColumns(columns);
    expect(largestSquaredDistance(points)).toBe(Math.max(...distances.map((from) => Math.max(...from))));

    const tree = buildKdTree(points);
    expect([...tree.rows.toSorted()]).toEqual(range(count));
    for (const size of [1, 2, 9, count - 1]) {
      const search = new NearestSearch(tree, size);
      tree.rows.forEach((row, position) => {
        search.find(position);
        const others = range(count)
          .filter((other) => other !== row)
          .sort((a, b) => distances[row][a] - distances[row][b] || a - b);
        expect(search.rows.toSorted().join()).toBe(
          Uint32Array.of(row, ...others.slice(0, size - 1))
            .sort()
            .join(),
        );
        expect([...search.distances].join()).toBe(
          [...search.rows].map((other) => distances[row][other]).join(),
        );
      });
    }
  },
);
