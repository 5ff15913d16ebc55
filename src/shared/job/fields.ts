/** The kinds of value that several keys of a job share. */
import * as z from "zod";

/** YAML reads a bare `2020` as a number, but it can only mean the column of that name. */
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

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === "object" && value !== null && !Array.isArray(value);

/**
 * For a mapping whose keys are the user's own: checks each value against `item`, and leaves it as it is.
 * `z.record` would drop a key called `__proto__`.
 */
export function checkEach(mapping: object, item: z.ZodType, context: z.RefinementCtx): void {
  for (const [key, value] of Object.entries(mapping)) {
    const [issue] = item.safeParse(value).error?.issues ?? [];
    if (issue) context.addIssue({ code: "custom", path: [key], message: issue.message });
  }
}

const SECONDS_RULE = "must be a number of seconds above 0, and a day at most";

/** What a user's own code is given, and how long it may take over a call. */
export const oracleKeys = {
  options: z
    .unknown()
    .refine((value) => z.json().safeParse(value).success, "must be plain JSON data")
    .optional(),
  timeout: z.number(SECONDS_RULE).positive(SECONDS_RULE).max(86_400, SECONDS_RULE).default(60),
};

export const moduleKeys = { type: z.literal("module"), path, columns: columns.optional(), ...oracleKeys };
