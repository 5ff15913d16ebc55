import { type FileBytes, readBytes, type Sources } from "../../shared/storage/ranged.ts";
import {
  chooseMember,
  copyStream,
  firstBytes,
  type PackedFile,
  packingOf,
  unpacked,
  zipMembers,
} from "../archives/unpack.ts";
import type { Member } from "../archives/zip.ts";
import { dataBytesOf, NPY_HEAD_BYTES, parseHeader } from "./header.ts";
import { type NpyArray, openNpy } from "./npy.ts";
import type { NpzMatrix } from "./npz.ts";

/** How much of a compressed array to unpack. Only that much of it can then be read. */
const ENOUGH = { header: NPY_HEAD_BYTES, start: 2 ** 25, all: null };
const SPARSE_MEMBERS = ["format.npy", "shape.npy", "data.npy"];

/** An archive's only array of rows and columns. `numpy.savez` often has labels beside it, which have one dimension. */
async function denseMember(file: PackedFile, members: Member[]): Promise<Member> {
  const likely: Member[] = [];
  for (const member of members.filter(({ name }) => name.endsWith(".npy"))) {
    const head = Buffer.from(await firstBytes(member.read(), NPY_HEAD_BYTES)).toString("latin1");
    if (/["']shape["']:\s*\(\d+L?,\s*\d/.test(head)) likely.push(member);
  }
  return chooseMember(file, members, members.length === 1 ? members : likely, "array");
}

/** Opens a dense array or a sparse matrix, depending on the file's first bytes. */
export async function openArray(
  file: PackedFile,
  sources: Sources,
  needed: keyof typeof ENOUGH = "all",
  spareBytes = Infinity,
): Promise<NpyArray | NpzMatrix> {
  const packing = packingOf(await readBytes(file, 0, 4, sources));
  if (!packing) return openNpy(file, sources);
  const members = packing === "zip" ? await zipMembers(file, sources) : undefined;
  if (members && SPARSE_MEMBERS.every((wanted) => members.some(({ name }) => name === wanted)))
    return (await import("./npz.ts")).openNpz(file, sources);

  const member = members && (await denseMember(file, members));
  const start = await member?.storedAt();
  if (member && start) return openNpy({ ...file, size: start + member.size }, sources, start);
  const enough = ENOUGH[needed];
  const plain: FileBytes = {
    ...file,
    ...(await copyStream(
      unpacked(file, sources, undefined, member),
      file,
      { spareBytes, enough },
      sources.store,
    )),
  };
  if (enough === null || plain.size < enough) return openNpy(plain, sources);
  const header = parseHeader(await readBytes(plain, 0, NPY_HEAD_BYTES, sources), file.name);
  // The first rows of an array in Fortran order are spread through all of it.
  if (header.fortran && needed === "start") return openArray(file, sources, "all", spareBytes);
  return openNpy({ ...plain, size: header.dataStart + dataBytesOf(header) }, sources);
}
