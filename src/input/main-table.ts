import { type Groups, readGroups } from "../shared/constraints/read-rules.ts";
import type { PieceReader } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Ref } from "../shared/storage/store.ts";

/** What the rules and the objective each keep of a piece of the job's own table. */
export const mainTable: PieceReader<Job, { groups: Ref<Groups[]>; objective: unknown }> = {
  name: "main",
  read: async (table, job, store) => ({
    groups: await readGroups(job.constraints, table, store),
    objective: await objectiveFor(job.objective).readPiece(table, job.objective, store),
  }),
};
