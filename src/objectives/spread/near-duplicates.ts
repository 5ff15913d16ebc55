/**
 * Removes near-duplicates on a neighbour graph, where comparing every row with every pick would take too long. A row is
 * crowded if all its listed neighbours are nearer than `minDistance`, so that its list may leave some out. Crowded rows are
 * settled first, by exact passes. Every other row is then picked unless one of its neighbours is a pick and too near.
 */

import { openFeasible } from "../../constraints/intersection/constraints.ts";
import type { Grouped } from "../../oracles/base/move-shard.ts";
import { transposed } from "../../oracles/shards/by-term.ts";
import { RowView } from "../../oracles/shards/row-view.ts";
import type { SparseShard } from "../../oracles/shards/sparse-shard.ts";
import { allRows, concat, highestFirst } from "../../shared/arrays.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { NONE } from "../../table/where.ts";
import { distanceFor } from "./block.ts";
import { distancesOf, type Farthest, type PassContext } from "./passes.ts";

export interface Neighbours {
  /** The pairs that are too near, grouped by each of their two rows in turn, with their distances. */
  near: [Grouped, Grouped];
  /** For each row, the distance of its nearest listed neighbour and of its farthest. */
  nearest: Float64Array;
  farthest: Float64Array;
}

/**
 * Picks with the distances of all rows. `places` has the pick that was found for each row, which may not be its
 * nearest.
 */
export type Thinned = Pick<Farthest, "picks" | "gaps" | "places"> & { distances: Float64Array };

type Shards = readonly Ref<SparseShard>[];

async function eachPair(
  shards: Shards,
  { space: { features, constant }, runner }: PassContext,
  visit: (row: number, neighbour: number, distance: number) => void,
): Promise<void> {
  const ofCosine = distanceFor(features.measure, true);
  for await (const shard of readInOrder(runner.store, shards, 2)) {
    const view = new RowView(shard);
    const { termRows, termWeights } = shard as Required<SparseShard>;
    for (let neighbour = 0; neighbour < view.rowCount; neighbour++) {
      view.seek(neighbour);
      for (let entry = view.start; entry < view.end; entry++) {
        const [term, similarity] = [view.termAt(entry), view.entries[entry]];
        // A cosine below 0 is stored as 0, which says nothing of its distance.
        if (termRows[term] === neighbour || termWeights[term] === 0 || similarity === 0) continue;
        visit(
          termRows[term],
          neighbour,
          constant === undefined ? ofCosine(similarity) : constant - similarity,
        );
      }
    }
  }
}

export async function readNeighbours(
  shards: Shards,
  minDistance: number,
  context: PassContext,
): Promise<Neighbours> {
  const { rowCount } = context.constraints;
  const [nearest, farthest] = [new Float64Array(rowCount).fill(Infinity), new Float64Array(rowCount)];
  const starts = new Uint32Array(rowCount + 1);
  await eachPair(shards, context, (row, _, distance) => {
    nearest[row] = Math.min(nearest[row], distance);
    farthest[row] = Math.max(farthest[row], distance);
    if (distance < minDistance) starts[row + 1]++;
  });
  for (let row = 0; row < rowCount; row++) starts[row + 1] += starts[row];
  const next = starts.slice();
  const listed = {
    starts,
    indexes: new Uint32Array(starts[rowCount]),
    values: new Float64Array(starts[rowCount]),
  };
  await eachPair(shards, context, (row, neighbour, distance) => {
    if (distance >= minDistance) return;
    listed.indexes[next[row]] = neighbour;
    listed.values[next[row]++] = distance;
  });
  return { near: [listed, transposed(listed, rowCount)], nearest, farthest };
}

/** Adds the rows that are not crowded to the state's picks, with the most isolated first. */
export async function thinOut(
  state: Farthest,
  { near, nearest, farthest }: Neighbours,
  { shards, minDistance }: { shards: Shards; minDistance: number },
  context: PassContext,
): Promise<Thinned> {
  const { constraints, space } = context;
  const [distances, places] = [distancesOf(state, space), state.places.slice()];
  const feasible = openFeasible(constraints, state.picks.subarray(constraints.included.length));
  const [added, gaps]: number[][] = [[], []];
  const isolation = nearest.map((distance) => Math.min(distance, Number.MAX_VALUE));
  for (const row of highestFirst(allRows(constraints.rowCount), isolation)) {
    if (distances[row] < minDistance || feasible.measure(row) > 0) continue;
    feasible.push(row);
    // No earlier pick that the row does not list is nearer than the farthest row that it lists.
    gaps.push(Math.min(distances[row], Math.max(minDistance, farthest[row])));
    [distances[row], places[row]] = [0, state.picks.length + added.push(row) - 1];
    for (const { starts, indexes, values } of near) {
      for (let at = starts[row]; at < starts[row + 1]; at++)
        if (values[at] < distances[indexes[at]])
          [distances[indexes[at]], places[indexes[at]]] = [values[at], places[row]];
    }
  }

  const picks = concat(Uint32Array, [state.picks, added]);
  const found = { picks, gaps: concat(Float64Array, [state.gaps, gaps]), distances, places };
  const isPick = (row: number): boolean => places[row] !== NONE && picks[places[row]] === row;
  await eachPair(shards, context, (row, neighbour, distance) => {
    if (!isPick(neighbour)) return;
    const later = Math.max(places[row], places[neighbour]);
    if (!isPick(row)) {
      if (distance < distances[row]) [distances[row], places[row]] = [distance, places[neighbour]];
    } else if (later >= state.picks.length) found.gaps[later] = Math.min(found.gaps[later], distance);
  });
  return found;
}
