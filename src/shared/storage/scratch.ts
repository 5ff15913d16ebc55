import { createHash } from "node:crypto";
import { GetObjectCommand, PutObjectCommand, type S3Client } from "@aws-sdk/client-s3";
import { messageOf, RunError } from "../errors.ts";

/** serverless.yml gives the worker this prefix alone, and expires what is under it. */
const PREFIX = "scratch/";

const keyOf = (bytes: Uint8Array): string => PREFIX + createHash("sha256").update(bytes).digest("hex");

/**
 * The objects that a driver and its workers pass each other. An object's key is the hash of its bytes, so runs
 * cannot collide, a repeated write is harmless, a cached object is never stale, and damage shows on reading.
 */
export class Scratch {
  /** Requests sent, retries included. */
  readonly requests = { s3Gets: 0, s3Puts: 0 };

  constructor(
    private readonly client: S3Client,
    private readonly bucket: string,
  ) {}

  async put(bytes: Uint8Array): Promise<string> {
    const Key = keyOf(bytes);
    // The SDK refuses a view of shared memory.
    const Body = bytes.buffer instanceof SharedArrayBuffer ? bytes.slice() : bytes;
    const reply = await this.client
      .send(new PutObjectCommand({ Bucket: this.bucket, Key, Body }))
      .catch((error: unknown) => this.fail("write", Key, messageOf(error)));
    this.requests.s3Puts += reply.$metadata.attempts ?? 1;
    return Key;
  }

  async get(Key: string): Promise<Uint8Array> {
    const reply = await this.client
      .send(new GetObjectCommand({ Bucket: this.bucket, Key }))
      .catch((error: unknown) => this.fail("read", Key, messageOf(error)));
    this.requests.s3Gets += reply.$metadata.attempts ?? 1;
    const bytes = await reply.Body?.transformToByteArray();
    return bytes && keyOf(bytes) === Key
      ? bytes
      : this.fail("read", Key, "its contents do not match its checksum");
  }

  private fail(verb: string, key: string, cause: string): never {
    throw new RunError(`cannot ${verb} s3://${this.bucket}/${key}: ${cause}`);
  }
}
