import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, column, flag, path }: Toolkit) =>
  z.strictObject({
    type: z.literal("coverage"),
    items: column,
    separator: z.string("must be text").min(1, "must be at least one character").optional(),
    weights: path.optional(),
    allowEmpty: flag.optional(),
  });

export type Spec = Parsed<typeof schema>;
