/** The cache of runs on AWS. Their shards are in scratch/ already, so an entry only lists them. */

import { InputError } from "../../shared/errors.ts";
import { checksumOf } from "../../shared/storage/checksum.ts";
import type { Files } from "../../shared/storage/files.ts";
import { SCRATCH_TRUSTED_MS } from "../../shared/storage/scratch.ts";
import type { Cache, Entry } from "./cache.ts";

export class BucketCache implements Cache {
  constructor(
    private readonly files: Files,
    private readonly bucket: string,
  ) {}

  async find(key: string): Promise<Entry | null> {
    const bytes = await this.files.s3.read(this.locationOf(key)).catch((error: unknown) => {
      if (!(error instanceof InputError)) throw error;
      return new Uint8Array(0);
    });
    const [checksum, text = ""] = Buffer.from(bytes).toString().split("\n");
    if (checksum !== checksumOf(Buffer.from(text))) return null;
    const entry: Entry = JSON.parse(text);
    return Date.now() - entry.since < SCRATCH_TRUSTED_MS ? entry : null;
  }

  keep(key: string, entry: Entry): Promise<void> {
    const text = JSON.stringify(entry);
    return this.files.s3.write(
      this.locationOf(key),
      Buffer.from(`${checksumOf(Buffer.from(text))}\n${text}`),
    );
  }

  private locationOf(key: string): string {
    return `s3://${this.bucket}/scratch/prepared-${key}`;
  }
}
