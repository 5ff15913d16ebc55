import { z } from "zod";
import { column, columns, flag, moduleKeys, oracleKeys, path, wholeNumber } from "./fields.ts";

const facilityLocation = z
  .strictObject({
    type: z.literal("facility-location"),
    features: columns,
    similarity: z.enum(["cosine", "euclidean", "squared-euclidean", "geo"]),
    scale: z.number("must be a number above 0").positive("must be a number above 0").optional(),
    neighbors: wholeNumber(1).optional(),
    weight: column.optional(),
  })
  .superRefine(({ similarity, scale, features }, context) => {
    if (similarity === "geo" && features.length !== 2) {
      const message = "must be two columns for geo similarity: latitude, then longitude";
      context.addIssue({ code: "custom", path: ["features"], message });
    }
    if ((similarity === "geo" || similarity === "euclidean") && scale === undefined) {
      const unit = similarity === "geo" ? " in km" : "";
      const message = `must be the distance${unit} at which ${similarity} similarity falls to 1/e`;
      context.addIssue({ code: "custom", path: ["scale"], message });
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
