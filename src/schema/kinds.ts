/** The ways to read a feature column. --help loads this file, so it imports nothing. */
export const KINDS = [
  "number",
  "amount",
  "boolean",
  "category",
  "date",
  "day-first",
  "month-first",
  "bits",
  "text",
] as const;

export type Kind = (typeof KINDS)[number];
