import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, columns, fraction, where }: Toolkit) =>
  z.strictObject({
    type: z.literal("linear"),
    features: columns,
    tolerance: fraction.min(1e-14, "must be at least 1e-14, to exceed rounding error").default(1e-9),
    where,
  });

export type Spec = Parsed<typeof schema>;
