import * as z from "zod";
import {
  amount,
  checkEach,
  column,
  columns,
  flag,
  fraction,
  isMapping,
  moduleKeys,
  shapes,
  where,
  wholeNumber,
} from "../schema/fields.ts";

/** One number for every group, or one for each group that is named. */
export type Bound = number | Record<string, number>;

const count = wholeNumber(0);
const bound = z
  .custom<Bound>(
    (value) => isMapping(value) || count.safeParse(value).success,
    "must be a whole number, 0 or more, or a mapping from groups to such numbers",
  )
  .superRefine((value, context) => {
    if (isMapping(value)) checkEach(value, count, context);
  })
  .register(shapes, { is: z.union([count, z.record(z.string(), count)]) });

const cardinality = z.strictObject({ type: z.literal("cardinality"), max: count, where });

const partition = z
  .strictObject({
    type: z.literal("partition"),
    by: z.union([column, columns], "must be a column name, or a list of them"),
    min: bound.optional(),
    max: bound.optional(),
    others: z.strictObject({ min: count.optional(), max: count.optional() }).optional(),
    where,
  })
  .superRefine((spec, context) => {
    const add = (path: string[], message: string): void =>
      context.addIssue({ code: "custom", path, message });
    if ((spec.min ?? spec.max) === undefined) add(["max"], "must be given, unless there is a min");
    for (const key of ["min", "max"] as const) {
      if (spec.others?.[key] !== undefined && !isMapping(spec[key]))
        add(["others", key], `must go with a ${key} that is a mapping from groups to numbers`);
    }
  });

const graphic = z.strictObject({
  type: z.literal("graphic"),
  endpoints: columns.refine((names) => names.length === 2, "must be two columns"),
  where,
});

const linear = z.strictObject({
  type: z.literal("linear"),
  features: columns,
  tolerance: fraction.min(1e-14, "must be at least 1e-14, to exceed rounding error").default(1e-9),
  where,
});

const matching = z.strictObject({
  type: z.literal("matching"),
  endpoints: columns,
  max: bound.default(1),
  others: z.strictObject({ max: count }).optional(),
  allowEmpty: flag.optional(),
  where,
});

const budget = z.strictObject({ type: z.literal("budget"), cost: column, max: amount, where });

const ownModule = z.strictObject({ ...moduleKeys, where });

export const constraint = z.discriminatedUnion("type", [
  cardinality,
  partition,
  graphic,
  linear,
  matching,
  budget,
  ownModule,
]);

export type ConstraintSpec = z.output<typeof constraint>;
export type ModuleSpec = Omit<z.output<typeof ownModule>, "where">;
