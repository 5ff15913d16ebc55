import { buildRules, type Quota } from "../shared/constraints/build-rules.ts";
import { joinReadings, rulesAmong } from "../shared/constraints/read-rules.ts";
import type { Rules } from "../shared/constraints/rules.ts";
import { vetRules } from "../shared/constraints/vet-rules.ts";
import { InputError } from "../shared/errors.ts";
import { partOf, type ReadTable } from "../shared/inputs.ts";
import type { Job } from "../shared/job.ts";
import type { ModuleFile } from "../shared/modules/protocol.ts";
import { openArray } from "../shared/numpy/index.ts";
import { checkRowCount } from "../shared/objectives/facility/weights.ts";
import { objectiveFor } from "../shared/objectives/index.ts";
import type { Size, Survey } from "../shared/objectives/objective.ts";
import type { Files } from "../shared/storage/files.ts";
import type { Ref } from "../shared/storage/store.ts";
import { type Crew, noting } from "../shared/task.ts";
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
  /** What reading the objective's data warned of. */
  warnings: string[];
}

export interface Circumstances {
  spareBytes: number;
  /** The largest matrix of all pairs to choose. */
  denseBytes: number;
  /** Set if the objective is already prepared, so that its data need not be read. */
  prepared?: Pick<Problem, "rowCount" | "size"> | null;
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
  { spareBytes, denseBytes, prepared }: Circumstances,
): Promise<Problem> {
  const id = job.input?.id;
  const unique = id === undefined ? undefined : { column: id, noun: "id", asNames: false };
  const spec = {
    input: job.input,
    constraints: job.constraints,
    ...(!prepared && { objective: job.objective }),
  };
  const table = await readTable(inputs[0], { reader: mainTable, spec, unique }, crew, files);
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

  const common = { rowCount, table: table.index, ...constraints };
  if (prepared) {
    checkRowCount(
      { name: (inputs.at(-1) as RangedFile).name, rows: prepared.rowCount },
      { name: table.head.file, rows: rowCount },
    );
    return { ...common, source: null, size: prepared.size, warnings: [] };
  }

  const objective = objectiveFor(job.objective);
  const terms = partOf(table, (content) => content.objective);
  const survey: Survey<unknown> = { ...terms, sideRows: 0, denseBytes };
  const warnings: string[] = [];
  const fileAt = (path: string): RangedFile => inputs.find((input) => input.path === path) as RangedFile;
  const source = await objective.gather(job.objective, terms, {
    crew: noting(crew, warnings),
    modules,
    spareBytes,
    async openArray(path) {
      survey.array = await crew.once(({ store }) => openArray(fileAt(path), { store, files }));
      return survey.array;
    },
    async readTable(path, reader, spec, unique) {
      const side = await readTable(fileAt(path), { reader, spec, unique }, crew, files);
      survey.sideRows += side.rowCount;
      return side;
    },
  });
  return { ...common, source, size: objective.size(job.objective, survey), warnings };
}
