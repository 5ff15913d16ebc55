/** The JSON that passes between a driver and the Lambda worker. Sets, shards and anything large go through S3. */

import type { Failure } from "../errors.ts";
import type { Ref, Store } from "../storage/store.ts";
import type { Meter } from "../usage.ts";

/**
 * Raise this whenever a driver and a worker from different builds could disagree, on a task's input or on its answer.
 */
export const PROTOCOL_VERSION = 12;

/** A value in base64 if it is small, and otherwise its location in S3. */
export type Parcel = Omit<Ref, "bytes"> & { base64?: string };

export interface WorkerRequest {
  version: number;
  task: string;
  input: Parcel;
  /** The largest value that may travel inside the reply. */
  sentBytes: number;
}

/** A task's failure is sent as a normal reply, so that what the task used is still billed. */
export type WorkerOutcome = { output: Parcel } | { failure: Failure };

export type WorkerReply = WorkerOutcome & {
  /** The duration by the worker's own clock, including its start-up after a cold start. */
  seconds: number;
  used: Meter;
  /** The back end of its kernels. A worker of another version may not say. */
  kernels?: string;
};

export async function pack(value: unknown, store: Store): Promise<Parcel> {
  const { bytes, ...ref } = await store.send(value);
  return bytes ? { ...ref, base64: Buffer.from(bytes).toString("base64") } : ref;
}

export function unpack<T>({ base64, ...ref }: Parcel, store: Store): Promise<T> {
  return store.get({ ...ref, ...(base64 && { bytes: Buffer.from(base64, "base64") }) } as Ref<T>);
}

/** The most bytes of shards that a worker keeps. The rest of its memory is for downloads, oracles' state and Node. */
export function partBudget(memoryMb: number): number {
  return (memoryMb * 2 ** 20) / 4;
}
