/** Dense shards of vectors. A worker holds its own terms, and one piece of the rows at a time. */
import { indexes, shareOf } from "../../arrays.ts";
import { inTurn, type Ref } from "../../storage/store.ts";
import { type Crew, task } from "../../task.ts";
import { bufferOf, type Kernels, type Workspace, withWorkspace } from "../../vectors/kernels.ts";
import { Scorer } from "../../vectors/scorer.ts";
import { type Vectors, vectorsIn } from "../../vectors/vectors.ts";
import { type DenseShard, denseOutline, strideOf } from "../dense-shard.ts";
import type { Blocks, VectorBlock } from "./blocks.ts";
import { powerOfTwoNear } from "./frame.ts";
import { type Measure, metricOf } from "./similarity.ts";
import { rowsBetween } from "./vector-rows.ts";

/** Rows whose offers are still in the cache when they are finished and copied out. */
const ROWS_AT_ONCE = 32;
const LARGEST_FLOAT = 3e38;

interface Request extends Blocks<VectorBlock> {
  measure: Measure;
  terms: [start: number, end: number];
}

export function vectorPairShards(
  table: Blocks<VectorBlock>,
  measure: Measure,
  count: number,
  crew: Crew,
): Promise<Ref<DenseShard>[]> {
  return crew.each(
    vectorPairsTask,
    indexes(count).map((index) => ({ ...table, measure, terms: shareOf(table.rowCount, index, count) })),
  );
}

export const vectorPairsTask = task("vector-pairs", async (request: Request, { store }) => {
  const { rowCount, pieces, measure } = request;
  const { vectors, weights } = await rowsBetween(pieces, ...request.terms, store);
  const weightUnit = powerOfTwoNear(weights.reduce((a, b) => Math.max(a, b)));
  const unit = weightUnit * (measure.similarity.type === "squared-euclidean" ? measure.unit ** 2 : 1);
  const scaled = new Float32Array(strideOf(vectors.count));
  scaled.set(weights.map((weight) => weight / weightUnit));
  return store.build(denseOutline(Float32Array, rowCount, vectors.count, unit), ({ offers }) =>
    withWorkspace(async (workspace) => {
      const write = offerWriter(workspace, vectors, scaled, measure);
      let done = 0;
      for await (const block of inTurn(
        store,
        pieces.map(({ content }) => content),
        1,
      )) {
        write(block.vectors, bufferOf(offers.subarray(done * scaled.length)));
        done += block.vectors.count;
      }
    }),
  );
});

/** Writes a line of offers to the terms for each of some rows. `weights` are padded with zeros to a line's length. */
export function offerWriter(
  workspace: Workspace,
  terms: Vectors,
  weights: Float32Array,
  measure: Measure,
): (rows: Vectors, into: Uint8Array) => void {
  const scorer = new Scorer(workspace, metricOf(measure), terms.dimensions);
  const lineBytes = weights.byteLength;
  const panels = scorer.pack(terms);
  const factors = workspace.hold(weights);
  const queries = workspace.claim(ROWS_AT_ONCE * scorer.rowBytes);
  const lines = workspace.hold(new Uint8Array(ROWS_AT_ONCE * lineBytes));
  const [finish, setting] = finisherOf(measure, workspace.kernels);
  return (rows, into) => {
    for (let first = 0; first < rows.count; first += ROWS_AT_ONCE) {
      const { values, count } = vectorsIn(rows, first, Math.min(rows.count, first + ROWS_AT_ONCE));
      workspace.write(queries, values);
      scorer.scoreAll(queries, count, panels, lines, lineBytes);
      for (let line = 0; line < count; line++) finish(lines + line * lineBytes, factors, lineBytes, setting);
      workspace.bytes.copy(into, first * lineBytes, lines, lines + count * lineBytes);
    }
  };
}

function finisherOf({ similarity, unit }: Measure, kernels: Kernels): [Kernels["cosineOffers"], number] {
  if (similarity.type === "cosine") return [kernels.cosineOffers, 0];
  if (similarity.type === "squared-euclidean") return [kernels.squaredOffers, similarity.largest / unit ** 2];
  return [kernels.euclideanOffers, Math.min(LARGEST_FLOAT, unit / similarity.scale)];
}
