import { buildRules, type Quota } from "../shared/constraints/build-rules.ts";
import { joinReadings, rulesAmong } from "../shared/constraints/read-rules.ts";
import type { Rules } from "../shared/constraints/rules.ts";
import { vetRules } from "../shared/constraints/vet-rules.ts";
import { InputError } from "../shared/errors.ts";
import { type Inputs, partOf, type ReadTable } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import type { ModuleFile } from "../shared/modules/protocol.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Size } from "../shared/objectives/objective.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Ref } from "../shared/storage/store.ts";
import type { Crew } from "../shared/task.ts";
import type { RangedFile } from "./input-file.ts";
import { type MainContent, mainTable } from "./main-table.ts";
import { readTable, type TableIndex } from "./read-table.ts";

/** A job's data, read and checked. Small plain data, with everything large in the store. */
export interface Problem {
  rowCount: number;
  maxPicks: number;
  table: TableIndex;
  rules: Ref<Rules>;
  quotas: Ref<Quota[]>;
  /** The objective's own. */
  source: unknown;
  size: Size;
}

export const noRowsError = (file: string): InputError =>
  new InputError(`${file}: there is a header, but no rows`);

/** On the driver, which tests independence itself. A sample of the table cannot show what the whole of it lacks. */
export async function rulesOf(
  { constraints }: Job,
  table: ReadTable<MainContent>,
  modules: readonly ModuleFile[],
  { store, warn }: Crew,
  { isSample = false } = {},
): Promise<{ rules: Rules; quotas: Quota[] }> {
  const readings = await joinReadings(
    partOf(table, ({ rules }) => rules),
    rulesAmong(constraints).length,
    store,
  );
  const built = buildRules(constraints, readings, table.rowCount, modules);
  if (!isSample) vetRules(constraints, readings, built.rules, table.head.file, warn);
  return built;
}

/** Reads and checks all the data that a job names, so that bad input stops a run before any other work. */
export async function readProblem(
  job: Job,
  inputs: readonly RangedFile[],
  modules: readonly ModuleFile[],
  crew: Crew,
  files: Files,
): Promise<Problem> {
  const { id } = job.input;
  const unique = id === undefined ? undefined : { column: id, noun: "id", asNames: false };
  const table = await readTable(inputs[0], { reader: mainTable, spec: job, unique }, crew, files);
  const { rowCount } = table;
  if (rowCount === 0) throw noRowsError(table.head.file);

  const constraints = await crew.once(async (crew) => {
    const { rules, quotas } = await rulesOf(job, table, modules, crew);
    return {
      maxPicks: rules.maxPicks,
      rules: await crew.store.put(rules),
      quotas: await crew.store.put(quotas),
    };
  });

  let sideRows = 0;
  const readSideTable: Inputs["readTable"] = async (path, reader, spec, unique) => {
    const file = inputs.find((input) => input.path === path) as RangedFile;
    const side = await readTable(file, { reader, spec, unique }, crew, files);
    sideRows += side.rowCount;
    return side;
  };
  const objective = objectiveFor(job.objective);
  const terms = partOf(table, (content) => content.objective);
  const source = await objective.gather(job.objective, terms, { crew, modules, readTable: readSideTable });
  const size = objective.size(job.objective, { ...terms, sideRows });
  return { rowCount, table: table.index, ...constraints, source, size };
}
