import { type Reading, readRules } from "../shared/constraints/read-rules.ts";
import type { PieceReader } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Ref } from "../shared/storage/store.ts";

export interface MainContent {
  rules: Ref<Reading[]>;
  objective: unknown;
}

/** What the rules and the objective each keep of a piece of the job's own table. */
export const mainTable: PieceReader<Job, MainContent> = {
  name: "main",
  read: async (table, { input, constraints, objective }, store) => ({
    rules: await readRules(constraints, table, store, input.id),
    objective: await objectiveFor(objective).readPiece(table, objective, store, input.id),
  }),
};
