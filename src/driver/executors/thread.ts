/** The tasks that a worker thread runs. Data arrives as views of shared memory, so nothing large is copied. */
import { decode, encode } from "../../shared/codec.ts";
import { buildShard, type Source } from "../../shared/objectives/index.ts";
import type { ShardPosition } from "../../shared/objectives/objective.ts";
import type { Batch, Share } from "../../shared/rounds/messages.ts";
import { Part } from "../../shared/rounds/part.ts";

export interface BuildTask {
  source: Uint8Array;
  position: ShardPosition;
}

export interface AnswerTask {
  /** Changes when the parts are another job's. */
  dataset: string;
  parts: { index: number; bytes: Uint8Array }[];
  batch: Batch;
}

export function build({ source, position }: BuildTask): Uint8Array {
  return encode(buildShard(decode<Source>(source), position), { shared: true });
}

let warm: { dataset: string; parts: Part[] } | undefined;

export function answer({ dataset, parts, batch }: AnswerTask): Share[] {
  if (warm?.dataset !== dataset) warm = { dataset, parts: [] };
  const opened = warm.parts;
  return parts.map(({ index, bytes }) => {
    opened[index] ??= new Part(bytes);
    return opened[index].answer(batch);
  });
}
