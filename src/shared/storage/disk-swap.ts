/** Compare-and-swap for a small file, which file systems do not offer. A version is the file's whole text. */
import { randomUUID } from "node:crypto";
import { mkdir, readdir, readFile, rename, rm, rmdir, writeFile } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import type { Versioned } from "./storage.ts";

/**
 * A lock is held only for one read and one rename. A holder that takes this long has been killed or frozen, and its
 * lock is broken.
 */
const STALE_MS = 2000;
const POLL_MS = 10;

const codeOf = (error: unknown): string => (error as NodeJS.ErrnoException).code ?? "";

export async function readVersioned(path: string): Promise<Versioned | null> {
  try {
    const bytes = await readFile(path);
    return { bytes, version: bytes.toString("latin1") };
  } catch (error) {
    if (codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR") return null;
    throw error;
  }
}

/**
 * Replaces a file if it is still at `version`. The lock is a folder that holds the new contents under a name unique to
 * the holder. Breaking a lock deletes that file, so a frozen holder that wakes up has nothing to rename, and starts
 * again.
 */
export async function swapFile(
  path: string,
  bytes: Uint8Array,
  version: string | null,
): Promise<string | null> {
  const token = randomUUID();
  const lock = join(dirname(path), `.${basename(path)}.lock`);
  const draft = `${lock}-${token}`;
  await mkdir(draft, { recursive: true });
  try {
    await writeFile(join(draft, token), bytes, { flush: true });
    await acquire(draft, lock);
    if (((await readVersioned(path))?.version ?? null) !== version) return null;
    await rename(join(lock, token), path);
    return Buffer.from(bytes).toString("latin1");
  } catch (error) {
    if (codeOf(error) === "ENOENT") return swapFile(path, bytes, version);
    throw error;
  } finally {
    await rm(draft, { recursive: true, force: true });
    await release(lock, token);
  }
}

/**
 * Takes the lock by renaming `draft` to it. That is atomic, and fails while another holder's file is in the lock
 * folder.
 */
async function acquire(draft: string, lock: string): Promise<void> {
  let seen = { holder: "", at: performance.now() };
  for (;;) {
    try {
      return await rename(draft, lock);
    } catch (error) {
      const [holder = ""] = await readdir(lock).catch(() => []);
      const stale = holder === seen.holder && performance.now() - seen.at > STALE_MS;
      // Windows gives EPERM both for a folder in the way and for a real lack of permission.
      if (!["ENOTEMPTY", "EEXIST", "EPERM"].includes(codeOf(error)) || (stale && !holder)) throw error;
      if (stale || !holder) await release(lock, holder || "none");
      if (holder !== seen.holder) seen = { holder, at: performance.now() };
      await sleep(POLL_MS);
    }
  }
}

async function release(lock: string, holder: string): Promise<void> {
  await rm(join(lock, holder), { force: true });
  await rmdir(lock).catch(() => {}); // ignore a failure: the lock is gone, or has a new holder
}
