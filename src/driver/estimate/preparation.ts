/** The model's part before the first round. The requests follow from the code in shared/objectives and input. */

import type { Job } from "../../job/schema.ts";
import { shardCountOf, sizesIn } from "../../objectives/base/preparation.ts";
import type { SingleSpec } from "../../objectives/schema.ts";
import { isOwn, singlesOf } from "../../objectives/traits.ts";
import { rangeBytesFor } from "../../shared/storage/ranged.ts";
import { type Graph, isWide } from "../../similarity/graph.ts";
import type { SimilaritySpec } from "../../similarity/keys.ts";
import { mostRowsSearched } from "../../similarity/neighbours/approximate.ts";
import { TEST_ROWS } from "../../similarity/neighbours/recall.ts";
import type { Shape } from "./size-estimate.ts";

/** Seconds of one core. Measured. */
const PARSE_A_BYTE = 1.3e-7;
const READ_AN_ARRAY_BYTE = 1e-8;
const BUILD_AN_ENTRY = 3.5e-7;
const A_PRODUCT = 1e-10;
const A_SHORT_PRODUCT = 5e-11;
/** Seconds of one core. Assumed. */
const A_PAIR_OF_POINTS = 2e-8;

/** Tasks that run side by side. Everything but `tasks` is a total over them. */
export interface Wave {
  tasks: number;
  seconds: number;
  gets: number;
  puts: number;
  /** Moved to or from S3. */
  bytes: number;
}

/** Waves of so many tasks, from the requests of each and the bytes and seconds of all. */
const wavesOf =
  (tasks: number) =>
  (gets: number, puts: number, bytes: number, seconds = 0): Wave => ({
    tasks,
    gets: gets * tasks,
    puts: puts * tasks,
    bytes,
    seconds,
  });

const piecesIn = (bytes: number): number => Math.max(1, Math.ceil(bytes / rangeBytesFor(bytes)));

export function preparation({ objective, shards }: Job, shape: Shape): Wave[] {
  const { inputBytes, arrayBytes = 0 } = shape;
  const tableBytes = inputBytes - arrayBytes;
  const byPiece = wavesOf(piecesIn(tableBytes));
  const reading = [
    byPiece(1, 1, 2 * tableBytes),
    byPiece(4, 3, 3 * tableBytes, tableBytes * PARSE_A_BYTE),
    byPiece(3, 0, 2 * tableBytes),
  ];
  if (arrayBytes > 0)
    reading.push(wavesOf(piecesIn(arrayBytes))(1, 1, 2 * arrayBytes, arrayBytes * READ_AN_ARRAY_BYTE));
  const building = singlesOf(objective).flatMap((single, i) => {
    const size = sizesIn(shape.size)[i];
    return isOwn(single) ? [] : built(single, { ...shape, size }, shardCountOf(size, shards));
  });
  return [...reading, ...building];
}

function built(objective: SingleSpec, shape: Shape, shards: number): Wave[] {
  const { inputBytes, arrayBytes = 0, size } = shape;
  const tableBytes = inputBytes - arrayBytes;
  const pieces = piecesIn(tableBytes);
  const [byPiece, byShard] = [wavesOf(pieces), wavesOf(shards)];
  if (size.graph && size.graph.kind !== "given") {
    const { similarity } = objective as SimilaritySpec;
    return similarities(shape, {
      similarity,
      pieces: arrayBytes > 0 ? piecesIn(arrayBytes) : pieces,
      shards,
    });
  }

  const joining = [
    byPiece(1, 1, tableBytes),
    byPiece(pieces, 1, tableBytes),
    byPiece(pieces + 1, 1, size.bytes),
  ];
  return [
    ...(objective.type === "cut" || (size.graph && arrayBytes === 0) ? joining : []),
    byPiece(1, 1, size.bytes),
    byShard(
      pieces,
      1,
      2 * size.bytes,
      size.entryCount * (size.usualShards ? READ_AN_ARRAY_BYTE : BUILD_AN_ENTRY),
    ),
  ];
}

function similarities(
  { rowCount, size, arrayBytes = 0 }: Shape,
  {
    similarity,
    pieces,
    shards,
  }: { similarity: SimilaritySpec["similarity"]; pieces: number; shards: number },
): Wave[] {
  const [byPiece, byShard] = [wavesOf(pieces), wavesOf(shards)];
  const { dimensions: axes = 0 } = size;
  const { kind, neighbors, bits } = size.graph as Graph;
  if (axes === 0)
    return [byShard(pieces / shards + 1, 1, arrayBytes + size.bytes, arrayBytes * READ_AN_ARRAY_BYTE)];

  const wide = isWide({ similarity }, axes);
  const rows = rowCount * (wide ? 4 * axes + 8 : 8 * (axes + 2));
  const build = size.entryCount * BUILD_AN_ENTRY;
  const anAxis = bits ? A_SHORT_PRODUCT : A_PRODUCT * (similarity === "cosine" ? 1 : 1.5);
  if (kind === "approximate") {
    const product = rowCount * axes * anAxis;
    const cells = Math.sqrt(rowCount);
    return [
      byPiece(1, 1, rows),
      wavesOf(1)(2 * pieces, 1, 0, 200 * rowCount * axes * A_PRODUCT),
      byPiece(2, 1, 2 * rows, product * (cells + TEST_ROWS)),
      byShard(pieces, 1, 2 * rows),
      // At worst: data that falls into clear clusters needs fewer rows searched, and fewer regions read.
      byShard(
        shards + 2,
        1,
        rows * shards + size.bytes,
        build + product * (cells + mostRowsSearched(neighbors ?? 0)),
      ),
    ];
  }

  const allPairs = rowCount ** 2 * (wide ? axes * anAxis : A_PAIR_OF_POINTS);
  const diameter =
    similarity === "squared-euclidean"
      ? [byPiece((pieces + 1) / 2, 0, (rows * pieces) / 2, wide ? allPairs / 2 : 0)]
      : [];
  if (kind === "dense" || wide)
    return [
      ...diameter,
      byShard(pieces + 1, 1, rows * shards + size.bytes, allPairs + (kind === "dense" ? 0 : build)),
    ];
  const regionsRead = Math.min(shards, 1 + 1.5 * 2 ** axes);
  return [
    ...diameter,
    byPiece(1, 0, rows),
    byPiece(1, 1, 2 * rows),
    byShard(pieces, 1, 2 * rows),
    byShard(regionsRead, 1, rows * regionsRead + size.bytes, build),
  ];
}
