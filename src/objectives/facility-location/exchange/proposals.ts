/** Seeks, among all rows, those that may replace a pick: the rows nearest to where k-means would move it. */

import type { Constraints } from "../../../constraints/intersection/constraints.ts";
import { allowedAlone } from "../../../constraints/intersection/layers.ts";
import { Swaps } from "../../../constraints/intersection/swaps.ts";
import type { TaskRunner } from "../../../shared/tasks/task.ts";
import type { FeatureSpace } from "../../../similarity/build/open-space.ts";
import { similarityNamed } from "../../../similarity/metrics/index.ts";
import { type ExchangeSize, partCountOf } from "../../../similarity/pass-sizes.ts";
import { kMeans } from "../../../similarity/passes/k-means.ts";
import { asParts, drawSamples, type Measured } from "../../../similarity/passes/sample.ts";
import { maxBlockRows, type Space } from "../../../similarity/passes/space.ts";
import { type Part, type RowSet, sizeOfSet } from "../../../similarity/passes/terms.ts";
import { assignCells, rankedCells } from "../candidates/cells.ts";

/** Terms that are far from every pick are drawn as further centres: this many, and this many for each pick. */
const [MIN_FAR_CENTRES, FAR_CENTRES_PER_PICK] = [16, 0.25];
/** Under a distance, k-means goes on gaining a little for many steps. Under cosine it does not. */
const MAX_K_MEANS_STEPS = { distance: 32, other: 4 };

/** The picks after some steps, with their rows and how they serve each term. */
export interface Current {
  steps: number;
  picks: Uint32Array;
  set: RowSet;
  measured: Measured;
}

interface Proposals {
  /** A sample of the terms, or all of them. */
  terms: Part[];
  nearCentres: Uint32Array;
  /** The picks, each moved to the row nearest its centre. Single exchanges cannot make such a joint move. */
  moved: Uint32Array;
}

export async function proposals(
  { picks, set, measured, steps }: Current,
  {
    space,
    size,
    constraints,
    runner,
  }: { space: Space; size: ExchangeSize; constraints: Constraints; runner: TaskRunner },
): Promise<Proposals> {
  const { features } = space as FeatureSpace;
  const all = measured.parts.map(({ part }) => part);
  const room = constraints.budgets.length > 0 ? 0 : constraints.maxPicks - picks.length;
  const farCount =
    MIN_FAR_CENTRES + FAR_CENTRES_PER_PICK * picks.length + Math.min(2 * room, size.candidates);
  const blockRows = size.terms / partCountOf(size.terms, size.candidates, features);
  const [far, sample] = await drawSamples(
    measured,
    [
      { count: farCount, blockRows: maxBlockRows(features), byShortfall: 1 },
      {
        count: size.terms < sizeOfSet(all) ? size.terms : 0,
        blockRows,
        byShortfall: 0.5,
      },
    ],
    steps,
    runner,
  );
  runner.round("sample", sizeOfSet(all), picks.length);
  const terms = sample.length > 0 ? asParts(sample, all[0]) : all;

  const most =
    MAX_K_MEANS_STEPS[similarityNamed(features.measure.similarity.type).distance ? "distance" : "other"];
  const request = { strides: [1], most, width: features, picks: picks.length };
  const centres = [...(picks.length > 0 ? await kMeans(terms, set, request, runner) : []), ...far];
  if (centres.length === 0) return { terms, nearCentres: picks, moved: picks };
  const assigned = await assignCells(space, centres, runner);
  const found = await runner.once(async (runner) => {
    const { cells } = await rankedCells(assigned, centres, allowedAlone(constraints), runner);
    return {
      nearCentres: nearestRows(cells, picks, size.perCentre, constraints),
      moved: movedPicks(cells, picks, constraints),
    };
  });
  runner.round("candidates", constraints.rowCount, picks.length);
  return { terms, ...found };
}

/** Each cell's first row and, for a pick's cell, the first `count` rows that could replace the pick. */
function nearestRows(
  cells: readonly Uint32Array[],
  picks: Uint32Array,
  count: number,
  constraints: Constraints,
): Uint32Array {
  const [swaps, picked] = [new Swaps(constraints, picks), new Set(picks)];
  const rows = cells.flatMap((cell) => [...cell.subarray(0, 1)]);
  picks.forEach((pick, place) => {
    for (let i = 0, end = rows.length + count; i < cells[place].length && rows.length < end; i++)
      if (!picked.has(cells[place][i]) && swaps.fits(pick, cells[place][i])) rows.push(cells[place][i]);
  });
  return Uint32Array.from(rows);
}

function movedPicks(
  cells: readonly Uint32Array[],
  picks: Uint32Array,
  constraints: Constraints,
): Uint32Array {
  const [swaps, picked] = [new Swaps(constraints, picks), new Set(picks)];
  return picks.map((pick, place) => {
    const row =
      cells[place].find((row) => row === pick || (!picked.has(row) && swaps.fits(pick, row))) ?? pick;
    if (row === pick || !swaps.allows(pick, row)) return pick;
    swaps.swap(pick, row);
    return row;
  });
}
