import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, column, path }: Toolkit) =>
  z.strictObject({
    type: z.literal("cut"),
    edges: path,
    source: column.default("source"),
    target: column.default("target"),
    weight: column.optional(),
  });

export type Spec = Parsed<typeof schema>;
