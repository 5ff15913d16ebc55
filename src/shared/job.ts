/** The job file's schema. docs/job-file.md describes each key. */
import { z } from "zod";

/** YAML reads a bare `2020` as a number, but it can only mean the column of that name. */
const column = z.union(
  [z.string().min(1, "must be a column name"), z.int().transform(String)],
  "must be a column name",
);
const path = z.string("must be a path").min(1, "must be a path");
export const wholeNumber = (least: number): z.ZodInt => {
  const rule = `must be a whole number, ${least} or more`;
  return z.int(rule).min(least, rule);
};

const facilityLocation = z
  .strictObject({
    type: z.literal("facility-location"),
    features: z
      .array(column, "must be a list of columns")
      .min(1, "must name at least one column")
      .refine((names) => new Set(names).size === names.length, "must not name a column twice"),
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
  allowEmpty: z.boolean("must be true or false").optional(),
});

const cardinality = z.strictObject({ type: z.literal("cardinality"), max: wholeNumber(0) });
const partition = z.strictObject({ type: z.literal("partition"), by: column, max: wholeNumber(0) });

const EPSILON_RULE = "must be a number above 0 and below 1";
const algorithm = z.strictObject({
  type: z.enum(["ordered-blocks", "block-greedy", "lazy-greedy"]).default("ordered-blocks"),
  epsilon: z.number(EPSILON_RULE).gt(0, EPSILON_RULE).lt(1, EPSILON_RULE).default(0.1),
  seed: wholeNumber(0).default(1),
});

/** Preparation passes data from every piece of the input to every shard, so its cost grows with both. */
export const MOST_SHARDS = 2000;

export const jobSchema = z.strictObject({
  version: z.literal(1, "must be 1, the only job format that this blockpick reads").default(1),
  input: z.strictObject({ path, id: column.optional() }),
  objective: z.discriminatedUnion("type", [facilityLocation, coverage]),
  constraints: z.array(z.discriminatedUnion("type", [cardinality, partition]), "must be a list").default([]),
  algorithm: algorithm.prefault({}),
  shards: wholeNumber(1).max(MOST_SHARDS, `must be at most ${MOST_SHARDS}`).optional(),
});

export type Job = z.output<typeof jobSchema>;
export type ObjectiveSpec = Job["objective"];
export type FacilityLocationSpec = z.output<typeof facilityLocation>;
export type CoverageSpec = z.output<typeof coverage>;
export type ConstraintSpec = Job["constraints"][number];
export type AlgorithmSpec = Job["algorithm"];
