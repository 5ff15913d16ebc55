import { isDeepStrictEqual } from "node:util";
import type { ModuleFile } from "../../custom/protocol.ts";
import type { RangedFile } from "../../input/input-file.ts";
import type { Inputs, Sides } from "../../input/inputs.ts";
import { openArray } from "../../input/numpy/index.ts";
import { rowsWithGaps } from "../../input/numpy/npy.ts";
import { noRowsError, readTable } from "../../input/read-table.ts";
import { type MainSpec, mainTable } from "../../job/main-table.ts";
import type { Problem } from "../../job/problem.ts";
import { listsOf } from "../../job/row-lists.ts";
import type { Job } from "../../job/schema.ts";
import { sideFilesOf, vectorPathsOf } from "../../objectives/index.ts";
import { preparationOf } from "../../objectives/mixture.ts";
import type { Files } from "../../shared/storage/files.ts";
import { getAll } from "../../shared/storage/store.ts";
import { collectingWarnings, type TaskRunner } from "../../shared/tasks/task.ts";
import { checkRowCount, partOf } from "../../table/chunks.ts";
import { constraintsOf } from "./constraints.ts";
import { findRows } from "./find-rows.ts";

export interface ReadContext {
  spareBytes: number;
  /** The size in bytes of the largest matrix of all pairs that is built unless the job asks for one. */
  denseBytes: number;
  /** False for a run that began with an earlier release: see `allPairs` in state/record.ts. */
  allPairs: boolean;
  /** Set if the objective is already prepared, so that its data need not be read. */
  prepared?: Pick<Problem, "rowCount" | "size"> | null;
}

/** The rows that have a NaN in any of the job's `vectors`, in ascending order. */
async function rowsWithNaN(
  { objective }: Job,
  open: Inputs["openArray"],
  runner: TaskRunner,
): Promise<Uint32Array> {
  const rows = new Set<number>();
  for (const path of vectorPathsOf(objective)) {
    const array = await open(path);
    if (array.kind === "npy") for (const row of await rowsWithGaps(array, runner)) rows.add(row);
  }
  return Uint32Array.from(rows).sort();
}

/** Reads and checks all the data that a job names, so that bad input stops a run before any other work. */
export async function readProblem(
  job: Job,
  inputs: readonly RangedFile[],
  modules: readonly ModuleFile[],
  runner: TaskRunner,
  files: Files,
  { spareBytes, denseBytes, allPairs, prepared }: ReadContext,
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
  const fileAt = (path: string): RangedFile => inputs.find((input) => input.path === path) as RangedFile;
  const open: Inputs["openArray"] = (path) =>
    runner.once(({ store }) => openArray(fileAt(path), { store, files }, "all", spareBytes));
  // A run that began with release 98a22eb has no `detected`, and must repeat the steps that it took then.
  const dropsRows =
    inputs[0].options?.emptyCells === "drop" && Boolean(inputs[0].detected ?? inputs[0].parts);
  const skipped = dropsRows ? await rowsWithNaN(job, open, runner) : undefined;
  const table = await readTable(
    inputs[0],
    { reader: mainTable, spec, unique, spareBytes, skipped },
    runner,
    files,
  );
  const { rowCount } = table;
  if (rowCount === 0) throw noRowsError(table.head.file);

  const sides: Sides = new Map();
  const readSide: Inputs["readTable"] = async (path, reader, spec, unique) => {
    const side = await readTable(fileAt(path), { reader, spec, unique, spareBytes }, runner, files);
    sides.set(path, { kind: "table", rows: side.rowCount });
    return side;
  };
  const listed = await findRows(
    lists,
    partOf(table, (content) => content.lists),
    id,
    { runner, readTable: readSide },
  );
  const compiled = await runner.once(async (runner) => {
    const found = (await getAll(runner.store, listed)).map((rows, i) => ({ effect: lists[i].effect, rows }));
    const { constraints, written } = await constraintsOf(job, table, found, modules, runner);
    return {
      maxPicks: constraints.included.length + constraints.maxPicks,
      rules: await runner.store.put(constraints),
      written: await runner.store.put(written),
    };
  });

  const common = { rowCount, table: table.index, ...compiled };
  const preparation = preparationOf(job.objective);
  if (prepared) {
    const [{ path } = inputs[0]] = sideFilesOf(job.objective);
    checkRowCount({ name: fileAt(path).name, rows: prepared.rowCount }, table);
    return { ...common, source: null, size: prepared.size, warnings: [] };
  }

  const terms = partOf(table, (content) => content.objective);
  const warnings: string[] = [];
  const source = await preparation.gather(job.objective, terms, {
    runner: collectingWarnings(runner, warnings),
    modules,
    spareBytes,
    allPairs,
    async openArray(path) {
      const array = await open(path);
      sides.set(path, array);
      return array;
    },
    readTable: readSide,
    rowsIn: ({ ids, where }) =>
      listed[lists.findIndex((list) => isDeepStrictEqual([list.ids, list.where], [ids, where]))],
  });
  const picks = allPairs ? Math.max(1, compiled.maxPicks) : undefined;
  const size = preparation.size(job.objective, { ...terms, sides, denseBytes, picks, shards: job.shards });
  return { ...common, source, size, warnings };
}
