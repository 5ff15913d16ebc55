/** S3's requests, each counted as it goes out. Loaded on demand, so that a run on local files loads no AWS SDK. */
import { Readable } from "node:stream";
import {
  DeleteObjectCommand,
  GetObjectCommand,
  HeadBucketCommand,
  HeadObjectCommand,
  ListObjectsV2Command,
  PutObjectCommand,
  S3Client,
} from "@aws-sdk/client-s3";
import { addTo, type Meter } from "../usage.ts";
import { CLIENT_SETTINGS } from "./aws.ts";

/** Each command, and how S3 bills it. Deleting is free. */
const COMMANDS = {
  get: [GetObjectCommand, { s3Gets: 1 }],
  head: [HeadObjectCommand, { s3Gets: 1 }],
  headBucket: [HeadBucketCommand, { s3Gets: 1 }],
  put: [PutObjectCommand, { s3Puts: 1 }],
  list: [ListObjectsV2Command, { s3Puts: 1 }],
  delete: [DeleteObjectCommand, {}],
} as const;

export type Verb = keyof typeof COMMANDS;
export type InputOf<V extends Verb> = InstanceType<(typeof COMMANDS)[V][0]>["input"];
export type OutputOf<V extends Verb> = Awaited<
  ReturnType<ReturnType<InstanceType<(typeof COMMANDS)[V][0]>["resolveMiddleware"]>>
>["output"];

/** One client for the whole process, so that a warm Lambda keeps its connections. */
const client = new S3Client({
  // An emulator has no host name for each bucket.
  forcePathStyle: Boolean(process.env.AWS_ENDPOINT_URL_S3 || process.env.AWS_ENDPOINT_URL),
  ...CLIENT_SETTINGS,
  followRegionRedirects: true,
  // Scratch objects and checkpoints carry checksums of their own, which also hold for ranges.
  responseChecksumValidation: "WHEN_REQUIRED",
});

export function send<V extends Verb>(verb: V, input: InputOf<V>, meter: Meter): Promise<OutputOf<V>> {
  const [type, price] = COMMANDS[verb];
  const command = new (type as typeof GetObjectCommand)(input as InputOf<"get">);
  let attempts = 0;
  // This middleware runs inside the SDK's retry loop, so it counts every attempt.
  command.middlewareStack.add(
    (next) => (request) => {
      addTo(meter, { ...price, retries: attempts++ > 0 ? 1 : 0 });
      return next(request);
    },
    { step: "deserialize" },
  );
  return client.send(command) as Promise<OutputOf<V>>;
}

/** S3 takes 10,000 parts, so this allows a file of 160 GB. */
const PART_BYTES = 2 ** 24;

/** Uploads a stream in parts. Its requests come after a run has ended, so no meter counts them. */
export async function upload(
  address: { Bucket: string; Key: string },
  chunks: AsyncIterable<Uint8Array>,
): Promise<void> {
  const { Upload } = await import("@aws-sdk/lib-storage");
  await new Upload({
    client,
    params: { ...address, Body: Readable.from(chunks) },
    partSize: PART_BYTES,
  }).done();
}
