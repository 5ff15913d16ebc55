import type { Oracle } from "../../oracles/base/oracle.ts";
import { sum } from "../../shared/arrays.ts";
import { NONE } from "../../table/where.ts";
import { groupSizes } from "../base/nesting.ts";

/**
 * Each row touches some named endpoints, and endpoint i takes at most `max[i]` picks. It is a matchoid, with one
 * matroid for each endpoint.
 */
export interface Matching {
  type: "matching";
  /**
   * For each column, each row's endpoint. NONE replaces an endpoint whose limit cannot be exceeded, or that the row
   * repeats.
   */
  ends: Uint32Array[];
  max: Float64Array;
}

/** Counts the picks at each endpoint. Any row may be pushed, even one that exceeds a limit. */
export class Degrees implements Oracle {
  private readonly used: Uint32Array;
  private readonly pushed: number[] = [];

  constructor(private readonly matching: Matching) {
    this.used = new Uint32Array(matching.max.length);
  }

  measure(row: number): number {
    const { ends, max } = this.matching;
    for (const names of ends) if (names[row] !== NONE && this.used[names[row]] >= max[names[row]]) return 1;
    return 0;
  }

  push(row: number): void {
    this.count(row, 1);
    this.pushed.push(row);
  }

  pop(): void {
    this.count(this.pushed.pop() as number, -1);
  }

  private count(row: number, change: number): void {
    for (const names of this.matching.ends) if (names[row] !== NONE) this.used[names[row]] += change;
  }
}

export const namesAt = ({ ends }: Matching, row: number): number =>
  ends.reduce((count, names) => count + Number(names[row] !== NONE), 0);

/**
 * An upper bound on how many of `rows` can be picked together. Each pick uses one place at each of its endpoints, so it
 * counts the rows with the fewest endpoints first, until the places run out.
 */
export function maxMatched(matching: Matching, rows: Uint32Array): number {
  const used = new Map<number, number>();
  for (const names of matching.ends)
    for (const row of rows) if (names[row] !== NONE) used.set(names[row], (used.get(names[row]) ?? 0) + 1);
  let places = 0;
  for (const [name, count] of used) places += Math.min(count, matching.max[name]);
  const needs = rows.map((row) => namesAt(matching, row)).sort();
  return needs.filter((need) => {
    places -= need;
    return places >= 0;
  }).length;
}

/**
 * Builds a matching. It changes `ends`, setting to NONE each endpoint that a row repeats or whose limit cannot be
 * exceeded.
 */
export function matchingOf(ends: Uint32Array[], max: Float64Array, limit: number): Matching {
  ends.forEach((names, column) => {
    for (const earlier of ends.slice(0, column))
      for (let row = 0; row < names.length; row++) if (names[row] === earlier[row]) names[row] = NONE;
  });
  const sizes = ends.map((names) => groupSizes(names, max.length));
  const binds = max.map((most, name) =>
    Number(most < Math.min(limit, sum(sizes.map((column) => column[name])))),
  );
  for (const names of ends) names.set(names.map((name) => (binds[name] ? name : NONE)));
  return { type: "matching", ends, max };
}

/** Whether no endpoint appears in two columns. */
export function isPartite({ ends, max }: Matching): boolean {
  const sizes = ends.map((names) => groupSizes(names, max.length));
  return max.every((_, name) => sizes.filter((column) => column[name] > 0).length <= 1);
}
