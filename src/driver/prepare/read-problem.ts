import { isDeepStrictEqual } from "node:util";
import type { Written } from "../../constraints/build/build.ts";
import type { Rules } from "../../constraints/intersection/constraints.ts";
import type { ModuleFile } from "../../custom/protocol.ts";
import type { RangedFile } from "../../input/input-file.ts";
import { openArray } from "../../input/numpy/index.ts";
import { readTable, type TableIndex } from "../../input/read-table.ts";
import { type MainSpec, mainTable } from "../../job/main-table.ts";
import type { Job } from "../../job/schema.ts";
import type { Sides, Size } from "../../objectives/base/preparation.ts";
import { objectiveFor } from "../../objectives/index.ts";
import { InputError } from "../../shared/errors.ts";
import type { Files } from "../../shared/storage/files.ts";
import { getAll, type Ref } from "../../shared/storage/store.ts";
import { type Crew, noting } from "../../shared/tasks/task.ts";
import { checkRowCount, type Inputs, partOf } from "../../table/chunks.ts";
import { rulesOf } from "./constraints.ts";
import { findRows, listsOf } from "./find-rows.ts";

/** A job's data, read and checked. Small plain data, with everything large in the store. */
export interface Problem {
  rowCount: number;
  /** Included rows among them. */
  maxPicks: number;
  table: TableIndex;
  rules: Ref<Rules>;
  written: Ref<Written>;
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
  const lists = listsOf(job);
  const spec: MainSpec = {
    input: job.input,
    constraints: job.constraints,
    lists: lists.map(({ where }) => where ?? null),
    ...(!prepared && { objective: job.objective }),
  };
  const table = await readTable(inputs[0], { reader: mainTable, spec, unique, spareBytes }, crew, files);
  const { rowCount } = table;
  if (rowCount === 0) throw noRowsError(table.head.file);

  const fileAt = (path: string): RangedFile => inputs.find((input) => input.path === path) as RangedFile;
  const sides: Sides = new Map();
  const readSide: Inputs["readTable"] = async (path, reader, spec, unique) => {
    const side = await readTable(fileAt(path), { reader, spec, unique, spareBytes }, crew, files);
    sides.set(path, { kind: "table", rows: side.rowCount });
    return side;
  };
  const listed = await findRows(
    lists,
    partOf(table, (content) => content.lists),
    id,
    { crew, readTable: readSide },
  );
  const constraints = await crew.once(async (crew) => {
    const found = (await getAll(crew.store, listed)).map((rows, i) => ({ key: lists[i].key, rows }));
    const { rules, written } = await rulesOf(job, table, found, modules, crew);
    return {
      maxPicks: rules.included.length + rules.maxPicks,
      rules: await crew.store.put(rules),
      written: await crew.store.put(written),
    };
  });

  const common = { rowCount, table: table.index, ...constraints };
  const objective = objectiveFor(job.objective);
  if (prepared) {
    const [path = inputs[0].path] = objective.sideFiles(job.objective);
    checkRowCount({ name: fileAt(path).name, rows: prepared.rowCount }, table);
    return { ...common, source: null, size: prepared.size, warnings: [] };
  }

  const terms = partOf(table, (content) => content.objective);
  const warnings: string[] = [];
  const source = await objective.gather(job.objective, terms, {
    crew: noting(crew, warnings),
    modules,
    spareBytes,
    async openArray(path) {
      const array = await crew.once(({ store }) => openArray(fileAt(path), { store, files }));
      sides.set(path, array);
      return array;
    },
    readTable: readSide,
    rowsIn: ({ ids, where }) =>
      listed[lists.findIndex((list) => isDeepStrictEqual([list.ids, list.where], [ids, where]))],
  });
  const size = objective.size(job.objective, { ...terms, sides, denseBytes, shards: job.shards });
  return { ...common, source, size, warnings };
}
