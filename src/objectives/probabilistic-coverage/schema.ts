import { refusals } from "../../schema/checks.ts";
import type { Parsed, Toolkit } from "../../schema/toolkit.ts";
import { columnKeys } from "../base/column-terms.ts";

export function schema(toolkit: Toolkit) {
  const { z } = toolkit;
  return z
    .strictObject({ type: z.literal("probabilistic-coverage"), ...columnKeys(toolkit) })
    .superRefine((spec, context) =>
      refusals(spec, context).oneOf(["features", "vectors"], "must be a list of columns"),
    );
}

export type Spec = Parsed<typeof schema>;
