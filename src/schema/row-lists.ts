/** The ways in which a job names some rows. */
import * as z from "zod";
import { refusals } from "./checks.ts";
import { amount, column, columns, path, shapes, where } from "./fields.ts";

const IDS_RULE = "must be a list of ids";
const idList = z.array(z.union([z.string(), z.int()]));
const ids = z
  .custom<z.output<typeof idList>>((value) => idList.safeParse(value).success, IDS_RULE)
  .register(shapes, { is: idList })
  .transform((list) => list.map(String))
  .optional();

/** Expands the short forms: a list means `ids`, and text means `path`. */
const spelledOut = (value: unknown): unknown =>
  Array.isArray(value) ? { ids: value } : typeof value === "string" ? { path: value } : value;

export const features = z
  .preprocess((names) => (typeof names === "string" ? [names] : names), columns)
  .register(shapes, { or: column })
  .optional();

const sourceKeys = { ids, where, path: path.optional() };
const shortForms = { or: z.union([idList, path]) };

/** Checks that the rows come from exactly one source, and that `fileKey` is given only with a `path`. */
const oneSource =
  (fileKey: string) =>
  (spec: Record<string, unknown>, context: z.RefinementCtx): void => {
    const { oneOf, leaveOut } = refusals(spec, context);
    oneOf(Object.keys(sourceKeys), IDS_RULE);
    if (!spec.path) leaveOut([fileKey], "unless there is path");
  };

/** Rows of the input: by their ids, by their cells, or by the ids in a column of another table. */
export const rowList = z
  .preprocess(
    spelledOut,
    z.strictObject({ ...sourceKeys, column: column.optional() }).superRefine(oneSource("column")),
  )
  .register(shapes, shortForms);

/** Rows that similarities are measured to: some of the input's, or those of another file of features. */
export const reference = z
  .preprocess(
    spelledOut,
    z
      .strictObject({ ...sourceKeys, features, strength: amount.default(1) })
      .superRefine(oneSource("features")),
  )
  .register(shapes, shortForms);

/** Another file of features, whose rows are to be represented in place of the input's. */
export const represented = z
  .preprocess(spelledOut, z.strictObject({ path, features, weight: column.optional() }))
  .register(shapes, { or: path });

export type RowList = z.output<typeof rowList>;

/** A list of the input's rows, with the job key that it stands under and what it does to those rows. */
export type NamedList = RowList & {
  key: string;
  effect: "include" | "exclude" | "exclude-unless-included" | "none";
};
