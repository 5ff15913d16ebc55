/** The files that a run leaves. docs/results.md describes them. */
import Papa from "papaparse";
import type { LogLine } from "../driver/ledger.ts";
import type { Result, Selection } from "../driver/select.ts";
import type { NamedFile } from "../shared/storage/storage.ts";
import { DECIMAL, type Table } from "../shared/table.ts";

/** In the order of writing. result.json is last, so a reader that sees a new one finds the others new too. */
export const OUTPUT_NAMES = ["rounds.jsonl", "selection.csv", "result.json"] as const;

export function resultJson(result: Result): string {
  return `${JSON.stringify(result, null, 2)}\n`;
}

export function outputFiles(selection: Selection, table: Table, lines: readonly LogLine[]): NamedFile[] {
  const texts: Record<(typeof OUTPUT_NAMES)[number], string> = {
    "rounds.jsonl": lines.map((line) => `${JSON.stringify(line)}\n`).join(""),
    "selection.csv": selectionCsv(selection, table),
    "result.json": resultJson(selection.result),
  };
  return OUTPUT_NAMES.map((name) => ({ name, bytes: Buffer.from(texts[name]) }));
}

function selectionCsv({ picks, result }: Selection, { header, rows }: Table): string {
  const unused = (name: string): string => (header.includes(name) ? unused(`blockpick_${name}`) : name);
  const records = [
    [unused("rank"), unused("gain"), ...header.map(inert)],
    ...Array.from(picks, (row, i) => [i + 1, result.gains[i], ...rows[row].map(inert)]),
  ];
  return `${Papa.unparse(records, { newline: "\n" })}\n`;
}

/** A leading apostrophe keeps a spreadsheet from running text as a formula. Signed numbers need none. */
function inert(cell: string): string {
  return /^(?:\s*[=+\-@]|[\t\r])/.test(cell) && !DECIMAL.test(cell.trim()) ? `'${cell}` : cell;
}
