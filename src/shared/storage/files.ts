import { InputError } from "../errors.ts";
import { type Meter, newMeter } from "../usage.ts";
import { disk } from "./disk.ts";
import { isInMemory, isS3 } from "./location.ts";
import { MemoryStorage } from "./memory.ts";
import { S3Storage } from "./s3.ts";
import type { Storage } from "./storage.ts";

/** Chooses the storage for a location: disk, memory or S3. Every S3 request is counted on one meter. */
export class Files {
  readonly s3: S3Storage;
  readonly memory = new MemoryStorage();

  /** With `s3Only`, paths are refused. On Lambda they would refer to the function's own disk. */
  constructor(
    readonly meter: Meter = newMeter(),
    private readonly s3Only = false,
  ) {
    this.s3 = new S3Storage(meter);
  }

  at(location: string): Storage {
    if (isS3(location)) return this.s3;
    if (this.s3Only) throw new InputError(`${location}: a job that runs on AWS can only read files in S3`);
    return isInMemory(location) ? this.memory : disk;
  }
}
