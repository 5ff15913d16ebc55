/** Disk and S3 behind one interface. */
import { disk } from "./disk.ts";
import { isS3 } from "./location.ts";

export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

export interface Storage {
  /** Throws an InputError if the location is missing or forbidden. */
  read(location: string): Promise<Uint8Array>;
  /** Throws an InputError if it is already plain that `writeAll` would fail. Leaves nothing behind. */
  checkWritable(folder: string, names: readonly string[]): Promise<void>;
  /** Writes the files in order. If one fails, the folder is put back as it was. */
  writeAll(folder: string, files: readonly NamedFile[]): Promise<void>;
}

/** The AWS SDK is loaded only once a location needs it. */
export async function storageFor(location: string): Promise<Storage> {
  return isS3(location) ? (await import("./s3.ts")).s3Storage() : disk;
}
