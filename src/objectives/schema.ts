import * as z from "zod";
import {
  amount,
  column,
  flag,
  moduleKeys,
  oracleKeys,
  path,
  positive,
  refusals,
  wholeNumber,
} from "../schema/fields.ts";
import {
  checkSimilarities,
  facilityKeys,
  featureKeys,
  graphKeys,
  kernelKeys,
  termKeys,
} from "../similarity/keys.ts";

const facilityLocation = z
  .strictObject({ type: z.literal("facility-location"), ...facilityKeys })
  .superRefine(checkSimilarities);

const saturatedCoverage = z
  .strictObject({
    type: z.literal("saturated-coverage"),
    ...termKeys,
    saturation: positive.max(1, "must be at most 1").default(0.1),
  })
  .superRefine(checkSimilarities);

const graphCut = z
  .strictObject({ type: z.literal("graph-cut"), ...graphKeys, lambda: amount.default(0.5) })
  .superRefine(checkSimilarities);

const score = z
  .strictObject({
    type: z.literal("score"),
    column,
    allowNegative: flag.optional(),
    penalty: amount.optional(),
    ...graphKeys,
  })
  .superRefine((spec, context) => {
    const keys = Object.keys(graphKeys) as (keyof typeof graphKeys)[];
    if (spec.penalty === undefined) refusals(spec, context).leaveOut(keys, "unless there is penalty");
    else checkSimilarities(spec, context);
  });

const logDeterminant = z
  .strictObject({
    type: z.literal("log-determinant"),
    ...kernelKeys,
    ridge: positive.min(1e-6, "must be at least 1e-6, to exceed rounding error").default(1),
  })
  .superRefine((spec, context) => {
    checkSimilarities(spec, context);
    const { refuse } = refusals(spec, context);
    if (spec.matrix && !/\.npy$/i.test(spec.matrix)) refuse("matrix", "must be a .npy file");
    if (spec.similarity === "squared-euclidean")
      refuse("similarity", "must be positive semidefinite, as all the others are");
  });

const columnKeys = {
  ...featureKeys,
  weights: z.array(amount, "must be a list of numbers, one for each feature").optional(),
};

const featureBased = z
  .strictObject({
    type: z.literal("feature-based"),
    ...columnKeys,
    concave: z.enum(["sqrt", "log1p", "inverse", "min"]).default("sqrt"),
    cap: positive.optional(),
  })
  .superRefine((spec, context) => {
    const { oneOf, leaveOut } = refusals(spec, context);
    oneOf(["features", "vectors"], "must be a list of columns");
    if (spec.concave !== "min") leaveOut(["cap"], "unless concave is min");
  });

const probabilisticCoverage = z
  .strictObject({ type: z.literal("probabilistic-coverage"), ...columnKeys })
  .superRefine((spec, context) =>
    refusals(spec, context).oneOf(["features", "vectors"], "must be a list of columns"),
  );

const coverage = z.strictObject({
  type: z.literal("coverage"),
  items: column,
  separator: z.string("must be text").min(1, "must be at least one character").optional(),
  weights: path.optional(),
  allowEmpty: flag.optional(),
});

const cut = z.strictObject({
  type: z.literal("cut"),
  edges: path,
  source: column.default("source"),
  target: column.default("target"),
  weight: column.optional(),
});

const ownKeys = {
  monotone: flag.default(false),
  concurrency: wholeNumber(1).max(1000, "must be at most 1000").default(64),
  batch: wholeNumber(1).default(200),
};

const FUNCTION_RULE = "must be the name or ARN of a Lambda function";
const ownModule = z.strictObject({ ...moduleKeys, ...ownKeys });
const ownFunction = z.strictObject({
  type: z.literal("lambda"),
  function: z.string(FUNCTION_RULE).regex(/^[\w:.$-]+$/, FUNCTION_RULE),
  ...oracleKeys,
  ...ownKeys,
});

const SINGLE = [
  facilityLocation,
  saturatedCoverage,
  graphCut,
  logDeterminant,
  featureBased,
  coverage,
  probabilisticCoverage,
  score,
  cut,
  ownModule,
  ownFunction,
] as const;

const part = z.strictObject({ weight: amount.default(1), objective: z.discriminatedUnion("type", SINGLE) });

const mixture = z.strictObject({
  type: z.literal("mixture"),
  parts: z.array(part, "must be a list of objectives with their weights").min(1, "must have a part"),
});

export const objective = z.discriminatedUnion("type", [...SINGLE, mixture]);

export type ObjectiveSpec = z.output<typeof objective>;
export type PartSpec = z.output<typeof part>;
/** Any objective but a mixture. */
export type SingleSpec = PartSpec["objective"];
export type SpecOf<Type extends ObjectiveSpec["type"]> = Extract<ObjectiveSpec, { type: Type }>;
/** The user's own objective, of which we can only ask the value of whole sets. */
export type OwnSpec = SpecOf<"module" | "lambda">;
