import * as z from "zod";
import { isNumpyPath } from "../storage/location.ts";
import { quote } from "../wording.ts";
import { column, columns, flag, fraction, moduleKeys, oracleKeys, path, wholeNumber } from "./fields.ts";

const SIMILARITIES = ["cosine", "euclidean", "squared-euclidean", "geo"] as const;
const NEIGHBORS_RULE = 'must be a whole number, 1 or more, or "all"';
const DIAGONAL_RULE = "must be a number, 0 or more";
const PAIR_KEYS = ["source", "target", "value", "directed"] as const;

const facilityLocation = z
  .strictObject({
    type: z.literal("facility-location"),
    features: z.preprocess((names) => (typeof names === "string" ? [names] : names), columns).optional(),
    vectors: path
      .regex(/[./]/, "must be the path of a .npy file. A column of lists goes under features")
      .optional(),
    matrix: path.optional(),
    similarity: z.enum(SIMILARITIES).optional(),
    scale: z.number("must be a number above 0").positive("must be a number above 0").optional(),
    neighbors: z.union([z.int().min(1, NEIGHBORS_RULE), z.literal("all")], NEIGHBORS_RULE).optional(),
    search: z.enum(["exact", "approximate"]).optional(),
    recall: fraction.optional(),
    weight: column.optional(),
    diagonal: z.number(DIAGONAL_RULE).min(0, DIAGONAL_RULE).max(1e30, "must be at most 1e30").optional(),
    source: column.optional(),
    target: column.optional(),
    value: column.optional(),
    directed: flag.optional(),
  })
  .superRefine((spec, context) => {
    const { features, matrix, similarity, scale } = spec;
    const refuse = (key: string, message: string): void =>
      context.addIssue({ code: "custom", path: [key], message });
    const leaveOut = (keys: readonly (keyof typeof spec)[], when: string): void => {
      for (const key of keys) if (spec[key] !== undefined) refuse(key, `must be left out ${when}`);
    };
    const [from, ...others] = (["features", "vectors", "matrix"] as const).filter((key) => spec[key]);
    if (!from) refuse("features", "must be a list of columns, unless there is vectors or matrix");
    leaveOut(others, `when there is ${from}`);
    if (!matrix || isNumpyPath(matrix)) leaveOut(PAIR_KEYS, "unless matrix is a table of pairs");
    if (matrix) return leaveOut(["similarity", "scale", "search", "recall"], "when there is matrix");

    leaveOut(["diagonal"], "unless there is matrix");
    if (!similarity) refuse("similarity", `must be one of ${SIMILARITIES.map(quote).join(", ")}`);
    if (similarity === "geo" && features?.length !== 2)
      refuse("features", "must be two columns for geo similarity: latitude, then longitude");
    if ((similarity === "geo" || similarity === "euclidean") && scale === undefined) {
      const unit = similarity === "geo" ? " in km" : "";
      refuse("scale", `must be the distance${unit} at which ${similarity} similarity falls to 1/e`);
    }
  });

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

export const objective = z.discriminatedUnion("type", [
  facilityLocation,
  coverage,
  cut,
  ownModule,
  ownFunction,
]);

export type ObjectiveSpec = z.output<typeof objective>;
export type FacilityLocationSpec = z.output<typeof facilityLocation>;
export type CoverageSpec = z.output<typeof coverage>;
export type CutSpec = z.output<typeof cut>;
export type FunctionSpec = z.output<typeof ownFunction>;
/** The user's own objective, of which we can only ask the value of whole sets. */
export type OwnSpec = z.output<typeof ownModule> | FunctionSpec;

export const isOwn = (spec: ObjectiveSpec): spec is OwnSpec =>
  spec.type === "module" || spec.type === "lambda";

/** Whether a further pick never lowers the value. For the user's own objective, we take their word. */
export const isMonotone = (spec: ObjectiveSpec): boolean =>
  isOwn(spec) ? spec.monotone : spec.type !== "cut";
