/** Parses JSON, with every digit of a large integer and a limit on nesting. */
import { isInteger, parse as parseExactly } from "lossless-json";
import type { Cell } from "../../table/cells.ts";
import { MAX_NESTING } from "../text/limits.ts";

export class TooDeep extends Error {
  constructor() {
    super(`lists and objects can be nested ${MAX_NESTING} deep at most`);
  }
}

/**
 * Whether a cell holds an integer so large that parsing has rounded it, such as a 64-bit id. It also checks the depth
 * of nesting.
 */
function holdsRounded(cell: Cell, depth = 1): boolean {
  if (typeof cell === "number") return Math.abs(cell) > Number.MAX_SAFE_INTEGER;
  if (typeof cell !== "object" || cell === null) return false;
  if (depth > MAX_NESTING) throw new TooDeep();
  let found = false;
  for (const item of Array.isArray(cell) ? cell : Object.values(cell))
    found = holdsRounded(item, depth + 1) || found;
  return found;
}

const exactNumber = (text: string): number | bigint =>
  isInteger(text) && !Number.isSafeInteger(Number(text)) ? BigInt(text) : Number(text);

/** The exact parser is several times slower, so it is used only for large integers. */
export function parseJson(text: string): Cell {
  const value: Cell = JSON.parse(text);
  return holdsRounded(value) ? (parseExactly(text, null, exactNumber) as Cell) : value;
}
