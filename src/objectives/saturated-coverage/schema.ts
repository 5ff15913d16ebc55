import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkSimilarities, termKeys } from "../../similarity/keys.ts";

export function schema(toolkit: Toolkit) {
  const { z, positive } = toolkit;
  return z
    .strictObject({
      type: z.literal("saturated-coverage"),
      ...termKeys(toolkit),
      saturation: positive.max(1, "must be at most 1").default(0.1),
    })
    .superRefine(checkSimilarities);
}

export type Spec = Parsed<typeof schema>;
