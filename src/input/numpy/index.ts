import { type FileBytes, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { isZip } from "./header.ts";
import { type NpyArray, openNpy } from "./npy.ts";
import type { NpzMatrix } from "./npz.ts";

/**
 * Opens a dense array or a sparse matrix, depending on the file's first bytes. The zip reader is loaded only for a
 * sparse one.
 */
export async function openArray(file: FileBytes, sources: Sources): Promise<NpyArray | NpzMatrix> {
  if (!isZip(await readBytes(file, 0, 4, sources))) return openNpy(file, sources);
  return (await import("./npz.ts")).openNpz(file, sources);
}
