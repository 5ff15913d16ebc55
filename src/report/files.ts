/** The files that a run leaves. docs/results.md describes them. */

import Papa from "papaparse";
import { logText } from "../driver/ledger.ts";
import type { Outcome } from "../driver/result.ts";
import { DECIMAL } from "../shared/cells.ts";
import type { NamedFile } from "../shared/storage/storage.ts";
import { prettyJson } from "../shared/wording.ts";
import { reportPage } from "./page.ts";

/** In the order of writing. result.json is last, so a reader that sees a new one finds the others new too. */
const WRITERS: Record<string, (outcome: Outcome) => string> = {
  "rounds.jsonl": ({ lines }) => logText(lines),
  "selection.csv": selectionCsv,
  "details.json": ({ details }) => `${JSON.stringify(details)}\n`,
  "report.html": (outcome) => reportPage([outcome]),
  "result.json": ({ result }) => prettyJson(result),
};

export const OUTPUTS = {
  names: Object.keys(WRITERS),
  render: (outcome: Outcome): NamedFile[] =>
    Object.entries(WRITERS).map(([name, write]) => ({ name, bytes: Buffer.from(write(outcome)) })),
};

function selectionCsv({ result, header, rows }: Outcome): string {
  const unused = (name: string): string => (header.includes(name) ? unused(`blockpick_${name}`) : name);
  const records = [
    [unused("rank"), unused("gain"), ...header.map(inert)],
    ...rows.map((cells, i) => [i + 1, result.gains[i], ...cells.map(inert)]),
  ];
  return `${Papa.unparse(records, { newline: "\n" })}\n`;
}

/** A leading apostrophe keeps a spreadsheet from running text as a formula. Signed numbers need none. */
function inert(cell: string): string {
  return /^(?:\s*[=+\-@]|[\t\r])/.test(cell) && !DECIMAL.test(cell.trim()) ? `'${cell}` : cell;
}
