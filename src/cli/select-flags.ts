/** Checks the flags of `blockpick select` against each other, and turns those for lists of rows into job keys. */

import { OBJECTIVE_FLAGS, type SelectObjective, takesFlag } from "../infer/objectives.ts";
import type { RangedFile } from "../input/input-file.ts";
import { readTable } from "../input/read-table.ts";
import { rowCounter } from "../job/main-table.ts";
import type { FileOptions } from "../schema/file-options.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import type { TaskRunner } from "../shared/tasks/task.ts";
import { flagOf } from "../table/errors.ts";
import type { SelectOptions } from "./options.ts";

/** The objective that the flags name or imply. If there is none, the table's columns decide. */
export function objectiveAsked(options: SelectOptions): SelectObjective | undefined {
  const { objective, items, minDistance, radius, represent, representatives } = options;
  if (objective) return objective;
  if (items) return "coverage";
  if (minDistance) return "spread";
  return (radius ?? represent ?? representatives) ? "facility-location" : undefined;
}

export function checkFlags(options: SelectOptions): void {
  const { picks, per = [], budget = [], stratify, minDistance, radius } = options;
  if (picks === undefined && per.length + budget.length === 0 && !minDistance)
    throw new InputError("say how many rows to pick, with -k, --per, --budget or --min-distance.");
  if (stratify && picks === undefined)
    throw new InputError("--stratify divides the picks of -k, so it needs -k.");
  const objective = objectiveAsked(options);
  // Release 98a22eb accepted these two beside --items, where they have no effect.
  const given =
    options.items && !options.objective ? { ...options, scale: undefined, neighbors: undefined } : options;
  const stray =
    objective && OBJECTIVE_FLAGS.find((flag) => given[flag] !== undefined && !takesFlag(objective, flag));
  if (stray) {
    const cause = options.objective ? "" : ", which another of the flags implies";
    throw new InputError(`${flagOf(stray)} does not apply to the objective ${objective}${cause}.`);
  }
  if (options.vectors && options.features) throw new InputError("--vectors takes the place of --features.");
  if (radius && (options.scale ?? options.neighbors) !== undefined)
    throw new InputError("--radius takes the place of --scale and --neighbors.");
  if (minDistance && options.fill)
    throw new InputError("--fill would pick rows that are nearer than --min-distance.");
  for (const list of ["include", "exclude"] as const)
    if (options[list] && options[`${list}File`])
      throw new InputError(`give --${list} or --${list}-file, and not both.`);
}

/** A .txt file has one id on each line. Only a tab could split such a line, and blank lines are skipped. */
const PLAIN_LIST: FileOptions = { format: "csv", delimiter: "tab", emptyCells: "drop" };

/**
 * Works out how to read a file of ids. It is a table with the column `id`, or else one column with no header. `id` is
 * the name of the input's ids.
 */
export async function listInFile(
  file: RangedFile,
  id: string,
  runner: TaskRunner,
  files: Files,
): Promise<{ list: { path: string; column?: string }; options?: FileOptions }> {
  const { path } = file;
  const headerWith = async (
    options?: FileOptions,
  ): Promise<{ names: readonly string[]; isText: boolean; hasId: boolean }> => {
    const { head, index } = await readTable(
      { ...file, options, sidePath: path },
      { reader: rowCounter, spec: null, sample: true },
      runner,
      files,
    );
    return { names: head.header, isText: index.layout.format === "csv", hasId: head.has(id) };
  };
  const options = /\.txt$/i.test(path) ? PLAIN_LIST : undefined;
  const { names, isText, hasId } = await headerWith(options);
  // Of several columns, the run reports that none has the name.
  if (hasId || names.length > 1) return { list: { path }, options };
  if (!isText) return { list: { path, column: names[0] } };
  const headless = { ...options, headerLine: 0 };
  return { list: { path, column: (await headerWith(headless)).names[0] }, options: headless };
}
