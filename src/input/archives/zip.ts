/** Lists a zip archive, and reads its members as streams. It is loaded only for such a file. */
import { Readable } from "node:stream";
import { crc32 } from "node:zlib";
import yauzl from "yauzl";
import { InputError } from "../../shared/errors.ts";
import { type FileBytes, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { counted } from "../../shared/wording.ts";
import { damagedError } from "../../table/errors.ts";
import { MAX_ZIP_ENTRIES } from "../text/limits.ts";

/** Reads start small, because a reader often wants only a member's first bytes. */
const [FIRST_READ_BYTES, MAX_READ_BYTES] = [2 ** 16, 2 ** 22];

export interface Member {
  name: string;
  /** Its size after unpacking, as the archive states it. Reading fails as soon as it turns out to be larger. */
  size: number;
  /** Where its bytes start in the archive, or null if they are compressed. */
  storedAt(): Promise<number | null>;
  /** Its bytes. The checksum is verified after the last of them. */
  read(): AsyncGenerator<Buffer>;
}

class RangeReader extends yauzl.RandomAccessReader {
  constructor(
    private readonly file: FileBytes,
    private readonly sources: Sources,
  ) {
    super();
  }

  override _readStreamForRange(start: number, end: number): Readable {
    const { file, sources } = this;
    async function* chunks(): AsyncGenerator<Uint8Array> {
      for (
        let at = start, size = FIRST_READ_BYTES;
        at < end;
        at += size, size = Math.min(2 * size, MAX_READ_BYTES)
      )
        yield await readBytes(file, at, Math.min(end, at + size), sources);
    }
    return Readable.from(chunks(), { objectMode: false });
  }
}

export const damagedArchive = (name: string, cause: unknown): Error =>
  damagedError(name, "the archive is truncated or damaged", cause);

/** The files in an archive, without its folders. */
export async function membersOf(file: FileBytes, sources: Sources): Promise<Member[]> {
  const fail = (cause: unknown): never => {
    throw damagedArchive(file.name, cause);
  };
  const zip = await yauzl
    .fromRandomAccessReaderPromise(new RangeReader(file, sources), file.size, { autoClose: false })
    .catch(fail);
  if (zip.entryCount > MAX_ZIP_ENTRIES)
    throw new InputError(`${file.name}: an archive can hold ${counted(MAX_ZIP_ENTRIES, "file")} at most`);

  const memberOf = (entry: yauzl.Entry): Member => ({
    name: entry.fileName,
    size: entry.uncompressedSize,
    storedAt: async () =>
      entry.compressionMethod === 0
        ? (await zip.readLocalFileHeaderPromise(entry, { minimal: true }).catch(fail)).fileDataStart
        : null,
    async *read() {
      if (entry.isEncrypted())
        throw new InputError(`${file.name}: the archive has a password. Unpack it first.`);
      let checksum = 0;
      try {
        for await (const bytes of await zip.openReadStreamPromise(entry)) {
          checksum = crc32(bytes, checksum);
          yield bytes;
        }
      } catch (error) {
        fail(error);
      }
      if (checksum !== entry.crc32) fail(`${entry.fileName} fails its checksum`);
    },
  });
  const members: Member[] = [];
  try {
    for await (const entry of zip.eachEntry())
      if (!entry.fileName.endsWith("/")) members.push(memberOf(entry));
  } catch (error) {
    fail(error);
  }
  return members;
}
