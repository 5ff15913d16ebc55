import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, count, where }: Toolkit) =>
  z.strictObject({ type: z.literal("cardinality"), max: count, where });

export type Spec = Parsed<typeof schema>;
