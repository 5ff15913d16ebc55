/** Builds dense shards from vectors. A worker holds its own terms, and one chunk of the rows at a time. */

import { SHORT_ONE } from "../../kernels/base/interface.ts";
import { shortened, type Vectors } from "../../kernels/base/vectors.ts";
import { kernels } from "../../kernels/index.ts";
import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";

import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Blocks, VectorBlock } from "../features/blocks.ts";
import { powerOfTwoNear } from "../features/centring.ts";
import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { onVectors } from "../metrics/index.ts";

interface Request extends Blocks<VectorBlock> {
  measure: Measure;
  /** Whether to store 16-bit entries. That is done only for cosines without weights. */
  short: boolean;
  terms: RowRange<VectorBlock>;
}

export function vectorPairShards(
  table: Blocks<VectorBlock>,
  terms: Blocks<VectorBlock>,
  settings: Pick<Request, "measure" | "short">,
  count: number,
  runner: TaskRunner,
): Promise<Ref<DenseShard>[]> {
  return runner.each(
    vectorPairsTask,
    rowRanges(terms, count).map((terms) => ({ ...table, ...settings, terms })),
  );
}

export const vectorPairsTask = task("vector-pairs", async (request: Request, { store }) => {
  const { rowCount, chunks, measure, short } = request;
  const { outline, writeRows } = denseBuilder(
    await readRange(request.terms, store),
    request.terms.first,
    rowCount,
    { measure, short },
  );
  const contents = chunks.map(({ content }) => content);
  return store.build(outline, async ({ offers: entries }) => {
    let done = 0;
    for await (const { vectors } of readInOrder(store, contents, 1)) {
      writeRows(vectors, done, entries);
      done += vectors.count;
    }
  });
});

/** The outline of a dense shard for some terms, and a function that writes the entries of some rows, from row `first` on. */
export function denseBuilder(
  { vectors, weights }: VectorBlock,
  firstTerm: number,
  rowCount: number,
  { measure, short }: Pick<Request, "measure" | "short">,
): { outline: DenseShard; writeRows(rows: Vectors, first: number, into: DenseShard["offers"]): void } {
  const { metric, formula, fromScore, entryUnit } = onVectors(measure.similarity);
  const weightUnit = powerOfTwoNear(weights.reduce((a, b) => Math.max(a, b)));
  const unit = weightUnit * entryUnit(measure);
  const scaled = new Float32Array(strideOf(vectors.count));
  for (let term = 0; term < weights.length; term++) scaled[term] = weights[term] / weightUnit;
  const forPairs = short && metric !== "short" ? shortened : (some: Vectors): Vectors => some;
  const [candidates, conversion] = [forPairs(vectors), formula(measure)];
  return {
    outline: denseOutline(
      short ? Uint16Array : Float32Array,
      rowCount,
      { first: firstTerm, weights },
      short ? 1 / SHORT_ONE : unit,
    ),
    writeRows(rows, first, into) {
      const lines = into.subarray(first * scaled.length, (first + rows.count) * scaled.length) as
        | Float32Array
        | Uint16Array;
      kernels().scoreAll(
        { metric: short ? "short" : metric, queries: [forPairs(rows)], candidates },
        lines,
        scaled.length,
      );
      if (!(lines instanceof Float32Array)) return;
      if (conversion) kernels().toEntries(conversion.name, lines, scaled, conversion.parameter);
      else {
        const similarityOf = fromScore(measure);
        lines.set(
          lines.map((score, at) => (scaled[at % scaled.length] * weightUnit * similarityOf(score)) / unit),
        );
      }
    },
  };
}
