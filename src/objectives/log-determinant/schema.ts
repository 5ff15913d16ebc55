import { refusals } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { checkSimilarities, kernelKeys } from "../../similarity/keys.ts";
import { findSimilarity } from "../../similarity/metrics/index.ts";

export function schema(toolkit: Toolkit) {
  const { z, positive } = toolkit;
  return z
    .strictObject({
      type: z.literal("log-determinant"),
      ...kernelKeys(toolkit),
      ridge: positive.min(1e-6, "must be at least 1e-6, to exceed rounding error").default(1),
    })
    .superRefine((spec, context) => {
      checkSimilarities(spec, context);
      const { refuse } = refusals(spec, context);
      if (spec.matrix && !/\.npy$/i.test(spec.matrix)) refuse("matrix", "must be a .npy file");
      if (findSimilarity(spec.similarity)?.positiveSemidefinite === false)
        refuse("similarity", "must be positive semidefinite, as all the others are");
    });
}

export type Spec = Parsed<typeof schema>;
