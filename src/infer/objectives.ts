/**
 * The objectives that `select` offers: those that need no key beyond the columns. --help loads this file, so it imports
 * nothing.
 */

/** The flags that only some objectives take, by their names among the command's options. */
export const OBJECTIVE_FLAGS = [
  "items",
  "features",
  "vectors",
  "similarity",
  "scale",
  "neighbors",
  "weight",
  "represent",
  "radius",
  "minDistance",
  "representatives",
] as const;

type Flag = (typeof OBJECTIVE_FLAGS)[number];

const NUMBERS: Flag[] = ["features", "vectors"];
const KERNEL: Flag[] = [...NUMBERS, "similarity", "scale"];
const TERMS: Flag[] = [...KERNEL, "neighbors", "weight", "represent"];

/** What each objective aims at, and the flags that it takes. */
export const SELECT_OBJECTIVES = {
  "facility-location": {
    aim: "leave every row near a pick (facility location)",
    flags: [...TERMS, "radius", "representatives"],
  },
  spread: {
    aim: "pick the row farthest from the picks, again and again (spread)",
    flags: [...NUMBERS, "similarity", "minDistance", "representatives"],
  },
  coverage: { aim: "cover the most distinct items", flags: ["items"] },
  "saturated-coverage": { aim: "cover every row up to a limit (saturated coverage)", flags: TERMS },
  "graph-cut": {
    aim: "pick typical rows that are unlike each other (graph cut)",
    flags: [...KERNEL, "neighbors"],
  },
  "log-determinant": { aim: "pick rows that span a large volume (log-determinant)", flags: KERNEL },
  "feature-based": { aim: "gather some of every feature (feature-based)", flags: NUMBERS },
  "probabilistic-coverage": {
    aim: "cover the most columns, given each cell as a probability",
    flags: NUMBERS,
  },
} satisfies Record<string, { aim: string; flags: Flag[] }>;

export type SelectObjective = keyof typeof SELECT_OBJECTIVES;

export const takesFlag = (objective: SelectObjective, flag: Flag): boolean =>
  (SELECT_OBJECTIVES[objective].flags as Flag[]).includes(flag);
