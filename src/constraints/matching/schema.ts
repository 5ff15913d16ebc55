import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, columns, count, flag, groupLimit, where }: Toolkit) =>
  z.strictObject({
    type: z.literal("matching"),
    endpoints: columns,
    max: groupLimit.default(1),
    others: z.strictObject({ max: count }).optional(),
    allowEmpty: flag.optional(),
    where,
  });

export type Spec = Parsed<typeof schema>;
