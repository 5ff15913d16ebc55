import type { Oracle } from "../../oracles/base/oracle.ts";

/** The fewest and the most picks in each group. A row may be in several groups. */
export interface GroupLimits {
  min: Float64Array;
  max: Float64Array;
  groupsOf(row: number): number[];
}

/** What the code that intersects constraints needs to know about one kind of matroid. `Data` is plain data. */
export interface MatroidKind<Data> {
  /** Opens an oracle that measures above 0 for a row that cannot be added. Only rows that can be added may be pushed. */
  open(data: Data): Oracle;
  /** How many matroids restrict this row: 0 or 1, or more in a matchoid. */
  matroidsAt(data: Data, row: number): number;
  /** An upper bound on its rank, which is the size of the largest set that it allows. */
  maxPicks(data: Data, rowCount: number): number;
  /** Set if it is a matchoid: several matroids that overlap. Its oracle must then accept any row that is pushed. */
  matchoid: {
    /** Some single matroids, each of which allows every set that the matchoid allows. */
    split(data: Data): Data[];
    /** An upper bound on how many of these rows can be picked together. */
    maxPicksAmong(data: Data, rows: Uint32Array): number;
  } | null;
  /** Set if it only limits the picks in some groups of rows. Local search may then pass a limit for a while. */
  limits?(data: Data): GroupLimits;
  /** Set if it may fail to be a matroid. The guarantee then states `assumption`, and `blockpick check` tests the axioms. */
  unproven: {
    assumption: string;
    /** What `blockpick check` calls it. */
    subject(data: Data): string;
    isIndependent(data: Data, rows: readonly number[]): boolean;
  } | null;
}
