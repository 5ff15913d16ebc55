import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkSimilarities, graphKeys } from "../../similarity/keys.ts";

export function schema(toolkit: Toolkit) {
  const { z, amount } = toolkit;
  return z
    .strictObject({ type: z.literal("graph-cut"), ...graphKeys(toolkit), lambda: amount.default(0.5) })
    .superRefine(checkSimilarities);
}

export type Spec = Parsed<typeof schema>;
