/** What a column seems to hold, from a sample of its cells. */

import type { Kind } from "../schema/kinds.ts";
import { sum } from "../shared/arrays.ts";
import { quote } from "../shared/wording.ts";
import {
  type Cell,
  isList,
  isMissing,
  isNumeric,
  isRecord,
  isShortened,
  isUsable,
  looksLikeVector,
  type Notation,
  numberIn,
  textOf,
} from "../table/cells.ts";
import { timeIn } from "../table/dates.ts";
import { amountIn, booleanIn, isBits } from "../table/kinds.ts";
import { listIn } from "../table/vector-cells.ts";
import { proseOf, wordsIn } from "../table/words.ts";

/** A column of dates may have this fraction of good cells. Its bad ones are then refused. For numbers, half is enough. */
const MOSTLY = 0.8;
/** Shorter strings of 0s and 1s are taken as numbers or codes. */
const MIN_BITS = 8;
/** Sentences have at least this many words on average. Names and titles, which are capitalised, need more to count as such. */
const [MIN_WORDS, MIN_CAPITALISED_WORDS] = [3, 6];
/** Up to this many distinct phrases are categories, such as the answers to a survey. */
const MAX_PHRASES = 24;
/** Words are counted in this many cells. */
const COUNTED_CELLS = 200;

export const MOSTLY_DISTINCT = "most rows have a value of their own";

export interface Contents {
  /** "labels" are texts of which nearly every row has its own, such as names. "items" are lists of tags. */
  holds: "numbers" | "dates" | "vectors" | "bits" | "categories" | "text" | "items" | "labels" | "other";
  /** How to read it, if it is a feature. */
  kind: Kind;
  /** Why it is no feature, unless the user names it. */
  whyNot?: string;
  /** For vectors: their length, and whether they are all whole numbers. */
  width?: number;
  isWhole?: boolean;
  /** For items, what separates them, if it is not white space. */
  separator?: string;
}

const shareOf = <T>(cells: readonly T[], test: (cell: T) => unknown): number =>
  cells.filter(test).length / cells.length;

const isMostlyDistinct = (texts: readonly string[]): boolean =>
  new Set(texts).size > Math.max(2, texts.length / 2);

function asVectors(cells: readonly Cell[]): Contents | undefined {
  const isNumber = (item: Cell): boolean => isUsable(numberIn(item));
  const lists = cells
    .map(listIn)
    .flatMap((list) => (list && list.length > 0 && shareOf(Array.from(list), isNumber) > 0.5 ? [list] : []));
  const broken = cells.filter(
    (cell) => typeof cell === "string" && (isShortened(cell) || looksLikeVector(cell)),
  );
  if (Math.max(lists.length, broken.length) <= cells.length / 2) return undefined;
  const widths = lists.map(({ length }) => length).sort((a, b) => a - b);
  const width = widths[widths.length >>> 1] ?? Infinity;
  const isWhole =
    lists.length > 0 && lists.every((list) => list.every((item) => Number.isInteger(numberIn(item))));
  // Whole numbers in lists of many lengths are tokens or tags. Without brackets, whole numbers could be anything.
  const isBare = cells.some((cell) => typeof cell === "string" && /^\s*[\d+.-]/.test(cell));
  const isRagged = shareOf(widths, (other) => other === width) < MOSTLY;
  if (isWhole && (isRagged || (isBare && width < MIN_BITS)))
    return isBare ? undefined : { holds: "items", kind: "text" };
  return { holds: "vectors", kind: "number", width, isWhole };
}

function asNumbers(texts: readonly string[], notation: Notation): Contents | undefined {
  if (texts.every((text) => isUsable(numberIn(text, notation)))) return { holds: "numbers", kind: "number" };
  if (texts.every((text) => !Number.isNaN(booleanIn(text)))) return { holds: "numbers", kind: "boolean" };
  const others = texts.filter((text) => !isUsable(numberIn(text, notation)));
  const amounts = others.flatMap((text) => amountIn(text, notation) ?? []);
  const share = 1 - (others.length - amounts.length) / texts.length;
  if (share <= 0.5) return undefined;
  // Seats such as 12A and 14C, or 1st and 2nd, are not amounts in different units.
  const units = new Set(amounts.map(({ unit }) => unit).filter(Boolean));
  const isCode = [...units].every((unit) => /^([A-Z]|st|nd|rd|th)$/.test(unit));
  if (units.size > 1 && isCode && others.length > (1 - MOSTLY) * texts.length) return undefined;
  const example = others.find((text) => !amountIn(text, notation));
  if (
    share < MOSTLY &&
    example &&
    isMostlyDistinct(others) &&
    others.length > MAX_PHRASES &&
    !texts.some((text) => /^-?\d*[.,]\d+$/.test(text))
  )
    return {
      holds: "labels",
      kind: "category",
      whyNot: `codes that are not all numbers, such as ${quote(example)}`,
    };
  return { holds: "numbers", kind: amounts.length > 0 ? "amount" : "number" };
}

function asDates(texts: readonly string[]): Contents | undefined {
  if (shareOf(texts, (text) => /\d/.test(text)) < MOSTLY) return undefined;
  const [plain, byDay, byMonth] = ([undefined, "day", "month"] as const).map((order) =>
    shareOf(texts, (text) => !Number.isNaN(timeIn(text, order))),
  );
  if (Math.max(byDay, byMonth) < MOSTLY) return undefined;
  if (plain >= Math.max(byDay, byMonth)) return { holds: "dates", kind: "date" };
  if (byDay !== byMonth) return { holds: "dates", kind: byDay > byMonth ? "day-first" : "month-first" };
  return {
    holds: "dates",
    kind: "date",
    whyNot: "the day or the month could come first. Say which, with --as COLUMN=day-first or month-first",
  };
}

function asText(cells: readonly Cell[], texts: readonly string[]): Contents {
  const some = cells.slice(0, COUNTED_CELLS).map(proseOf);
  const words = sum(some.map((text) => wordsIn(text).length)) / some.length;
  const isChat = (cell: Cell): boolean => isList(cell) && cell.some(isRecord);
  if (cells.some(isChat) && words >= MIN_WORDS) return { holds: "text", kind: "text" };
  if (cells.some((cell) => isChat(cell) || isRecord(cell)))
    return { holds: "other", kind: "text", whyNot: "nested records" };
  if (shareOf(cells, isList) > 0.5)
    return words >=
      2 * MIN_WORDS * (sum(cells.map((cell) => (isList(cell) ? cell.length : 1))) / cells.length)
      ? { holds: "text", kind: "text" }
      : { holds: "items", kind: "text" };

  const separator = [";", "|"].find((mark) => shareOf(texts, (text) => text.includes(mark)) > 0.5);
  if (separator && words < MIN_WORDS * (sum(some.map((text) => text.split(separator).length)) / some.length))
    return { holds: "items", kind: "text", separator };
  const isDistinct = isMostlyDistinct(texts);
  // A path or an address has no spaces, and neither has a sentence in Chinese.
  const tokens = some.flatMap((text) => text.split(/\s+/));
  const isSpaced =
    tokens.length >= 2 * some.length || shareOf(some, (text) => /[^\0-\u0dff]/.test(text)) > 0.5;
  const least =
    shareOf(tokens, (token) => /^\p{Ll}/u.test(token)) < 0.25 &&
    /\p{Lu}/u.test(some.join("")) &&
    tokens.length >= 2 * some.length
      ? MIN_CAPITALISED_WORDS
      : MIN_WORDS;
  if (isSpaced && words >= least && (isDistinct || new Set(texts).size > MAX_PHRASES))
    return { holds: "text", kind: "text" };
  if (!isDistinct) return { holds: "categories", kind: "category" };
  return {
    holds: "labels",
    kind: isSpaced || tokens.length > 1.25 * some.length ? "text" : "category",
    whyNot: MOSTLY_DISTINCT,
  };
}

export function contentsOf(all: readonly Cell[], notation: Notation): Contents {
  const cells = all.filter((cell) => !isMissing(cell));
  if (cells.length === 0) return { holds: "other", kind: "number", whyNot: "empty" };
  const found = presentContents(cells, notation);
  return cells.length <= all.length / 2 - 1 ? { ...found, whyNot: "mostly empty" } : found;
}

function presentContents(cells: readonly Cell[], notation: Notation): Contents {
  if (cells.every((cell) => typeof cell === "number")) return { holds: "numbers", kind: "number" };
  const vectors = asVectors(cells);
  if (vectors) return vectors;
  const texts = cells.map((cell) => textOf(cell).trim());
  if (
    cells.some((cell, i) => cell instanceof Uint8Array && Buffer.byteLength(textOf(cells[i])) !== cell.length)
  )
    return { holds: "other", kind: "category", whyNot: "bytes, not text" };
  const [{ length }] = texts;
  const hasLeadingZero = texts.some((text) => /^0\d+$/.test(text));
  if (
    length >= MIN_BITS &&
    (hasLeadingZero || length > 2 * MIN_BITS) &&
    shareOf(texts, (text) => text.length === length && isBits(text)) >= MOSTLY
  )
    return { holds: "bits", kind: "bits" };
  const isCode = hasLeadingZero && shareOf(texts, isNumeric) > 0.5;
  return (isCode ? undefined : (asNumbers(texts, notation) ?? asDates(texts))) ?? asText(cells, texts);
}
