/** The kinds of value that several keys of a job share. */
import * as z from "zod";
import { quote } from "../shared/wording.ts";

/** For job.schema.json: what a check of our own accepts, or what else a key takes as a short form. */
export const shapes = z.registry<{ is?: unknown; or?: unknown }>();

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
    if (!issue) continue;
    const message =
      issue.code === "unrecognized_keys"
        ? `must not have the unknown key ${quote(issue.keys[0])}`
        : issue.code === "invalid_value"
          ? `must be one of ${issue.values.map((value) => quote(String(value))).join(", ")}`
          : issue.message;
    context.addIssue({ code: "custom", path: [key, ...issue.path], message });
  }
}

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

/** For the checks that span several keys of one mapping. */
export function refusals<Spec extends object>(
  spec: Spec,
  context: z.RefinementCtx,
): {
  refuse(key: keyof Spec, message: string): void;
  leaveOut(keys: readonly (keyof Spec)[], when: string): void;
  oneOf(keys: readonly (keyof Spec & string)[], rule: string): void;
} {
  const refuse = (key: keyof Spec, message: string): void =>
    context.addIssue({ code: "custom", path: [key], message });
  const leaveOut = (keys: readonly (keyof Spec)[], when: string): void => {
    for (const key of keys) if (spec[key] !== undefined) refuse(key, `must be left out ${when}`);
  };
  return {
    refuse,
    leaveOut,
    /** `rule` is what the first key must be. */
    oneOf(keys, rule) {
      const [given, ...others] = keys.filter((key) => spec[key] !== undefined);
      if (!given) refuse(keys[0], `${rule}, unless there is ${keys.slice(1).join(" or ")}`);
      leaveOut(others, `when there is ${given}`);
    },
  };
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
