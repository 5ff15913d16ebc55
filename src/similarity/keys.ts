/** The keys of the objectives that rest on similarities between rows, and the checks that span them. */
import * as z from "zod";
import { REFERENCE_KEYS } from "../objectives/traits.ts";
import { amount, column, flag, fraction, path, positive, refusals } from "../schema/fields.ts";
import { features, reference, represented } from "../schema/row-lists.ts";
import { isNumpyPath } from "../shared/storage/location.ts";
import { quote } from "../shared/wording.ts";

const SIMILARITIES = ["cosine", "euclidean", "squared-euclidean", "geo", "hamming", "jaccard"] as const;
const NEIGHBORS_RULE = 'must be a whole number, 1 or more, or "all"';
const PAIR_KEYS = ["source", "target", "value", "directed"] as const;

export const featureKeys = {
  features,
  vectors: path
    .regex(/[./]/, "must be the path of a .npy file. A column of lists goes under features")
    .optional(),
};

/** Enough to give the similarity of any two rows. */
export const kernelKeys = {
  ...featureKeys,
  matrix: path.optional(),
  similarity: z.enum(SIMILARITIES).optional(),
  scale: positive.optional(),
  units: z.array(positive, "must be a list of numbers, one for each feature").optional(),
};

export const graphKeys = {
  ...kernelKeys,
  neighbors: z.union([z.int().min(1, NEIGHBORS_RULE), z.literal("all")], NEIGHBORS_RULE).optional(),
  search: z.enum(["exact", "approximate"]).optional(),
  recall: fraction.optional(),
  diagonal: amount.optional(),
  source: column.optional(),
  target: column.optional(),
  value: column.optional(),
  directed: flag.optional(),
};

export const termKeys = { ...graphKeys, weight: column.optional(), represent: represented.optional() };

export const facilityKeys = {
  ...termKeys,
  query: reference.optional(),
  owned: reference.optional(),
  avoid: reference.optional(),
  relevance: amount.optional(),
  representatives: flag.optional(),
};

/** Each of these objectives has some of facility location's keys. */
export type SimilaritySpec = z.output<z.ZodObject<typeof facilityKeys>> & { type: string };

export function checkSimilarities(spec: SimilaritySpec, context: z.RefinementCtx): void {
  const { features, matrix, similarity, scale } = spec;
  const { refuse, leaveOut, oneOf } = refusals(spec, context);
  oneOf(["features", "vectors", "matrix"], "must be a list of columns");
  if (!matrix || isNumpyPath(matrix)) leaveOut(PAIR_KEYS, "unless matrix is a table of pairs");
  if (spec.represent) leaveOut(["weight"], "when there is represent, which has a weight of its own");
  else leaveOut(["relevance"], "unless there is represent");
  checkOtherFiles(spec, context);
  if (matrix) {
    leaveOut(["similarity", "scale", "units", "search", "recall"], "when there is matrix");
    return;
  }

  leaveOut(["diagonal"], "unless there is matrix");
  if (!similarity) refuse("similarity", `must be one of ${SIMILARITIES.map(quote).join(", ")}`);
  if (similarity === "geo" && features?.length !== 2)
    refuse("features", "must be two columns for geo similarity: latitude, then longitude");
  if ((similarity === "geo" || similarity === "euclidean") && scale === undefined) {
    const unit = similarity === "geo" ? " in km" : "";
    refuse("scale", `must be the distance${unit} at which ${similarity} similarity falls to 1/e`);
  }
  if (["geo", "hamming", "jaccard"].includes(similarity ?? ""))
    leaveOut(["units"], `for ${similarity} similarity`);
  const exactOnly = spec.represent
    ? "represent"
    : similarity === "hamming" || similarity === "jaccard"
      ? similarity
      : "";
  if (exactOnly && spec.search === "approximate") refuse("search", `must be exact with ${exactOnly}`);
}

function checkOtherFiles(spec: SimilaritySpec, context: z.RefinementCtx): void {
  for (const key of ["represent", ...REFERENCE_KEYS] as const) {
    const other = spec[key];
    if (!other?.path) continue;
    const refuse = (inner: string, message: string): void =>
      context.addIssue({ code: "custom", path: [key, inner], message });
    const features = other.features ?? spec.features;
    if (spec.matrix)
      refuse("path", "must be left out when there is matrix, which has no features to compare");
    else if (isNumpyPath(other.path)) {
      if (spec.similarity === "geo") refuse("path", "must be a table for geo similarity");
      for (const inner of ["features", "weight"])
        if (inner in other) refuse(inner, "must be left out for an array");
    } else if (!features) refuse("features", "must be a list of columns, since the objective has vectors");
    else if (spec.similarity === "geo" && features.length !== 2)
      refuse("features", "must be two columns for geo similarity: latitude, then longitude");
  }
}
