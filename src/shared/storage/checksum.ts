import { createCipheriv, createHash } from "node:crypto";

export const checksumOf = (bytes: Uint8Array): string => createHash("sha256").update(bytes).digest("hex");

/** "data" is SHA-256 for a small file, and the quick checksum for a large one. "none" gives an empty checksum. */
export type ChecksumKind = "sha256" | "data" | "none";

const [QUICK_FROM_BYTES, QUICK_PREFIX] = [2 ** 22, "gmac:"];

/** The kind that gives this checksum again, for the same bytes. */
export const kindOfChecksum = (checksum: string): ChecksumKind =>
  checksum.startsWith(QUICK_PREFIX) ? "data" : "sha256";

export interface Checksummer {
  update(bytes: Uint8Array): unknown;
  digest(): string;
}

/**
 * The quick checksum is AES-GMAC with a fixed key, which processors compute several times faster than SHA-256. Its 128
 * bits tell apart any files that differ by accident, but someone could make two files that share it on purpose.
 */
export function checksummer(kind: Exclude<ChecksumKind, "none">, size: number): Checksummer {
  if (kind === "sha256" || size < QUICK_FROM_BYTES) {
    const hash = createHash("sha256");
    return { update: (bytes) => hash.update(bytes), digest: () => hash.digest("hex") };
  }
  const cipher = createCipheriv("aes-128-gcm", Buffer.alloc(16), Buffer.alloc(12));
  return {
    update(bytes) {
      for (let at = 0; at < bytes.length; at += 2 ** 30) cipher.setAAD(bytes.subarray(at, at + 2 ** 30));
    },
    digest() {
      cipher.final();
      return QUICK_PREFIX + cipher.getAuthTag().toString("hex");
    },
  };
}

/** The checksum of bytes that are all in memory. */
export function checksumAs(kind: ChecksumKind, bytes: Uint8Array): string {
  if (kind === "none") return "";
  const sum = checksummer(kind, bytes.length);
  sum.update(bytes);
  return sum.digest();
}
