import { isMapping } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, column, columns, count, groupLimit, where }: Toolkit) =>
  z
    .strictObject({
      type: z.literal("partition"),
      by: z.union([column, columns], "must be a column name, or a list of them"),
      min: groupLimit.optional(),
      max: groupLimit.optional(),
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

export type Spec = Parsed<typeof schema>;
