export interface NamedFile {
  name: string;
  bytes: Uint8Array;
}

/** The bytes from `start` up to `end`. */
export interface ByteRange {
  start: number;
  end: number;
  /** From `stat`. Reading fails if the file is no longer that version. */
  version?: string;
}

export interface FileStat {
  size: number;
  /** Changes with every write that changes the contents, and perhaps with others. */
  version: string;
  /** Tells whether the contents changed. In S3 it is the ETag, which the way of uploading can change too. */
  checksum: string;
}

export interface Versioned {
  bytes: Uint8Array;
  version: string;
}

/** What disk, memory and S3 all do. Reading a location that is missing or forbidden throws an InputError. */
export interface Storage {
  read(location: string, range?: ByteRange): Promise<Uint8Array>;
  stat(location: string): Promise<FileStat>;
  write(location: string, bytes: Uint8Array): Promise<void>;
  /** Tidies up, so it never fails. */
  remove(location: string): Promise<void>;

  /** Null if there is no such file. */
  readVersioned(location: string): Promise<Versioned | null>;
  /**
   * Replaces the file in one step, if it is still at `version`, or for null if it does not exist.
   * @returns the new version, or null if someone else got there first.
   */
  swap(location: string, bytes: Uint8Array, version: string | null): Promise<string | null>;

  /** Throws an InputError if it is already plain that `writeAll` would fail. Leaves nothing behind. */
  checkWritable(folder: string, names: readonly string[]): Promise<void>;
  /** Writes the files in order. If one fails, the folder is put back as it was. */
  writeAll(folder: string, files: readonly NamedFile[]): Promise<void>;
}
