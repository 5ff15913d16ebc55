/** The ways in which a job names some rows. */
import * as z from "zod";
import { amount, column, columns, path, refusals, where } from "./fields.ts";

const IDS_RULE = "must be a list of ids";
const isId = (item: unknown): boolean => typeof item === "string" || Number.isSafeInteger(item);
const ids = z
  .custom<(string | number)[]>((value) => Array.isArray(value) && value.every(isId), IDS_RULE)
  .transform((list) => list.map(String))
  .optional();

/** A list stands for its `ids`, and text for a `path`. */
const spelledOut = (value: unknown): unknown =>
  Array.isArray(value) ? { ids: value } : typeof value === "string" ? { path: value } : value;

export const features = z
  .preprocess((names) => (typeof names === "string" ? [names] : names), columns)
  .optional();

/** Rows of the input: by their ids, by their cells, or by the ids in a column of another table. */
export const rowList = z.preprocess(
  spelledOut,
  z
    .strictObject({ ids, where, path: path.optional(), column: column.optional() })
    .superRefine((spec, context) => {
      const { oneOf, leaveOut } = refusals(spec, context);
      oneOf(["ids", "where", "path"], IDS_RULE);
      if (!spec.path) leaveOut(["column"], "unless there is path");
    }),
);

/** Rows that similarities are measured to: some of the input's, or those of another file of features. */
export const reference = z.preprocess(
  spelledOut,
  z
    .strictObject({ ids, where, path: path.optional(), features, strength: amount.default(1) })
    .superRefine((spec, context) => {
      const { oneOf, leaveOut } = refusals(spec, context);
      oneOf(["ids", "where", "path"], IDS_RULE);
      if (!spec.path) leaveOut(["features"], "unless there is path");
    }),
);

/** Another file of features, whose rows are to be represented in place of the input's. */
export const represented = z.preprocess(
  spelledOut,
  z.strictObject({ path, features, weight: column.optional() }),
);

export type RowList = z.output<typeof rowList>;
export type Reference = z.output<typeof reference>;
