import { refusals } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkFeatures, graphKeys } from "../../similarity/keys.ts";

export function schema(toolkit: Toolkit) {
  const { z, flag, positive } = toolkit;
  const { features, vectors, similarity, units, kinds, search, recall } = graphKeys(toolkit);
  return z
    .strictObject({
      type: z.literal("spread"),
      features,
      vectors,
      similarity,
      units,
      kinds,
      minDistance: positive.optional(),
      search,
      recall,
      representatives: flag.optional(),
    })
    .superRefine((spec, context) => {
      const { oneOf, leaveOut } = refusals(spec, context);
      oneOf(["features", "vectors"], "must be a list of columns");
      checkFeatures(spec, context);
      if (spec.search === "approximate" && !spec.minDistance)
        leaveOut(["search"], "unless there is minDistance");
      if (!spec.minDistance) leaveOut(["recall"], "unless there is minDistance");
    });
}

export type Spec = Parsed<typeof schema>;
