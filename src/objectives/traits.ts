/** What follows from a job's keys alone. It loads no schema, so workers can use it. */
import type { ObjectiveSpec, OwnSpec, PartSpec, SingleSpec } from "./schema.ts";

/** The keys, at any depth, whose text is the path of a file. */
export const PATH_KEYS = ["path", "vectors", "matrix", "edges", "weights"];

/** The rows that facility location can be aimed at, or conditioned on. */
export const REFERENCE_KEYS = ["query", "owned", "avoid"] as const;

/** Any objective is a mixture, if only of itself. */
export const partsOf = (spec: ObjectiveSpec): PartSpec[] =>
  spec.type === "mixture" ? spec.parts : [{ weight: 1, objective: spec }];

export const singlesOf = (spec: ObjectiveSpec): SingleSpec[] =>
  partsOf(spec).map(({ objective }) => objective);

export const isOwn = (spec: ObjectiveSpec): spec is OwnSpec =>
  spec.type === "module" || spec.type === "lambda";

/** Whether a further pick never lowers the value. For the user's own objective, we take their word. */
export const isMonotone = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).every((single) => {
    if (isOwn(single)) return single.monotone;
    if (single.type === "graph-cut") return single.lambda <= 0.5;
    return single.type !== "cut" && isNonNegative(single);
  });

export const isNonNegative = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).every((single) => {
    if (single.type === "graph-cut") return single.lambda <= 1;
    return single.type !== "score" || !(single.penalty || single.allowNegative);
  });

/** Whether its multilinear extension has no closed form. */
export const needsSampling = (spec: ObjectiveSpec): boolean =>
  singlesOf(spec).some(
    (single) =>
      isOwn(single) || ["feature-based", "saturated-coverage", "log-determinant"].includes(single.type),
  );
