/** Tells a file's format from its first bytes and its name, and names the formats that cannot be read. */

import { InputError } from "../../shared/errors.ts";
import { isNumpyPath } from "../../shared/storage/location.ts";
import { readBytes, type Sources } from "../../shared/storage/ranged.ts";
import { firstBytes, packingOf, tableMember, unpacked, zipMembers } from "../archives/unpack.ts";
import { withoutPacking } from "../text/file-names.ts";
import type { Detected, FormatName, TableFile } from "./format.ts";

const SNIFFED_BYTES = 2 ** 12;
/** A compressed file is sniffed in reads of this size. */
const PEEK_BYTES = 2 ** 16;

const SAVE = "Save the table as Parquet or CSV";
const UNPACK = "Unpack it first. Only gzip, Zstandard and zip are read";

/** Each pattern is for the file's first bytes, read as Latin-1. */
// biome-ignore-start lint/suspicious/noControlCharactersInRegex: these are the signatures of binary files
const READ: [RegExp, FormatName][] = [
  [/^PAR1[\x00-\x08\x15\x26]/, "parquet"],
  [/^(ARROW1\x00\x00|\xff\xff\xff\xff)/, "arrow"],
  [/^\x93NUMPY/, "numpy"],
];

const NOT_READ: [RegExp, what: string, remedy: string][] = [
  [
    /^\xd0\xcf\x11\xe0/,
    "an old Excel workbook (.xls), or one with a password",
    "Save it as .xlsx with no password, or as CSV",
  ],
  [/^FEA1[^\x00]*\x00/, "a Feather file of version 1", "Save it again with a current pandas or PyArrow"],
  [/^\x89HDF\r\n/, "an HDF5 file", `${SAVE}, or the array with numpy.save`],
  [/^CDF[\x01\x02\x05]/, "a NetCDF file", SAVE],
  [/^MATLAB \d\.\d MAT-file/, "a MATLAB file", SAVE],
  [/^SQLite format 3\x00/, "an SQLite database", SAVE],
  [/^.{8}DUCK.\x00/s, "a DuckDB database", SAVE],
  [/^ORC.{0,64}[\x00-\x08]/s, "an ORC file", SAVE],
  [/^Obj\x01/, "an Avro file", SAVE],
  [/^\x80[\x02-\x05]/, "a Python pickle, which could run code when it is opened", SAVE],
  [/^.{4}\x00{4}\{"/s, "a safetensors file", "Save the array with numpy.save"],
  [/^(<stata_dta>|[\x71-\x73][\x01\x02]\x01\x00)/, "a Stata file", SAVE],
  [/^\$FL[23]@/, "an SPSS file", SAVE],
  [/^\x00{12}\xc2\xea\x81\x60/, "a SAS file", SAVE],
  [/^(RDX[23]\n|X\n\x00\x00\x00)/, "an R data file", SAVE],
  [/^\x00\x00\x27\x0a/, "a shapefile", "Save the points as GeoJSON or CSV"],
  [/^%PDF-\d/, "a PDF document", SAVE],
  [/^(\x89PNG|\xff\xd8\xff|GIF8[79]a)/, "an image", "Give a table, or embeddings as a .npy file"],
  [/^(\xef\xbb\xbf)?\s*<(\?xml|!doctype html|html)/i, "XML or HTML", SAVE],
  [
    /^version https:\/\/git-lfs/,
    "a Git LFS pointer, and not the file itself",
    "Fetch the file with git lfs pull",
  ],
  [/^BZh\d1AY/, "compressed by bzip2", UNPACK],
  [/^\xfd7zXZ/, "compressed by xz", UNPACK],
  [/^\x04\x22\x4d\x18/, "compressed by LZ4", UNPACK],
  [/^(7z\xbc\xaf|Rar!\x1a)/, "a 7-Zip or RAR archive", UNPACK],
  [/^.{257}ustar(\x00| {2}\x00)/s, "a tar archive", "Unpack it first, and give its folder"],
];
// biome-ignore-end lint/suspicious/noControlCharactersInRegex: see above

/** Other formats that are zip archives, by the name of a member. */
const ZIPPED_NOT_READ: [RegExp, what: string, remedy: string][] = [
  [/^xl\/workbook\.bin$/, "a binary Excel workbook (.xlsb)", "Save it as .xlsx or CSV"],
  [/^META-INF\/manifest\.xml$/, "an OpenDocument file", "Save it as .xlsx or CSV"],
  [/^Index\/Document\.iwa$/, "an Apple Numbers file", "Export it as .xlsx or CSV"],
  [/^word\/document\.xml$/, "a Word document", SAVE],
  [/\/data\.pkl$/, "a PyTorch file", "Save the array with numpy.save"],
  [/\.shp$/, "a zipped shapefile", "Save the points as GeoJSON or CSV"],
];

function refuseAny(file: string, known: typeof NOT_READ, texts: readonly string[]): void {
  const [, what, remedy] = known.find(([pattern]) => texts.some((text) => pattern.test(text))) ?? [];
  if (what) throw new InputError(`${file}: this is ${what}. blockpick does not read that format. ${remedy}.`);
}

/** The format that the job gives, or else the one that the name ends in. */
export function formatByName({ name, options }: Pick<TableFile, "name" | "options">): FormatName {
  const plain = withoutPacking(name);
  if (options?.format) return options.format;
  if (/\.(parquet|parq|pq)$/i.test(plain)) return "parquet";
  if (/\.(jsonl|ndjson|json|geojson)$/i.test(plain)) return "jsonl";
  return isNumpyPath(plain) ? "numpy" : "csv";
}

function formatOf(head: Uint8Array, file: TableFile, name: string): FormatName {
  const start = Buffer.from(head).toString("latin1");
  const [, format] = READ.find(([pattern]) => pattern.test(start)) ?? [];
  if (format) return format;
  refuseAny(file.name, NOT_READ, [start]);
  if (packingOf(head)) throw new InputError(`${file.name}: it holds another archive. Unpack it first.`);
  const named = formatByName({ ...file, name });
  const isJson = /^(\xef\xbb\xbf)?\s*(\[\s*)?(\{\s*"[^"\n]*"\s*:|\[\s*\[)/.test(start);
  return isJson && named === "csv" && !file.options?.format ? "jsonl" : named;
}

export async function detect(file: TableFile, sources: Sources): Promise<Detected> {
  const head = await readBytes(file, 0, SNIFFED_BYTES, sources);
  const packing = packingOf(head);
  if (!packing) return { format: formatOf(head, file, file.name) };
  const members = packing === "zip" ? await zipMembers(file, sources) : undefined;
  const names = members?.map(({ name }) => name) ?? [];
  refuseAny(file.name, ZIPPED_NOT_READ, names);
  if (names.includes("xl/workbook.xml")) return { format: "xlsx" };
  if (names.length > 0 && names.every((name) => name.endsWith(".npy"))) return { format: "numpy" };
  const member = members && tableMember(file, members);
  const inner = await firstBytes(
    unpacked({ ...file, rangeBytes: file.copies ? file.rangeBytes : PEEK_BYTES }, sources, undefined, member),
    SNIFFED_BYTES,
  );
  return { format: formatOf(inner, file, member?.name ?? file.name), isPacked: true };
}
