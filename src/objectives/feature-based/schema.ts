import { refusals } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { columnKeys } from "../base/column-terms.ts";

export function schema(toolkit: Toolkit) {
  const { z, positive } = toolkit;
  return z
    .strictObject({
      type: z.literal("feature-based"),
      ...columnKeys(toolkit),
      concave: z.enum(["sqrt", "log1p", "inverse", "min"]).default("sqrt"),
      cap: positive.optional(),
    })
    .superRefine((spec, context) => {
      const { oneOf, leaveOut } = refusals(spec, context);
      oneOf(["features", "vectors"], "must be a list of columns");
      if (spec.concave !== "min") leaveOut(["cap"], "unless concave is min");
    });
}

export type Spec = Parsed<typeof schema>;
