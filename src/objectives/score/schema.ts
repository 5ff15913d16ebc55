import { refusals } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkSimilarities, graphKeys } from "../../similarity/keys.ts";

export function schema(toolkit: Toolkit) {
  const { z, amount, column, flag } = toolkit;
  const penaltyKeys = graphKeys(toolkit);
  return z
    .strictObject({
      type: z.literal("score"),
      column,
      allowNegative: flag.optional(),
      penalty: amount.optional(),
      ...penaltyKeys,
    })
    .superRefine((spec, context) => {
      const keys = Object.keys(penaltyKeys) as (keyof typeof penaltyKeys)[];
      if (spec.penalty === undefined) refusals(spec, context).leaveOut(keys, "unless there is penalty");
      else checkSimilarities(spec, context);
    });
}

export type Spec = Parsed<typeof schema>;
