/** The job keys of the objectives that rest on similarities between rows, and the checks that span several keys. */

import type * as z from "zod";
import { refusals } from "../schema/checks.ts";
import { KINDS, type Kind } from "../schema/kinds.ts";
import type { Toolkit } from "../schema/toolkit.ts";
import { isNumpyPath } from "../shared/storage/location.ts";
import { quote } from "../shared/wording.ts";
import { findSimilarity, SIMILARITY_NAMES } from "./metrics/index.ts";

const NEIGHBORS_RULE = 'must be a whole number, 1 or more, or "all"';
const UNITS_RULE = 'must be a list of numbers, one for each feature, or "auto"';
const PAIR_KEYS = ["source", "target", "value", "directed"] as const;

/** The keys whose rows facility location is aimed at, or conditioned on. */
export const REFERENCE_KEYS = ["query", "owned", "avoid"] as const;

export const hasReferences = (spec: SimilaritySpec): boolean => REFERENCE_KEYS.some((key) => spec[key]);

/** Each group of keys below includes the one before it. These say where the rows' numbers are. */
export const featureKeys = ({ features, path }: Toolkit) => ({
  features,
  vectors: path
    .regex(/[./]/, "must be the path of a .npy file. A column of lists goes under features")
    .optional(),
});

/** These give the similarity of any two rows. */
export function kernelKeys(toolkit: Toolkit) {
  const { z, path, positive } = toolkit;
  return {
    ...featureKeys(toolkit),
    matrix: path.optional(),
    similarity: z.enum(SIMILARITY_NAMES).optional(),
    scale: positive.optional(),
    units: z.union([z.array(positive, UNITS_RULE), z.literal("auto")], UNITS_RULE).optional(),
    kinds: z.record(z.string(), z.enum(KINDS), "must map features to their kinds").optional(),
  };
}

/** These say which of the similarities are kept. */
export function graphKeys(toolkit: Toolkit) {
  const { z, amount, column, flag, fraction } = toolkit;
  return {
    ...kernelKeys(toolkit),
    neighbors: z.union([z.int().min(1, NEIGHBORS_RULE), z.literal("all")], NEIGHBORS_RULE).optional(),
    search: z.enum(["exact", "approximate"]).optional(),
    recall: fraction.optional(),
    diagonal: amount.optional(),
    distances: flag.optional(),
    source: column.optional(),
    target: column.optional(),
    value: column.optional(),
    directed: flag.optional(),
  };
}

/** These say which rows are to be represented, and how much each one matters. */
export const termKeys = (toolkit: Toolkit) => ({
  ...graphKeys(toolkit),
  weight: toolkit.column.optional(),
  represent: toolkit.represented.optional(),
});

export function facilityKeys(toolkit: Toolkit) {
  const { amount, flag, positive, reference } = toolkit;
  return {
    ...termKeys(toolkit),
    radius: positive.optional(),
    query: reference.optional(),
    owned: reference.optional(),
    avoid: reference.optional(),
    relevance: amount.optional(),
    representatives: flag.optional(),
  };
}

/** Each objective that rests on similarities has some of these keys. */
export type SimilaritySpec = z.output<z.ZodObject<ReturnType<typeof facilityKeys>>>;

/** The kind of each feature, in order. */
export const kindsOf = ({ features = [], kinds = {} }: Pick<SimilaritySpec, "features" | "kinds">): Kind[] =>
  features.map((column) => (Object.hasOwn(kinds, column) ? kinds[column] : "number"));

export const hasText = (spec: Pick<SimilaritySpec, "features" | "kinds">): boolean =>
  kindsOf(spec).includes("text");

export function checkSimilarities(spec: SimilaritySpec, context: z.RefinementCtx): void {
  const { matrix, similarity, scale } = spec;
  const { refuse, leaveOut, oneOf } = refusals(spec, context);
  oneOf(["features", "vectors", "matrix"], "must be a list of columns");
  if (!matrix || isNumpyPath(matrix)) leaveOut(PAIR_KEYS, "unless matrix is a table of pairs");
  if (spec.represent) leaveOut(["weight"], "when there is represent, which has a weight of its own");
  else leaveOut(["relevance"], "unless there is represent");
  checkOtherFiles(spec, context);
  if (spec.radius)
    leaveOut(["matrix", "scale", "neighbors", "search", "recall", "relevance"], "when there is radius");
  if (matrix) {
    leaveOut(["similarity", "scale", "units", "kinds", "search", "recall"], "when there is matrix");
    if (spec.distances) leaveOut(["diagonal"], "for distances, since a row is at distance 0 from itself");
    return;
  }
  leaveOut(["diagonal", "distances"], "unless there is matrix");
  checkFeatures(spec, context);
  const definition = findSimilarity(similarity);
  if (definition?.scale && (scale ?? spec.radius) === undefined) {
    const unit = definition.scale.unit ? ` in ${definition.scale.unit}` : "";
    refuse("scale", `must be the distance${unit} at which ${similarity} similarity falls to 1/e`);
  }

  const exactOnly = spec.represent ? "represent" : definition?.points === null && similarity;
  if (exactOnly && spec.search === "approximate" && spec.neighbors !== undefined)
    refuse("search", `must be exact with ${exactOnly} and neighbors`);
}

/** Checks that the features suit the similarity. */
export function checkFeatures(
  spec: Pick<SimilaritySpec, "features" | "similarity" | "units" | "kinds"> & { type?: string },
  context: z.RefinementCtx,
): void {
  const { features, similarity } = spec;
  const { refuse, leaveOut } = refusals(spec, context);
  const definition = findSimilarity(similarity);
  if (!similarity) refuse("similarity", `must be one of ${SIMILARITY_NAMES.map(quote).join(", ")}`);
  if (definition?.fixedColumns && features?.length !== definition.fixedColumns.count)
    refuse("features", definition.fixedColumns.rule);
  if (definition?.takesUnits === false) leaveOut(["units"], `for ${similarity} similarity`);
  const stray = Object.keys(spec.kinds ?? {}).find((column) => !features?.includes(column));
  if (stray !== undefined) refuse("kinds", `must name only features, and ${quote(stray)} is not one`);
  if (hasText(spec)) {
    if (spec.type !== "facility-location")
      refuse("kinds", "must have no text, which only facility-location compares");
    else if (similarity !== "cosine") refuse("similarity", "must be cosine when a feature is text");
  } else if (
    kindsOf(spec).includes("category") &&
    definition?.takesUnits === false &&
    similarity !== "hamming"
  )
    refuse("kinds", `must have no category for ${similarity} similarity`);
}

function checkOtherFiles(spec: SimilaritySpec, context: z.RefinementCtx): void {
  const fixedColumns = findSimilarity(spec.similarity)?.fixedColumns;
  for (const key of ["represent", ...REFERENCE_KEYS] as const) {
    const other = spec[key];
    if (!other?.path) continue;
    const refuse = (inner: string, message: string): void =>
      context.addIssue({ code: "custom", path: [key, inner], message });
    const features = other.features ?? spec.features;
    if (spec.matrix)
      refuse("path", "must be left out when there is matrix, which has no features to compare");
    else if (isNumpyPath(other.path)) {
      if (fixedColumns) refuse("path", `must be a table for ${spec.similarity} similarity`);
      for (const inner of ["features", "weight"])
        if (inner in other) refuse(inner, "must be left out for an array");
    } else if (!features) refuse("features", "must be a list of columns, since the objective has vectors");
    else if (fixedColumns && features.length !== fixedColumns.count) refuse("features", fixedColumns.rule);
  }
}
