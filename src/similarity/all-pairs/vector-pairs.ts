/** Builds dense shards from vectors. A worker holds its own terms, and one chunk of the rows at a time. */

import { Scorer } from "../../kernels/scorer.ts";
import { shortened, type Vectors, vectorsIn } from "../../kernels/vectors.ts";
import { type Workspace, withWorkspace } from "../../kernels/workspace.ts";
import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import { bytesOf } from "../../shared/codec.ts";
import { type Ref, readInOrder } from "../../shared/storage/store.ts";
import { type TaskRunner, task } from "../../shared/tasks/task.ts";
import type { Blocks, VectorBlock } from "../features/blocks.ts";
import { powerOfTwoNear } from "../features/centring.ts";
import { type RowRange, readRange, rowRanges } from "../features/row-ranges.ts";
import type { Measure } from "../metrics/base/similarity.ts";
import { metricOf, onVectors } from "../metrics/index.ts";

/**
 * The rows to score at a time. Their entries are then still in the processor's cache when they are converted and copied
 * out.
 */
const ROWS_AT_ONCE = 32;
/** A similarity of 1, as a 16-bit entry. */
const SHORT_ONE = 2 ** 15 - 1;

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
  const { vectors, weights } = await readRange(request.terms, store);
  const weightUnit = powerOfTwoNear(weights.reduce((a, b) => Math.max(a, b)));
  const unit = weightUnit * onVectors(measure.similarity).entryUnit(measure);
  const scaled = new Float32Array(strideOf(vectors.count));
  scaled.set(weights.map((weight) => weight / weightUnit));
  const outline = denseOutline(
    short ? Uint16Array : Float32Array,
    rowCount,
    { ...request.terms, weights },
    short ? 1 / SHORT_ONE : unit,
  );
  return store.build(outline, ({ offers: entries }) =>
    withWorkspace(async (workspace) => {
      const write = entryWriter(workspace, vectors, scaled, request);
      let done = 0;
      for await (const block of readInOrder(
        store,
        chunks.map(({ content }) => content),
        1,
      )) {
        write(block.vectors, bytesOf(entries.subarray(done * scaled.length)));
        done += block.vectors.count;
      }
    }),
  );
});

/**
 * Returns a function that writes some rows' entries for `terms`. `weights` must be padded with zeros to a shard's row
 * length.
 */
export function entryWriter(
  workspace: Workspace,
  terms: Vectors,
  weights: Float32Array,
  { measure, short }: Pick<Request, "measure" | "short">,
): (rows: Vectors, into: Uint8Array) => void {
  const { kernels } = workspace;
  const scored = short ? shortened(terms) : terms;
  const scorer = new Scorer(workspace, short ? "short" : metricOf(measure), scored.dimensions);
  const scoreBytes = weights.byteLength;
  const entryBytes = short ? scoreBytes / 2 : scoreBytes;
  const panels = scorer.pack(scored);
  const factors = workspace.hold(weights);
  const queries = workspace.claim(ROWS_AT_ONCE * scorer.rowBytes);
  const scores = workspace.hold(new Uint8Array(ROWS_AT_ONCE * scoreBytes));
  const entries = short ? workspace.claim(ROWS_AT_ONCE * entryBytes) : scores;
  const toEntries = onVectors(measure.similarity).toEntries(measure, workspace);
  return (given, into) => {
    const rows = short ? shortened(given) : given;
    for (let first = 0; first < rows.count; first += ROWS_AT_ONCE) {
      const { values, count } = vectorsIn(rows, first, Math.min(rows.count, first + ROWS_AT_ONCE));
      workspace.write(queries, values);
      scorer.scoreAll(queries, count, panels, scores, scoreBytes);
      if (short) kernels.shortEntries(scores, entries, count * scoreBytes, SHORT_ONE);
      else
        for (let line = 0; line < count; line++) toEntries(scores + line * scoreBytes, factors, scoreBytes);
      workspace.bytes.copy(into, first * entryBytes, entries, entries + count * entryBytes);
    }
  };
}
