import { distance } from "fastest-levenshtein";

const MAX_QUOTE_LENGTH = 60;
const MAX_SHOWN_LENGTH = 120;
const MAX_LIST_LENGTH = 12;

/**
 * Quotes a user's text for a message. It shortens long text, and escapes the control characters that a terminal would
 * obey.
 */
export function quote(text: string): string {
  const shown = text.length > MAX_QUOTE_LENGTH ? `${text.slice(0, MAX_QUOTE_LENGTH)}…` : text;
  return JSON.stringify(shown).replace(/[\u007f-\u009f]/g, (c) => `\\u00${c.charCodeAt(0).toString(16)}`);
}

/** Cuts a user's text to a length that a report can show. */
export function abridged(text: string): string {
  if (text.length <= MAX_SHOWN_LENGTH) return text;
  return `${text.slice(0, MAX_SHOWN_LENGTH).replace(/[\ud800-\udbff]$/, "")}…`;
}

/** Removes control characters from a library's message, which may quote a user's text. */
export const printable = (text: string): string => text.replace(/\p{Cc}/gu, " ");

export function formatNumber(value: number): string {
  // Format the usual sizes by hand, because loading the locale's data would take a twentieth of a small job's time.
  const size = Math.abs(value);
  if (size === 0 || (size >= 1e-5 && size < 1e15)) {
    const rounded = String(Number(size >= 1000 ? value.toFixed(1) : value.toPrecision(5)));
    return rounded.replace(/^-?\d+/, (whole) => whole.replace(/\B(?=(\d{3})+$)/g, ","));
  }
  const digits = Math.abs(value) >= 1000 ? { maximumFractionDigits: 1 } : { maximumSignificantDigits: 5 };
  return value.toLocaleString("en-US", digits);
}

export function counted(count: number, noun: string): string {
  return `${formatNumber(count)} ${noun}${count === 1 ? "" : "s"}`;
}

/** A sentence to follow "unknown X": the closest known name or, when none is close, the choices. */
export function suggest(given: string, known: readonly string[], noun: string): string {
  const typed = given.toLowerCase();
  const sorted = (text: string): string => [...text].sort().join("");
  let closest: string | undefined;
  let least = Math.min(typed.length, Math.max(1, Math.floor(typed.length / 3)) + 1);
  for (const name of known) {
    const lower = name.toLowerCase();
    const abbreviated =
      typed.length >= 3 && lower.length >= 3 && (lower.startsWith(typed) || typed.startsWith(lower));
    const edits = Math.min(
      distance(typed, lower),
      abbreviated || sorted(typed) === sorted(lower) ? 1 : Infinity,
    );
    if (edits < least) [closest, least] = [name, edits];
  }
  if (closest !== undefined) return `Did you mean ${quote(closest)}?`;
  return `The ${noun} are ${listed(known.map(quote))}.`;
}

/** Joins the first few items, and says how many more there are. */
export function listed(items: readonly string[], between = ", "): string {
  const more =
    items.length > MAX_LIST_LENGTH ? ` and ${formatNumber(items.length - MAX_LIST_LENGTH)} more` : "";
  return items.slice(0, MAX_LIST_LENGTH).join(between) + more;
}

export function formatBytes(bytes: number): string {
  const [unit, size] = bytes >= 1e9 ? ["GB", 1e9] : bytes >= 1e6 ? ["MB", 1e6] : ["KB", 1e3];
  return `${formatNumber(Number((bytes / size).toPrecision(3)))} ${unit}`;
}

/** Formats dollars to the cent or, below 10 cents, to two significant digits. */
export function formatDollars(dollars: number): string {
  if (dollars === 0) return "$0";
  const digits =
    dollars >= 0.1 ? { minimumFractionDigits: 2, maximumFractionDigits: 2 } : { maximumSignificantDigits: 2 };
  return `$${dollars.toLocaleString("en-US", digits)}`;
}

export function formatSeconds(seconds: number): string {
  if (seconds < 0.0995) return `${Math.round(seconds * 1000)} ms`;
  if (seconds < 100) return `${seconds.toFixed(seconds < 10 ? 2 : 1)} s`;
  return seconds < 6000
    ? `${(seconds / 60).toFixed(1)} min`
    : `${formatNumber(Math.round(seconds / 360) / 10)} h`;
}

/** Quotes a user's text as one word of a shell command that we suggest. */
export function shellWord(text: string): string {
  return /^[\w./:@%+=,-]+$/.test(text) ? text : `'${text.replaceAll("'", "'\\''")}'`;
}

export const prettyJson = (value: unknown): string => `${JSON.stringify(value, null, 2)}\n`;
