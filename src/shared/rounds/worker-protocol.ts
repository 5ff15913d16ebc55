/** The JSON that passes between a driver and the Lambda worker. Sets and shards go by key, through S3. */

/** Raised whenever a driver and a worker built apart could disagree, on these messages or on an answer. */
export const PROTOCOL_VERSION = 1;

export interface WorkerRequest {
  version: number;
  /** The key of the round's encoded `Batch`: its base set, its samples and the rows to measure. */
  batch: string;
  /** The keys of the parts to answer with. */
  parts: string[];
}

export interface WorkerReply {
  /** One encoded `Share` a part: in base64 if small enough, or else in S3. */
  shares: { base64: string } | { key: string };
  seconds: number;
  s3Gets: number;
  s3Puts: number;
}

/** The bytes of parts that a worker holds at most. The rest of its memory is for downloads, state and Node. */
export function partBudget(memoryMb: number): number {
  return (memoryMb * 2 ** 20) / 4;
}
