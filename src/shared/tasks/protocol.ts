/** The JSON that passes between a driver and the Lambda worker. Sets, shards and anything large go through S3. */

import type { Failure } from "../errors.ts";
import type { Ref, Store } from "../storage/store.ts";
import type { Meter } from "../usage.ts";

/** Raised whenever a driver and a worker built apart could disagree, on these messages or on an answer. */
export const PROTOCOL_VERSION = 6;

/** A value in base64 if it is small, or else its place in S3. */
export type Parcel = Omit<Ref, "bytes"> & { base64?: string };

export interface WorkerRequest {
  version: number;
  task: string;
  input: Parcel;
}

/** A failure that the worker can explain is a reply like any other, so that what it used is still counted. */
export type WorkerReply = ({ output: Parcel } | { failure: Failure }) & {
  /** By the worker's own clock, with its start-up if it started cold. */
  seconds: number;
  used: Meter;
};

export async function pack(value: unknown, store: Store): Promise<Parcel> {
  const { bytes, ...ref } = await store.send(value);
  return bytes ? { ...ref, base64: Buffer.from(bytes).toString("base64") } : ref;
}

export function unpack<T>({ base64, ...ref }: Parcel, store: Store): Promise<T> {
  return store.get({ ...ref, ...(base64 && { bytes: Buffer.from(base64, "base64") }) } as Ref<T>);
}

/** The bytes of parts that a worker holds at most. The rest of its memory is for downloads, state and Node. */
export function partBudget(memoryMb: number): number {
  return (memoryMb * 2 ** 20) / 4;
}
