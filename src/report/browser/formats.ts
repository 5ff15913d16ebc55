/** What all the charts share: colours, and how numbers are written. */
import type * as Plot from "@observablehq/plot";
import type { Colour } from "../chart-data.ts";

export const HEIGHT = 220;

export const colour = (name: Colour): string => `var(--${name})`;

export const plain = (value: number): string =>
  value.toLocaleString("en-US", { maximumSignificantDigits: 6 });

export const percent = (share: number): string =>
  share.toLocaleString("en-US", { style: "percent", maximumSignificantDigits: 3 });

/** Formats a number of any size briefly enough for an axis. */
export function short(value: number): string {
  const size = Math.abs(value);
  if (size > 0 && (size < 1e-4 || size >= 1e15)) return value.toExponential(1);
  return size < 1e4
    ? plain(value)
    : value.toLocaleString("en-US", { notation: "compact", maximumSignificantDigits: 4 });
}

export const legendOf = (entries: readonly [name: string, colour: Colour][]): Plot.ScaleOptions => ({
  legend: entries.length > 1,
  domain: entries.map(([name]) => name),
  range: entries.map(([, name]) => colour(name)),
});
