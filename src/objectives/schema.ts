/** The schema of a job's `objective`: any registered objective, or a weighted mixture of them. */

import * as z from "zod";
import { amount } from "../schema/fields.ts";
import { TOOLKIT, unionOf } from "../schema/toolkit.ts";
import { isSpread, OBJECTIVES, type ObjectiveSpec } from "./index.ts";

const singles = OBJECTIVES.map(({ schema }) => schema(TOOLKIT));

const part = z.strictObject({
  weight: amount.default(1),
  objective: unionOf(singles.filter((_, i) => !isSpread(OBJECTIVES[i]))),
});

const mixture = z.strictObject({
  type: z.literal("mixture"),
  parts: z.array(part, "must be a list of objectives with their weights").min(1, "must have a part"),
});

export const objectiveSchema = unionOf<ObjectiveSpec>([...singles, mixture]);
