/** `blockpick select`: makes a job from a table and some flags, and runs it. */
import { existsSync } from "node:fs";
import { basename, dirname, relative, sep } from "node:path";
import { Document, visit } from "yaml";
import { LIST_PRICES } from "../driver/cost/prices.ts";
import { LocalExecutor } from "../driver/executors/local.ts";
import { type Choice, choose } from "../infer/index.ts";
import { checkedAs } from "../input/documents/document.ts";
import { formatNameOf } from "../input/formats/index.ts";
import { findInput, type RangedFile, ranged } from "../input/input-file.ts";
import { splitGlob } from "../input/many/find-parts.ts";
import { withoutPacking } from "../input/text/file-names.ts";
import { withJobPaths } from "../job/files.ts";
import { jobSchema } from "../job/schema.ts";
import { factSheet } from "../report/summary.ts";
import type { GroupLimit } from "../schema/fields.ts";
import { type FileOptions, fileKeys, fileOptions } from "../schema/file-options.ts";
import { InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { absolute, isNumpyPath, isS3, STANDARD_INPUT } from "../shared/storage/location.ts";
import { prettyJson, shellWord } from "../shared/wording.ts";
import { flagOf } from "../table/errors.ts";
import { localRunner } from "./local-runner.ts";
import type { Pair, SelectOptions } from "./options.ts";
import { run } from "./run.ts";
import { standardScreen } from "./screen.ts";
import { checkFlags, listInFile, objectiveAsked } from "./select-flags.ts";

/** Without -k, the scale of a similarity that has one is chosen as if for this many picks. */
const DEFAULT_PICKS = 100;

/** The name that a run gets from its input: that of the file or the folder, or of the folder above a pattern or several files. */
function nameOf([first, ...others]: readonly string[]): string {
  const folder = others.length > 0 ? dirname(first) : splitGlob(first).folder;
  return withoutPacking(basename(absolute(folder))) || "table";
}

export async function select(
  given: string[],
  options: SelectOptions,
  screen = standardScreen(),
): Promise<void> {
  const paths = given.map((path) => (path === "-" && !existsSync(path) ? STANDARD_INPUT : path));
  const path = paths.length > 1 ? paths : paths[0];
  const { picks, per = [], atLeast = [], budget = [], stratify = [], saveJob } = options;
  checkFlags(options);

  // Paths are resolved as if a job file of this name were in the working folder.
  const origin = nameOf(paths);
  const files = new Files();
  const flags = Object.entries(options).filter(([key]) => key in fileKeys);
  const how = checkedAs(fileOptions, "the flags", Object.fromEntries(flags), (_, message) =>
    message.replace(/^\w+/, flagOf),
  );
  const open = async (path: string | string[], options?: FileOptions): Promise<RangedFile> =>
    ranged(await findInput(path, origin, files, { kind: "none", options }));
  // Beside --vectors, --member chooses among the arrays.
  const { member, ...ofTable } = how;
  const file = await open(path, options.vectors ? ofTable : how);
  const isArray = formatNameOf(file) === "numpy";
  const vectors = isArray ? file : options.vectors ? await open(options.vectors, { member }) : undefined;
  const constrained = [...[...per, ...atLeast, ...budget].map(({ column }) => column), ...stratify.flat()];
  const runner = localRunner(new LocalExecutor(1), LIST_PRICES, files, screen);
  const choice = await choose(
    file,
    vectors,
    { ...options, objective: objectiveAsked(options), constrained, picks: picks ?? DEFAULT_PICKS },
    runner,
    files,
  );

  const lists: Lists = options.vectors && member ? { files: { [options.vectors]: { member } } } : {};
  for (const key of ["include", "exclude"] as const) {
    const listPath = options[`${key}File`];
    lists[key] = options[key];
    if (!listPath) continue;
    const found = await listInFile(await open(listPath), choice.id ?? "row", runner, files);
    lists[key] = found.list;
    if (found.options) lists.files = { ...lists.files, [listPath]: found.options };
  }

  // A job needs no `input` for an array that is named as one.
  const isImplied = isArray && !options.custom && isNumpyPath(file.path) && flags.length === 0;
  const written = jobOf(
    isImplied ? undefined : { path, id: choice.id, ...choice.options },
    { ...choice, lists },
    options,
  );
  const job = checkedAs(jobSchema, "the job", written);
  screen.showChoice(factSheet(`Chosen for ${file.name}:`, choice.facts));
  if (saveJob) {
    await save(written, saveJob, files);
    screen.progress.say(`Saved the job. To run it again: blockpick run ${shellWord(saveJob)}`);
  }
  await run(origin, options, screen, job);
}

/** The job's keys for the rows to include and to exclude. */
interface Lists {
  include?: object;
  exclude?: object;
  files?: object;
}

/** Builds the job as plain data, without the keys that are not set. */
function jobOf(
  input: object | undefined,
  { objective, lists }: Choice & { lists: Lists },
  options: SelectOptions,
): object {
  const { picks, per = [], atLeast = [], budget = [], stratify = [], fill, effort, certify, seed } = options;
  const numberFor = (pairs: Pair<GroupLimit>[], by: string): GroupLimit | undefined =>
    pairs.findLast(({ column }) => column === by)?.number;
  const groups = new Set([...per, ...atLeast].map(({ column }) => column));
  const constraints = [
    ...(picks === undefined ? [] : [{ type: "cardinality", max: picks }]),
    ...Array.from(groups, (by) => ({
      type: "partition",
      by,
      min: numberFor(atLeast, by),
      max: numberFor(per, by),
    })),
    ...stratify.map((columns) => ({ type: "stratify", by: columns.length > 1 ? columns : columns[0] })),
    ...budget.map(({ column, number }) => ({ type: "budget", cost: column, max: number })),
  ];

  const algorithm = seed === undefined ? undefined : { seed };
  return JSON.parse(
    JSON.stringify({ input, objective, constraints, ...lists, fill, effort, certify, algorithm }),
  );
}

/**
 * Writes the job for --save-job. It refuses to replace a file with other contents, because the user may have edited it.
 */
async function save(job: object, location: string, files: Files): Promise<void> {
  const fromJob = (value: string): string => {
    if (isS3(value) || value === STANDARD_INPUT) return value;
    if (isS3(location)) return absolute(value);
    const path = relative(dirname(location), value).replaceAll(sep, "/");
    return /[./]/.test(path) ? path : `./${path}`;
  };
  const moved = withJobPaths(job, fromJob);
  const document = new Document(moved);
  visit(document, {
    Collection(_, node, { length }) {
      node.flow = length > 3;
    },
  });
  const text = /\.json$/i.test(location) ? prettyJson(moved) : document.toString({ lineWidth: 0 });
  const storage = files.at(location);
  const earlier = await storage.readVersioned(location);
  if (earlier && Buffer.from(earlier.bytes).toString() !== text)
    throw new InputError(
      `${location}: --save-job would replace this file. Remove it, or choose another name.`,
    );
  await storage.write(location, Buffer.from(text));
}
