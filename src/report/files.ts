/** The files that a run leaves. docs/results.md describes them. */

import Papa from "papaparse";
import { logText } from "../driver/cost/ledger.ts";
import { facilityIn } from "../driver/finish/representation.ts";
import type { Outcome } from "../driver/finish/result.ts";
import type { Job } from "../job/schema.ts";
import type { NamedFile } from "../shared/storage/storage.ts";
import { prettyJson } from "../shared/wording.ts";
import { isNumeric } from "../table/cells.ts";
import { encodeKeepingBytes } from "../table/unknown-bytes.ts";
import { NONE } from "../table/where.ts";
import { reportPage } from "./page.ts";

export const REPRESENTATIVES_FILE = "representatives.csv";

/**
 * The files, in the order of writing. result.json is last, so a reader that sees a new one knows that the others are
 * new too.
 */
const WRITERS: Record<string, (outcome: Outcome) => string> = {
  "rounds.jsonl": ({ lines }) => logText(lines),
  "selection.csv": selectionCsv,
  [REPRESENTATIVES_FILE]: representativesCsv,
  "details.json": ({ details }) => `${JSON.stringify(details)}\n`,
  "report.html": (outcome) => reportPage([outcome]),
  "result.json": ({ result }) => prettyJson(result),
};

const namesFor = (job: Job): string[] =>
  Object.keys(WRITERS).filter((name) => name !== REPRESENTATIVES_FILE || facilityIn(job)?.representatives);

export const OUTPUTS = {
  names: Object.keys(WRITERS),
  namesFor,
  render: (outcome: Outcome): NamedFile[] =>
    namesFor(outcome.details.job).map((name) => ({
      name,
      bytes: (name === "selection.csv" ? encodeKeepingBytes : Buffer.from)(WRITERS[name](outcome)),
    })),
};

const csv = (records: unknown[][]): string => `${Papa.unparse(records, { newline: "\n" })}\n`;

function selectionCsv({ result: { gains, weights }, header, rows }: Outcome): string {
  const unused = (name: string): string => (header.includes(name) ? unused(`blockpick_${name}`) : name);
  const ours = Object.entries({
    rank: gains.map((_, i) => i + 1),
    gain: gains,
    ...(weights && { weight: weights }),
  });
  return csv([
    [...ours.map(([name]) => unused(name)), ...header.map(inert)],
    ...rows.map((cells, i) => [...ours.map(([, values]) => values[i]), ...cells.map(inert)]),
  ]);
}

/** The file has only a header if a cap stopped the run before the similarities were built. */
function representativesCsv({ result: { selected }, representatives }: Outcome): string {
  const { ids = [], places = [], similarities, distances } = representatives ?? { similarities: [] };
  return csv([
    [
      ids ? "id" : "row",
      "representative",
      ...(similarities ? ["similarity"] : []),
      ...(distances ? ["distance"] : []),
    ],
    ...Array.from(places, (place, row) => [
      ids ? inert(ids[row]) : row,
      inert(selected[place] ?? ""),
      ...(similarities ? [similarities[row]] : []),
      ...(distances ? [place === NONE ? "" : distances[row]] : []),
    ]),
  ]);
}

/** A leading apostrophe keeps a spreadsheet from running text as a formula. Signed numbers need none. */
export function inert(cell: string): string {
  return /^(?:\s*[=+\-@]|[\t\r])/.test(cell) && !isNumeric(cell) ? `'${cell}` : cell;
}
