/** The kinds of value that several keys of a job share. */
import * as z from "zod";
import { checkEach, isMapping } from "./checks.ts";

/** Notes for job.schema.json. `is` gives the shape that a custom check accepts, and `or` gives a key's short form. */
export const shapes = z.registry<{ is?: unknown; or?: unknown }>();

/** A column's name. YAML reads a bare `2020` as a number, so a whole number is taken as a name too. */
export const column = z.union(
  [z.string().min(1, "must be a column name"), z.int().transform(String)],
  "must be a column name",
);

export const columns = z
  .array(column, "must be a list of columns")
  .min(1, "must name at least one column")
  .refine((names) => new Set(names).size === names.length, "must not name a column twice");

export const path = z.string("must be a path").min(1, "must be a path");
export const flag = z.boolean("must be true or false");

export const wholeNumber = (least: number): z.ZodInt => {
  const rule = `must be a whole number, ${least} or more`;
  return z.int(rule).min(least, rule);
};

const FRACTION_RULE = "must be a number above 0 and below 1";
export const fraction = z.number(FRACTION_RULE).gt(0, FRACTION_RULE).lt(1, FRACTION_RULE);

export const positive = z.number("must be a number above 0").positive("must be a number above 0");

const AMOUNT_RULE = "must be a number, 0 or more";
export const amount = z.number(AMOUNT_RULE).min(0, AMOUNT_RULE).max(1e30, "must be at most 1e30");

type Cell = string | number | boolean;
/** For each column, the values that a row may have there. */
export type Where = Record<string, Cell | Cell[]>;

const cell = z.union([z.string(), z.number(), z.boolean()]);
const cells = z.union(
  [cell, z.array(cell).min(1, "must list a value")],
  "must be a value, or a list of values",
);

export const where = z
  .custom<Where>((value) => isMapping(value) && Object.keys(value).length > 0, "must map columns to values")
  .superRefine((value, context) => checkEach(value, cells, context))
  .register(shapes, { is: z.record(z.string(), cells) })
  .optional();

const SECONDS_RULE = "must be a number of seconds above 0, and a day at most";

/** The options that are passed to a user's code, and the time limit for one call. */
export const oracleKeys = {
  options: z
    .unknown()
    .refine((value) => z.json().safeParse(value).success, "must be plain JSON data")
    .optional(),
  timeout: z.number(SECONDS_RULE).positive(SECONDS_RULE).max(86_400, SECONDS_RULE).default(60),
};

export const moduleKeys = { type: z.literal("module"), path, columns: columns.optional(), ...oracleKeys };

/** The keys of a user's module, which is an objective or a constraint. */
export type ModuleSpec = z.output<z.ZodObject<typeof moduleKeys>>;

/** A limit on picks: one number for every group, or a number for each group that is named. */
export type GroupLimit = number | Record<string, number>;

export const count = wholeNumber(0);

export const groupLimit = z
  .custom<GroupLimit>(
    (value) => isMapping(value) || count.safeParse(value).success,
    "must be a whole number, 0 or more, or a mapping from groups to such numbers",
  )
  .superRefine((value, context) => {
    if (isMapping(value)) checkEach(value, count, context);
  })
  .register(shapes, { is: z.union([count, z.record(z.string(), count)]) });
