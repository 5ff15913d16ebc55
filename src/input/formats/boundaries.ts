/**
 * Finds where records start in ranges of a CSV file that are read separately. A line end inside quotes does not end a
 * record, and a range cannot know whether it begins inside quotes. So each range is scanned once for every state that
 * it could begin in, and `recordStarts` then chains the ranges together.
 */
import type { Encoding } from "../text/decode.ts";

export interface Dialect {
  encoding: Encoding;
  /** Empty if each line is one record, whatever quotes it has, as in JSON Lines. */
  delimiter: string;
}

const [CELL_START, BARE, QUOTED, AFTER_QUOTE] = [0, 1, 2, 3];
const STATES = [CELL_START, BARE, QUOTED, AFTER_QUOTE];
const [LINE_FEED, RETURN, SPACE, QUOTE] = [0x0a, 0x0d, 0x20, 0x22];

export interface Scan {
  /** For each state at the range's start: the state at its end, and the first record start after it, if any. */
  outcomes: { state: number; recordStart: number | null }[];
  /** Just past the last byte that is not a space, a quote or a separator, or 0. Offsets count from the file's start. */
  contentEnd: number;
}

/** Scans one range. `bytes` start at `offset` in the file, which must be at the start of a code unit. */
export function scanRange(bytes: Uint8Array, offset: number, { encoding, delimiter }: Dialect): Scan {
  const width = encoding === "utf-8" ? 1 : 2;
  const units = width === 1 ? bytes : unitsOf(bytes, encoding === "utf-16be");
  const comma = delimiter.charCodeAt(0);
  const outcomes = STATES.map((from) => {
    const { state, firstEnd } = follow(units, from, comma, delimiter ? QUOTE : -1);
    return { state, recordStart: firstEnd < 0 ? null : offset + (firstEnd + 1) * width };
  });
  const last = units.findLastIndex((unit) => unit > SPACE && unit !== QUOTE && unit !== comma);
  return { outcomes, contentEnd: last < 0 ? 0 : offset + (last + 1) * width };
}

/**
 * Follows the quoting from one starting state. As in the parser, a quote opens only at the start of a cell, and two
 * quotes inside quotes stand for one.
 */
function follow(
  units: Uint8Array | Uint16Array,
  from: number,
  comma: number,
  quote: number,
): { state: number; firstEnd: number } {
  let state = from;
  let firstEnd = -1;
  for (let at = 0; at < units.length; at++) {
    // Once a record has ended, only quotes and the character before each can change the outcome.
    if (state === QUOTED || (firstEnd >= 0 && state === BARE)) {
      const next = units.indexOf(quote, at);
      at = Math.max(at, (next < 0 ? units.length : next) - 1);
    }
    const unit = units[at];
    if (state === QUOTED) state = unit === quote ? AFTER_QUOTE : QUOTED;
    else if (unit === quote) state = state === BARE ? BARE : QUOTED;
    else state = unit === comma || unit === LINE_FEED || unit === RETURN ? CELL_START : BARE;
    // A carriage return ends a line only if the next character shows that no line feed follows.
    const endsLine = unit === LINE_FEED || (unit === RETURN && units[at + 1] > RETURN);
    if (firstEnd < 0 && endsLine && state === CELL_START) firstEnd = at;
  }
  return { state, firstEnd };
}

function unitsOf(bytes: Uint8Array, bigEndian: boolean): Uint16Array {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return new Uint16Array(bytes.length >>> 1).map((_, unit) => view.getUint16(2 * unit, !bigEndian));
}

/**
 * Chooses about one record start for each range, from the scans of all the ranges in order. It chooses none among the
 * empty rows at the end of the file, so that the last chunk has them all.
 */
export function recordStarts(scans: readonly Scan[], bodyStart: number): number[] {
  const contentEnd = Math.max(...scans.map((scan) => scan.contentEnd));
  const starts = [bodyStart];
  let state = CELL_START;
  scans.forEach(({ outcomes }, range) => {
    const { recordStart } = outcomes[state];
    if (range > 0 && recordStart !== null && recordStart < contentEnd) starts.push(recordStart);
    ({ state } = outcomes[state]);
  });
  return starts;
}
