/** Dense shards of vectors. A worker holds its own terms, and one piece of the rows at a time. */

import { Scorer } from "../../kernels/scorer.ts";
import { shortened, type Vectors, vectorsIn } from "../../kernels/vectors.ts";
import { type Kernels, type Workspace, withWorkspace } from "../../kernels/workspace.ts";
import { type DenseShard, denseOutline, strideOf } from "../../oracles/shards/dense-shard.ts";
import { bytesOf } from "../../shared/codec.ts";
import { inTurn, type Ref } from "../../shared/storage/store.ts";
import { type Crew, task } from "../../shared/tasks/task.ts";
import type { Blocks, VectorBlock } from "../features/blocks.ts";
import { powerOfTwoNear } from "../features/centring.ts";
import { rowsOfShare, type Share, sharesOf } from "../features/row-ranges.ts";
import { type Measure, metricOf } from "../metrics/base/similarity.ts";

/** Rows whose offers are still in the cache when they are finished and copied out. */
const ROWS_AT_ONCE = 32;
const LARGEST_FLOAT = 3e38;
/** A similarity of 1, as a 16-bit offer. */
const SHORT_ONE = 2 ** 15 - 1;

interface Request extends Blocks<VectorBlock> {
  measure: Measure;
  /** Whether to keep 16 bits, which is for cosines without weights. */
  short: boolean;
  terms: Share<VectorBlock>;
}

export function vectorPairShards(
  table: Blocks<VectorBlock>,
  terms: Blocks<VectorBlock>,
  settings: Pick<Request, "measure" | "short">,
  count: number,
  crew: Crew,
): Promise<Ref<DenseShard>[]> {
  return crew.each(
    vectorPairsTask,
    sharesOf(terms, count).map((terms) => ({ ...table, ...settings, terms })),
  );
}

export const vectorPairsTask = task("vector-pairs", async (request: Request, { store }) => {
  const { rowCount, pieces, measure, short } = request;
  const { vectors, weights } = await rowsOfShare(request.terms, store);
  const weightUnit = powerOfTwoNear(weights.reduce((a, b) => Math.max(a, b)));
  const unit = weightUnit * (measure.similarity.type === "squared-euclidean" ? measure.unit ** 2 : 1);
  const scaled = new Float32Array(strideOf(vectors.count));
  scaled.set(weights.map((weight) => weight / weightUnit));
  const outline = denseOutline(
    short ? Uint16Array : Float32Array,
    rowCount,
    { ...request.terms, weights },
    short ? 1 / SHORT_ONE : unit,
  );
  return store.build(outline, ({ offers }) =>
    withWorkspace(async (workspace) => {
      const write = offerWriter(workspace, vectors, scaled, request);
      let done = 0;
      for await (const block of inTurn(
        store,
        pieces.map(({ content }) => content),
        1,
      )) {
        write(block.vectors, bytesOf(offers.subarray(done * scaled.length)));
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
  { measure, short }: Pick<Request, "measure" | "short">,
): (rows: Vectors, into: Uint8Array) => void {
  const { kernels } = workspace;
  const scored = short ? shortened(terms) : terms;
  const scorer = new Scorer(workspace, short ? "short" : metricOf(measure), scored.dimensions);
  const scoreBytes = weights.byteLength;
  const offerBytes = short ? scoreBytes / 2 : scoreBytes;
  const panels = scorer.pack(scored);
  const factors = workspace.hold(weights);
  const queries = workspace.claim(ROWS_AT_ONCE * scorer.rowBytes);
  const scores = workspace.hold(new Uint8Array(ROWS_AT_ONCE * scoreBytes));
  const offers = short ? workspace.claim(ROWS_AT_ONCE * offerBytes) : scores;
  const [finish, setting] = finisherOf(measure, kernels);
  return (given, into) => {
    const rows = short ? shortened(given) : given;
    for (let first = 0; first < rows.count; first += ROWS_AT_ONCE) {
      const { values, count } = vectorsIn(rows, first, Math.min(rows.count, first + ROWS_AT_ONCE));
      workspace.write(queries, values);
      scorer.scoreAll(queries, count, panels, scores, scoreBytes);
      if (short) kernels.shortOffers(scores, offers, count * scoreBytes, SHORT_ONE);
      else
        for (let line = 0; line < count; line++)
          finish(scores + line * scoreBytes, factors, scoreBytes, setting);
      workspace.bytes.copy(into, first * offerBytes, offers, offers + count * offerBytes);
    }
  };
}

function finisherOf({ similarity, unit }: Measure, kernels: Kernels): [Kernels["cosineOffers"], number] {
  if (similarity.type === "squared-euclidean") return [kernels.squaredOffers, similarity.largest / unit ** 2];
  if ("scale" in similarity)
    return [kernels.euclideanOffers, Math.min(LARGEST_FLOAT, unit / similarity.scale)];
  return [kernels.cosineOffers, 0];
}
