/** Writes a finished run's picked rows, and the other rows, as files of their own. It reads the input again, in this process. */

import { confirmUnchanged } from "../input/input-file.ts";
import type { Files } from "../shared/storage/files.ts";
import { npyWriter } from "./npy-writer.ts";
import { openSource, type RowWriter, type Source } from "./source.ts";
import { checkReplaceable, type Exporting, formatOfTarget, type Targets } from "./targets.ts";
import { csvWriter, jsonLinesWriter } from "./text-writers.ts";

type Warn = (message: string) => void;

/** Small batches are written together until they have this many rows, so that many small files make few row groups. */
const MIN_WRITTEN_ROWS = 2 ** 12;

async function writerFor(location: string, source: Source, rowCount: number, warn: Warn): Promise<RowWriter> {
  const format = formatOfTarget(location);
  if (format === "npy") return npyWriter(source, rowCount);
  if (format === "jsonl") return jsonLinesWriter(source);
  if (format === "parquet") return (await import("./parquet-writer.ts")).parquetWriter(source, warn);
  const onFormula = (): void =>
    warn(
      `${location} has cells exactly as they were, and a spreadsheet would run some as formulas. Open selection.csv there, or import this file as text.`,
    );
  return csvWriter(source, format === "tsv" ? "\t" : ",", onFormula);
}

/** The picks are held until the last has been read, because they are written in the order of picking. */
async function* pickedBytes(writer: RowWriter, picks: readonly number[]): AsyncGenerator<Uint8Array> {
  const order = [...picks.keys()].sort((a, b) => picks[a] - picks[b]);
  const rows = new Array<unknown>(picks.length);
  let [first, next] = [0, 0];
  for await (const { rowCount, open } of writer.batches) {
    const rowAt = picks[order[next]] < first + rowCount ? await open(first) : undefined;
    for (; rowAt && picks[order[next]] < first + rowCount; next++)
      rows[order[next]] = rowAt(picks[order[next]] - first);
    if (next === order.length) break;
    first += rowCount;
  }
  for (let start = 0; start === 0 || start < rows.length; start += 4 * MIN_WRITTEN_ROWS)
    yield writer.write(rows.slice(start, start + 4 * MIN_WRITTEN_ROWS));
  if (writer.end) yield writer.end();
}

async function* otherBytes(writer: RowWriter, picks: readonly number[]): AsyncGenerator<Uint8Array> {
  const isPicked = new Set(picks);
  const rows: unknown[] = [];
  let first = 0;
  for await (const { rowCount, open } of writer.batches) {
    const rowAt = await open(first);
    for (let row = 0; row < rowCount; row++) if (!isPicked.has(first + row)) rows.push(rowAt(row));
    if (rows.length >= MIN_WRITTEN_ROWS) yield writer.write(rows.splice(0));
    first += rowCount;
  }
  yield writer.write(rows);
  if (writer.end) yield writer.end();
}

/** `picks` are positions in the input, which has `rowCount` rows with the dropped ones. `onWritten` is told of each file. */
export async function exportRows(
  { output, rest }: Targets,
  run: Exporting,
  { picks, rowCount }: { picks: readonly number[]; rowCount: number },
  files: Files,
  { warn, onWritten }: { warn: Warn; onWritten(location: string, rowCount: number): Promise<void> },
): Promise<void> {
  const source = await openSource(run.job, await confirmUnchanged(run.inputs, files), files);
  const warned = new Set<string>();
  const warnOnce: Warn = (message) => {
    if (warned.size < warned.add(message).size) warn(message);
  };
  for (const [location, count, bytesOf] of [
    [output, picks.length, pickedBytes],
    [rest, rowCount - picks.length, otherBytes],
  ] as const) {
    if (!location) continue;
    await checkReplaceable(location, run, files);
    await files
      .at(location)
      .writeStream(location, bytesOf(await writerFor(location, source, count, warnOnce), picks));
    await onWritten(location, count);
  }
}
