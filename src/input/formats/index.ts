import type { Sources } from "../../shared/storage/ranged.ts";
import type { TaskRunner } from "../../shared/tasks/task.ts";
import { unpackTask } from "../archives/unpack.ts";
import { csv } from "./csv.ts";
import { formatByName } from "./detect.ts";
import type { Format, FormatName, Layout, Opened, Purpose, TableFile } from "./format.ts";
import { jsonLines } from "./json-lines.ts";
import { numberedRows } from "./numbered-rows.ts";
import { plainLines } from "./plain-lines.ts";
import { workbook } from "./workbook.ts";

/** The first bytes decide a binary format. For text, the job's `format` comes before any guess. */
export const formatNameOf = (file: TableFile): FormatName => {
  const found = file.detected?.format;
  return found && !["csv", "jsonl", "lines"].includes(found)
    ? found
    : (file.options?.format ?? found ?? formatByName(file));
};

/** Loads a format's reader. The libraries for Parquet and Arrow are slow to load, so they are loaded only for such a file. */
export async function formatCalled(name: FormatName): Promise<Format> {
  if (name === "parquet") return (await import("./parquet.ts")).parquet;
  if (name === "arrow") return (await import("./arrow.ts")).arrow;
  return { csv, jsonl: jsonLines, lines: plainLines, xlsx: workbook, numpy: numberedRows }[name];
}

/** Opens one file. The formats of text and arrays unpack it themselves, as far as they need to. */
export async function openFile(
  file: TableFile,
  runner: TaskRunner,
  sources: Sources,
  purpose: Purpose,
): Promise<Opened<Layout, unknown>> {
  const name = formatNameOf(file);
  const mustUnpack = file.detected?.isPacked && (name === "parquet" || name === "arrow");
  const [plain] = mustUnpack ? await runner.each(unpackTask, [{ file, spareBytes: purpose.spareBytes }]) : [];
  return (await formatCalled(name)).open({ ...file, ...plain }, runner, sources, purpose);
}
