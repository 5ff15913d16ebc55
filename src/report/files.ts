/** The files that a run leaves. docs/reference/results.md describes them. */

import { logText } from "../driver/cost/ledger.ts";
import { facilityIn } from "../driver/finish/representation.ts";
import type { Outcome } from "../driver/finish/result.ts";
import type { Piece } from "../driver/state/output-files.ts";
import type { Job } from "../job/schema.ts";
import { csvText, inert } from "../table/csv-text.ts";
import { encodeKeepingBytes } from "../table/unknown-bytes.ts";
import { jsonPieces } from "./json-pieces.ts";
import { reportPage } from "./page.ts";

export const REPRESENTATIVES_FILE = "representatives.csv";

/**
 * The files, in the order of writing. result.json is last, so a reader that sees a new one knows that the others are
 * new too.
 */
const WRITERS: Record<string, (outcome: Outcome) => Iterable<Piece>> = {
  "rounds.jsonl": ({ lines }) => [Buffer.from(logText(lines))],
  "selection.csv": selectionCsv,
  [REPRESENTATIVES_FILE]: representativesCsv,
  "details.json": ({ details }) => jsonPieces(details),
  "report.html": (outcome) => [Buffer.from(reportPage([outcome]))],
  "result.json": ({ result }) => jsonPieces(result, 2),
};

export const OUTPUTS = {
  names: Object.keys(WRITERS),
  namesFor: (job: Job): string[] =>
    Object.keys(WRITERS).filter((name) => name !== REPRESENTATIVES_FILE || facilityIn(job)?.representatives),
  render: (name: string, outcome: Outcome): Iterable<Piece> => WRITERS[name](outcome),
};

function selectionCsv({ result: { weights }, header, rows }: Outcome): Piece[] {
  const unused = (name: string): string => (header.includes(name) ? unused(`blockpick_${name}`) : name);
  const ours = ["rank", "gain", ...(weights ? ["weight"] : [])];
  return [encodeKeepingBytes(csvText([[...ours.map(unused), ...header.map(inert)]])), ...rows];
}

/** The file has only a header if a cap stopped the run before the similarities were built. */
function representativesCsv({ representatives }: Outcome): Piece[] {
  const { header = ["id", "representative", "similarity"], rows = [] } = representatives ?? {};
  return [Buffer.from(csvText([header])), ...rows];
}
