import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

export const schema = ({ z, amount, column, where }: Toolkit) =>
  z.strictObject({ type: z.literal("budget"), cost: column, max: amount, where });

export type Spec = Parsed<typeof schema>;
