/** The text in a cell, and its words. */

import { type Cell, isList, isRecord, textOf } from "./cells.ts";

/** The fields of a chat record that say who speaks, or what kind of part follows, and not what is said. */
const NOT_SAID = new Set(["role", "from", "speaker", "author", "name", "type", "id", "tool_call_id"]);
/** The segmenter's time grows with the square of its input, so long text without spaces is cut into runs of this length. */
const RUN = /\S{1,200}/gu;
const MAX_REMEMBERED = 2 ** 18;

function stringsIn(cell: Cell): string[] {
  if (typeof cell === "string") return [cell];
  if (isList(cell)) return Array.from(cell, stringsIn).flat();
  return isRecord(cell)
    ? Object.entries(cell).flatMap(([key, item]) => (NOT_SAID.has(key) ? [] : stringsIn(item)))
    : [];
}

/** A cell's text. Of a list or of chat records, also when they are written as JSON, it is all that they say. */
export function proseOf(cell: Cell): string {
  if (isList(cell))
    return Array.from(cell, (item) => (isRecord(item) || isList(item) ? proseOf(item) : textOf(item))).join(
      "\n",
    );
  if (isRecord(cell)) return stringsIn(cell).join("\n");
  const text = textOf(cell);
  if (!/^\s*(\[\s*[{"]|\{\s*")/.test(text)) return text;
  try {
    return proseOf(JSON.parse(text));
  } catch {
    // pandas saves records to CSV as Python prints them.
    return text
      .replace(/'(\w+)': (?:'(\w*)')?/g, (_, key: string, word = "") => (NOT_SAID.has(key) ? "" : word))
      .replaceAll("\\n", " ");
  }
}

let segmenter: Intl.Segmenter | undefined;
const remembered = new Map<string, string[]>();

function segmented(run: string): string[] {
  if (/^[a-z]+$/.test(run)) return [run];
  let words = remembered.get(run);
  if (words) return words;
  segmenter ??= new Intl.Segmenter("en", { granularity: "word" });
  words = Array.from(segmenter.segment(run.normalize("NFKC").toLowerCase()), ({ segment, isWordLike }) =>
    isWordLike ? segment.replace(/\p{P}/gu, "") : "",
  ).filter(Boolean);
  if (remembered.size === MAX_REMEMBERED) remembered.clear();
  remembered.set(run, words);
  return words;
}

/** The words of some text, in lower case and without punctuation. No word spans a space, so each run is segmented once. */
export const wordsIn = (text: string): string[] => (text.match(RUN) ?? []).flatMap(segmented);
