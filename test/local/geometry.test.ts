import { expect, test } from "vitest";
import { largestSquaredDistance } from "../../src/similarity/geometry/diameter.ts";
import { buildKdTree, outlineOf } from "../../src/similarity/geometry/kd-tree.ts";
import { NearestSearch } from "../../src/similarity/geometry/nearest.ts";
import { pointsAt } from "../../src/similarity/geometry/points.ts";
import { divide, regionOf } from "../../src/similarity/geometry/regions.ts";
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
  "points %s: regions are even, and neighbours and the largest distance equal a full scan's",
  (_, count, dimensions, draw) => {
    const random = seeded(count);
    const columns = range(dimensions).map(() => Float64Array.from(range(count), () => draw(random)));
    const distances = range(count).map((a) =>
      range(count).map((b) => sum(columns.map((axis) => (axis[a] - axis[b]) * (axis[a] - axis[b])))),
    );
    const points = {
      count,
      dimensions: columns.length,
      coordinates: Float64Array.from(range(count).flatMap((row) => columns.map((axis) => axis[row]))),
    };
    const cuts = divide(points, range(count), 5);
    const regions = range(5).map((region) =>
      range(count).filter((row) => regionOf(cuts, points, row, row) === region),
    );
    for (const rows of regions) expect(Math.abs(rows.length - count / 5)).toBeLessThan(2);

    const clouds = regions.map((rows) => pointsAt(points, rows));
    const largest = (from, to) => Math.max(...from.map((a) => Math.max(...to.map((b) => distances[a][b]))));
    expect(largestSquaredDistance(points, points)).toBe(largest(range(count), range(count)));
    const across = largest(regions[0], regions[3]);
    expect([0, 0.9, 2].map((share) => largestSquaredDistance(clouds[0], clouds[3], share * across))).toEqual([
      across,
      across,
      2 * across,
    ]);

    const trees = regions.map((rows, region) => buildKdTree(clouds[region], Uint32Array.from(rows)).tree);
    for (const size of [1, 2, 9, count - 1]) {
      for (const tree of trees) {
        const search = new NearestSearch(tree, size);
        for (const other of trees) if (other !== tree && search.needs(outlineOf(other))) search.search(other);
        tree.rows.forEach((row, position) => {
          const [rows, found] = [search.rows, search.distances].map((all) =>
            all.slice(position * size, (position + 1) * size),
          );
          const others = range(count)
            .filter((other) => other !== row)
            .sort((a, b) => distances[row][a] - distances[row][b] || a - b);
          expect(rows.toSorted().join()).toBe(
            Uint32Array.of(row, ...others.slice(0, size - 1))
              .sort()
              .join(),
          );
          expect(found.join()).toBe([...rows].map((other) => distances[row][other]).join());
        });
      }
    }
  },
);
