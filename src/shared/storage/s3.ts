import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadBucketCommand,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { InputError, messageOf, RunError } from "../errors.ts";
import { inFolder } from "./location.ts";
import type { Storage } from "./storage.ts";

/** For every AWS client. The SDK retries throttles, 5xx replies and lost connections, with back-off. */
export const MAX_ATTEMPTS = 8;
/** The SDK's default is to wait for ever. */
export const CONNECTION_TIMEOUT_MS = 10_000;
const SILENCE_TIMEOUT_MS = 60_000;

export function s3Client(): S3Client {
  // An emulator has no host name for each bucket.
  const forcePathStyle = Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL);
  const requestHandler = { connectionTimeout: CONNECTION_TIMEOUT_MS, socketTimeout: SILENCE_TIMEOUT_MS };
  return new S3Client({
    forcePathStyle,
    requestHandler,
    maxAttempts: MAX_ATTEMPTS,
    followRegionRedirects: true,
  });
}

export const statusOf = (error: unknown): number | undefined =>
  (error as { $metadata?: { httpStatusCode?: number } }).$metadata?.httpStatusCode;

function parse(location: string): { Bucket: string; Key: string } {
  const [, Bucket, Key] = /^s3:\/\/([^/]+)\/?(.*)$/s.exec(location) ?? [];
  if (!Bucket) throw new InputError(`${location}: an S3 location is s3://bucket/key`);
  return { Bucket, Key };
}

export function s3Storage(): Storage {
  const client = s3Client();
  const get = async (location: string): Promise<Uint8Array> => {
    const { Body } = await client.send(new GetObjectCommand(parse(location)));
    return (await Body?.transformToByteArray()) ?? new Uint8Array(0);
  };
  /** Null deletes. */
  const set = async (location: string, Body: Uint8Array | null): Promise<void> => {
    if (Body) await client.send(new PutObjectCommand({ ...parse(location), Body }));
    else await client.send(new DeleteObjectCommand(parse(location)));
  };

  return {
    async read(location) {
      if (parse(location).Key === "") throw new InputError(`${location}: this is a bucket, not a file`);
      return get(location).catch((error: unknown) => {
        const mistaken = statusOf(error) === 404 || statusOf(error) === 403;
        throw new (mistaken ? InputError : RunError)(`${location}: ${messageOf(error)}`);
      });
    },

    async checkWritable(folder) {
      await client.send(new HeadBucketCommand({ Bucket: parse(folder).Bucket })).catch((error: unknown) => {
        // A role that may write under one prefix is often refused this call, so a 403 proves nothing.
        if (statusOf(error) === 403) return;
        if (statusOf(error) === 404)
          throw new InputError(`cannot write results to ${folder}: no such bucket`);
        throw new RunError(`cannot write results to ${folder}: ${messageOf(error)}`);
      });
    },

    // S3 replaces one object at a time, so the earlier ones are held here until all the new ones are in.
    async writeAll(folder, files) {
      const undo: (() => Promise<void>)[] = [];
      try {
        for (const { name, bytes } of files) {
          const location = inFolder(folder, name);
          const earlier = get(location).catch((error: unknown) => {
            if (statusOf(error) === 404) return null;
            throw error;
          });
          // A role may write where it cannot read. That must cost only the undoing, not the run.
          await Promise.allSettled([earlier]);
          await set(location, bytes);
          undo.push(async () => set(location, await earlier));
        }
      } catch (error) {
        const undone = await Promise.allSettled(undo.map((step) => step()));
        const mixed = undone.some(({ status }) => status === "rejected");
        const warning = mixed ? " The folder could not be put back, and may hold files of two runs." : "";
        throw new RunError(`cannot write results to ${folder}: ${messageOf(error)}${warning}`);
      }
    },
  };
}
