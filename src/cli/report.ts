/** `blockpick report`. */
import { join } from "node:path";
import { checkOwnReport } from "../driver/state/own-files.ts";
import { findRun, hasResults } from "../driver/state/record.ts";
import { reportPage } from "../report/page.ts";
import { readRun } from "../report/read-run.ts";
import { InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { inFolder } from "../shared/storage/location.ts";

export async function report(folders: string[], { out }: { out?: string }): Promise<void> {
  const files = new Files();
  if (out !== undefined && !/\.html?$/i.test(out))
    throw new InputError(`${out}: --out must name an .html file`);
  const runs = [];
  for (const folder of folders) runs.push(await readRun(await resultsOf(folder, files), files));
  const several = folders.length > 1;
  const location =
    out ?? (several ? join("blockpick-out", "comparison.html") : inFolder(folders[0], "report.html"));
  await checkOwnReport(files.at(location), location);
  await files
    .at(location)
    .write(location, Buffer.from(reportPage(runs, several ? shortened(folders) : undefined)));
  process.stdout.write(`${location}\n`);
}

/**
 * The folder that holds a run's results. That is the given one, unless it only points to a run whose results were not
 * fetched.
 */
async function resultsOf(folder: string, files: Files): Promise<string> {
  const result = inFolder(folder, "result.json");
  if (await files.at(result).readVersioned(result)) return folder;
  const found = await findRun(folder, files);
  if (found && !hasResults(found.record))
    throw new InputError(`${folder}: the run has no results yet, because it is ${found.record.status}`);
  return found?.folder ?? folder;
}

/** Removes the parent folders that all the paths share. */
function shortened(folders: readonly string[]): string[] {
  const paths = folders.map((folder) => folder.split(/[\\/]/).filter(Boolean));
  while (paths.every((path) => path.length > 1 && path[0] === paths[0][0]))
    for (const path of paths) path.shift();
  return paths.map((path) => path.join("/"));
}
