/** Similarities computed from rows of numbers, which are columns of the table or a .npy file beside it. */
import { joined, sum } from "../../arrays.ts";
import { InputError } from "../../errors.ts";
import type { Inputs, Piece, ReadTable } from "../../inputs.ts";
import type { FacilityLocationSpec } from "../../job/objectives.ts";
import type { Floats } from "../../numpy/header.ts";
import { pieceCountOf, type Rows, readRows, shareRows } from "../../numpy/npy.ts";
import type { Ref, Store } from "../../storage/store.ts";
import { cellError, raggedCause, type Table } from "../../table.ts";
import { type Crew, task } from "../../task.ts";
import { counted, formatBytes } from "../../wording.ts";
import type { Built, Size } from "../objective.ts";
import { approximateShards } from "./approximate.ts";
import { type Blocks, onGlobe, type PointBlock, type Stored, storeBlock } from "./blocks.ts";
import { exactDiameter, sweptDiameter } from "./diameter.ts";
import { framed } from "./frame.ts";
import { type Graph, MOST_NARROW } from "./graph.ts";
import { pointNeighbourShards } from "./point-neighbours.ts";
import { pointPairShards } from "./point-pairs.ts";
import type { Similarity } from "./similarity.ts";
import { exactShards } from "./vector-neighbours.ts";
import { vectorPairShards } from "./vector-pairs.ts";
import { checkRowCount, readWeights, type SomeWeights, type Weights, weightsBetween } from "./weights.ts";

const LOW_RECALL = 0.8;

export type FeaturePiece = Stored & { widths: number[] };

export interface FeatureSource {
  spec: FacilityLocationSpec;
  rowCount: number;
  pieces: Piece<Stored>[];
}

export async function readFeatures(
  table: Table,
  { features = [], similarity }: FacilityLocationSpec,
  weights: () => Float64Array,
  store: Store,
): Promise<FeaturePiece> {
  table.checkDistinct(features, "objective.features");
  const { widths, values } =
    similarity === "geo" ? { widths: [1, 1], values: onGlobe(table, features) } : table.features(features);
  return { ...(await storeBlock(values, weights(), similarity === "cosine", store)), widths };
}

export async function gatherFeatures(
  spec: FacilityLocationSpec,
  { head, rowCount, pieces, locate }: ReadTable<FeaturePiece>,
  { crew }: Inputs,
): Promise<FeatureSource> {
  const placeOf = async (row: number): Promise<string> => (await locate(row, crew)).place;
  const { widths } = pieces[0].content;
  for (const { firstRow, content } of pieces) {
    const column = content.widths.findIndex((width, i) => width !== widths[i]);
    if (column < 0) continue;
    const cause = raggedCause(content.widths[column], await placeOf(firstRow - 1), widths[column]);
    throw cellError(head.file, await placeOf(firstRow), (spec.features as string[])[column], cause);
  }
  await warnOfBlanks(head.file, pieces, placeOf, crew);
  return { spec, rowCount, pieces };
}

export async function gatherVectors(
  spec: FacilityLocationSpec,
  table: Pick<ReadTable<unknown>, "head" | "rowCount">,
  weights: Weights,
  { crew, openArray, spareBytes }: Inputs,
): Promise<FeatureSource> {
  const array = await openArray(spec.vectors as string);
  const { name } = array.file;
  if (array.kind !== "npy")
    throw new InputError(`${name}: vectors must be a dense .npy array, not a sparse matrix`);
  checkRowCount({ name, rows: array.rows }, { name: table.head.file, rows: table.rowCount });
  const bytes = 4 * array.rows * array.columns;
  if (bytes > spareBytes) {
    const sizes = `${formatBytes(bytes)}, and this machine can spare ${formatBytes(spareBytes)}`;
    throw new InputError(`${name}: the vectors take ${sizes}. Run the job on AWS.`);
  }
  const shares = await shareRows(array, Math.min(array.rows, pieceCountOf(array)), crew);
  const cosine = spec.similarity === "cosine";
  const stored = await crew.each(
    readVectorsTask,
    shares.map((rows) => ({ rows, cosine, weights: weightsBetween(weights, rows.start, rows.end) })),
  );
  const pieces = shares.map(({ start, end }, i) => ({
    firstRow: start,
    rowCount: end - start,
    content: stored[i],
  }));
  await warnOfBlanks(name, pieces, async (row) => `row ${row + 1}`, crew);
  return { spec, rowCount: array.rows, pieces };
}

export const readVectorsTask = task(
  "read-vectors",
  async (input: { rows: Rows; cosine: boolean; weights: SomeWeights }, bench): Promise<Stored> => {
    const parts: Floats[] = [];
    for await (const part of readRows(input.rows, bench)) parts.push(part);
    const values = parts.length === 1 ? parts[0] : joined(Float64Array, parts);
    return storeBlock(values, await readWeights(input.weights, bench.store), input.cosine, bench.store);
  },
);

async function warnOfBlanks(
  file: string,
  pieces: readonly Piece<Stored>[],
  placeOf: (row: number) => Promise<string>,
  crew: Crew,
): Promise<void> {
  const first = pieces.find(({ content }) => content.blank.count > 0);
  if (!first) return;
  const count = sum(pieces.map(({ content }) => content.blank.count));
  const where = `${counted(count, "row")}, starting at ${await placeOf(first.firstRow + first.content.blank.first)}`;
  crew.warn(`${file}: every feature is 0 in ${where}. Under cosine such a row is similar to nothing.`);
}

export async function featureShards(
  source: FeatureSource,
  size: Size,
  count: number,
  crew: Crew,
): Promise<Built> {
  const { spec, rowCount } = source;
  const { dimensions = 0 } = size;
  const { kind, neighbors, bits } = size.graph as Graph;
  const holding = <Block>(blocks: Ref<Block>[]): Blocks<Block> => ({
    rowCount,
    pieces: source.pieces.map((piece, i) => ({ ...piece, content: blocks[i] })),
  });

  if (dimensions <= MOST_NARROW) {
    const table = holding(source.pieces.map(({ content }) => content.block as Ref<PointBlock>));
    const similarity = await similarityOf(spec, () => exactDiameter(table, crew));
    if (neighbors === null) return { shards: await pointPairShards(table, similarity, count, crew) };
    return { shards: await pointNeighbourShards(table, { similarity, neighbors }, count, crew) };
  }

  const { blocks, unit } = await framed(source.pieces, crew);
  const table = holding(blocks);
  const diameter = kind === "approximate" ? sweptDiameter : exactDiameter;
  const measure = {
    unit,
    similarity: await similarityOf(spec, async () => (await diameter(table, crew)) * unit ** 2),
  };
  if (neighbors === null)
    return { shards: await vectorPairShards(table, { measure, short: bits === 16 }, count, crew) };
  const wanted = { measure, neighbors, rowCount, recall: spec.recall };
  if (kind === "exact") return { shards: await exactShards(table, wanted, count, crew) };
  const built = await approximateShards(table, wanted, { count, dimensions }, crew);
  const { value } = built.recall;
  if (spec.recall === undefined && value < LOW_RECALL)
    crew.warn(
      `The approximate search found about ${Math.round(100 * value)}% of the true neighbours. To search longer, set objective.recall.`,
    );
  return built;
}

/** The schema makes sure of a similarity, and of a scale where one is needed. */
async function similarityOf(
  spec: FacilityLocationSpec,
  diameter: () => Promise<number>,
): Promise<Similarity> {
  const type = spec.similarity as Similarity["type"];
  if (type === "cosine") return { type };
  return type === "squared-euclidean"
    ? { type, largest: await diameter() }
    : { type, scale: spec.scale as number };
}
