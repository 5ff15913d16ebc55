import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, column, columns, where }: Toolkit) =>
  z.strictObject({
    type: z.literal("stratify"),
    by: z.union([column, columns], "must be a column name, or a list of them"),
    where,
  });

export type Spec = Parsed<typeof schema>;
