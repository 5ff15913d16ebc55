import type { Parsed, Toolkit } from "../../schema/toolkit.ts";

import { PERCENTAGE } from "../../shared/percentage.ts";

const MAX_RULE = "must be a percentage up to 100% or a whole number, 0 or more";

export const schema = ({ z, where }: Toolkit) =>
  z.strictObject({
    type: z.literal("cardinality"),
    max: z.union(
      [z.int(MAX_RULE).min(0, MAX_RULE), z.string(MAX_RULE).regex(PERCENTAGE, MAX_RULE)],
      MAX_RULE,
    ),
    where,
  });

export type Spec = Parsed<typeof schema>;
