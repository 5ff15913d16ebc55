/** The job file's schema. docs/reference/job-file.md describes each key. */
import * as z from "zod";
import { isSizeLimit } from "../constraints/build/read.ts";
import { constraintSchema } from "../constraints/schema.ts";
import { arrayOf, isSpread } from "../objectives/index.ts";
import { objectiveSchema } from "../objectives/schema.ts";
import { MAX_SHARDS } from "../oracles/shards/size.ts";
import { EFFORTS } from "../schema/efforts.ts";
import { column, flag, fraction, path, wholeNumber } from "../schema/fields.ts";
import { fileKeys, optionsByPath } from "../schema/file-options.ts";
import { rowList } from "../schema/row-lists.ts";

const BLOCK_ALGORITHMS = ["ordered-blocks", "block-greedy"] as const;

const algorithm = z
  .strictObject({
    type: z.enum([...BLOCK_ALGORITHMS, "lazy-greedy", "subsampled", "amplified"]).default("ordered-blocks"),
    epsilon: fraction.default(0.1),
    seed: wholeNumber(0).default(1),
    base: z.enum(BLOCK_ALGORITHMS).optional(),
    steps: wholeNumber(1).max(1000, "must be at most 1000").optional(),
    samples: wholeNumber(1).max(10_000, "must be at most 10000").optional(),
    raw: flag.optional(),
    rounds: wholeNumber(2).optional(),
    moves: wholeNumber(1).optional(),
  })
  .superRefine(({ type, base, steps }, context) => {
    const refuse = (key: string, types: string): void =>
      context.addIssue({
        code: "custom",
        path: [key],
        message: `must be left out unless the type is ${types}`,
      });
    if (base && type !== "subsampled" && type !== "amplified") refuse("base", "subsampled or amplified");
    if (steps && type !== "amplified") refuse("steps", "amplified");
  });

const CERTIFY_RULE = "must be true, false, or a number of dual steps up to 10000";

export const jobSchema = z
  .strictObject({
    $schema: z.string("must be the path of job.schema.json").optional(),
    version: z.literal(1, "must be 1, the only job format that this blockpick reads").default(1),
    input: z
      .strictObject({
        path: z.union([path, z.array(path).min(1, "must list a path")], "must be a path, or a list of paths"),
        id: z.union([column, z.literal("")], "must be a column name").optional(),
        ...fileKeys,
      })
      .optional(),
    files: optionsByPath.optional(),
    objective: objectiveSchema,
    constraints: z.array(constraintSchema, "must be a list").default([]),
    include: rowList.optional(),
    exclude: rowList.optional(),
    fill: flag.optional(),
    effort: z.enum(EFFORTS).optional(),
    algorithm: algorithm.prefault({}),
    certify: z
      .union([z.boolean(), z.int().min(0, CERTIFY_RULE).max(10_000, CERTIFY_RULE)], CERTIFY_RULE)
      .optional(),
    shards: wholeNumber(1).max(MAX_SHARDS, `must be at most ${MAX_SHARDS}`).optional(),
  })
  .refine(({ input, objective }) => input !== undefined || arrayOf(objective) !== undefined, {
    path: ["input"],
    message: "must give the table's path",
  })
  .superRefine(({ effort, algorithm, objective, constraints, fill }, context) => {
    const refuse = (key: keyof typeof algorithm, message: string): void =>
      context.addIssue({ code: "custom", path: ["algorithm", key], message });
    if (algorithm.rounds && effort !== "quick") refuse("rounds", "must be left out unless effort is quick");
    if (algorithm.moves && effort !== "best") refuse("moves", "must be left out unless effort is best");
    if (effort === "quick" && algorithm.type !== "ordered-blocks")
      refuse("type", "must be ordered-blocks when effort is quick");
    else if (isSpread(objective) && algorithm.type !== "ordered-blocks")
      refuse("type", "must be left out for spread, which has an algorithm of its own");
    if (fill && "minDistance" in objective)
      context.addIssue({
        code: "custom",
        path: ["fill"],
        message: "must be left out when there is minDistance",
      });
    const stratified = constraints.findIndex(({ type }) => type === "stratify");
    if (stratified >= 0 && !constraints.some(isSizeLimit))
      context.addIssue({
        code: "custom",
        path: ["constraints", stratified],
        message: "must go with a cardinality constraint that has no where, whose picks it divides",
      });
  });

export type Job = z.output<typeof jobSchema>;
export type AlgorithmSpec = Job["algorithm"];
