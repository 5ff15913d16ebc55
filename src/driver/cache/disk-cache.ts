/** The cache of local runs: a file for each entry, with a line of JSON about it and then its shards. */
import { randomUUID } from "node:crypto";
import { type FileHandle, mkdir, open, readdir, rename, rm, stat, utimes, writeFile } from "node:fs/promises";
import { homedir } from "node:os";
import { join } from "node:path";
import { crc32 } from "node:zlib";
import { sum } from "../../shared/arrays.ts";
import type { Cache, Entry } from "./cache.ts";

/** Above this size in all, the least recently used entries are removed. */
const MAX_BYTES = 4e9;
/** Only files with such names are ever removed, because the user may keep other files in the folder. */
const ENTRY_NAME = /^[0-9a-f]{64}\.blockpick(\.[0-9a-f-]{36})?$/;
const PREAMBLE = 8;

type Head = Omit<Entry, "shards"> & { shards: { size: number; crc: number }[] };

export const cacheIsOff = (): boolean => process.env.BLOCKPICK_CACHE === "off";

function cacheFolder(): string {
  const { BLOCKPICK_CACHE, XDG_CACHE_HOME } = process.env;
  if (BLOCKPICK_CACHE && !cacheIsOff()) return BLOCKPICK_CACHE;
  return join(XDG_CACHE_HOME || join(homedir(), ".cache"), "blockpick");
}

export class DiskCache implements Cache {
  constructor(
    private readonly folder = cacheFolder(),
    private readonly maxBytes = MAX_BYTES,
  ) {}

  async find(key: string): Promise<Entry | null> {
    const path = this.pathOf(key);
    const file = await open(path).catch(() => null);
    const entry = await (file &&
      readEntry(file)
        .catch(() => null)
        .finally(() => file.close()));
    if (entry) await utimes(path, new Date(), new Date()).catch(() => {});
    return entry;
  }

  /** Writes the entry under a temporary name and then renames it, so that a reader sees all of it or none. */
  async keep(key: string, entry: Entry): Promise<void> {
    const shards = entry.shards.map(({ bytes }) => bytes as Uint8Array);
    const size = sum(shards.map(({ length }) => length));
    if (size > this.maxBytes) return;
    const head: Head = {
      ...entry,
      shards: shards.map((bytes) => ({ size: bytes.length, crc: crc32(bytes) })),
    };
    const text = Buffer.from(JSON.stringify(head));
    await mkdir(this.folder, { recursive: true, mode: 0o700 });
    await this.makeRoom(size);
    const draft = `${this.pathOf(key)}.${randomUUID()}`;
    try {
      await writeFile(draft, [Uint32Array.of(text.length, crc32(text)), text, ...shards], { mode: 0o600 });
      await rename(draft, this.pathOf(key));
    } finally {
      await rm(draft, { force: true });
    }
  }

  private async makeRoom(needed: number): Promise<void> {
    const paths = (await readdir(this.folder))
      .filter((name) => ENTRY_NAME.test(name))
      .map((name) => join(this.folder, name));
    const files = await Promise.all(
      paths.map((path) =>
        stat(path).then(
          ({ size, mtimeMs }) => [{ path, size, mtimeMs }],
          () => [],
        ),
      ),
    );
    let total = needed;
    for (const { path, size } of files.flat().sort((a, b) => b.mtimeMs - a.mtimeMs)) {
      total += size;
      if (total > this.maxBytes) await rm(path, { force: true });
    }
  }

  private pathOf(key: string): string {
    return join(this.folder, `${key}.blockpick`);
  }
}

/** Reads an entry, and throws if it is damaged. */
async function readEntry(file: FileHandle): Promise<Entry> {
  const { size: fileSize } = await file.stat();
  let position = 0;
  const next = async (size: number, crc?: number): Promise<Uint8Array> => {
    if (position + size > fileSize) throw new Error("cut short");
    const bytes = new Uint8Array(new SharedArrayBuffer(size));
    await file.read(bytes, 0, size, position);
    position += size;
    if (crc !== undefined && crc32(bytes) !== crc) throw new Error("damaged");
    return bytes;
  };
  const [headSize, headCrc] = new Uint32Array((await next(PREAMBLE)).buffer);
  const head: Head = JSON.parse(Buffer.from(await next(headSize, headCrc)).toString());
  const shards: Entry["shards"] = [];
  for (const { size, crc } of head.shards)
    shards.push({ id: randomUUID(), size, bytes: await next(size, crc) });
  return { ...head, shards };
}
