import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkSimilarities, facilityKeys } from "../../similarity/keys.ts";

export function schema(toolkit: Toolkit) {
  const { z } = toolkit;
  return z
    .strictObject({ type: z.literal("facility-location"), ...facilityKeys(toolkit) })
    .superRefine(checkSimilarities);
}

export type Spec = Parsed<typeof schema>;
