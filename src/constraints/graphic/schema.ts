import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, columns, where }: Toolkit) =>
  z.strictObject({
    type: z.literal("graphic"),
    endpoints: columns.refine((names) => names.length === 2, "must be two columns"),
    where,
  });

export type Spec = Parsed<typeof schema>;
