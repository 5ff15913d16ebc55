/** --output and --rest, for `run` and `resume`. */

import { relative } from "node:path";
import type { Result } from "../driver/finish/result.ts";
import { amend, findRun, hasResults, type RunRecord } from "../driver/state/record.ts";
import { exportRows } from "../export/index.ts";
import { checkTargets, type Exporting, type Targets } from "../export/targets.ts";
import { InputError } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { absolute, inFolder, isS3 } from "../shared/storage/location.ts";
import { counted } from "../shared/wording.ts";
import type { Terminal } from "./terminal.ts";

/** Checks the files, and returns what the run's record must keep about them. */
export async function planExports(
  { output, rest }: Targets,
  run: Omit<Exporting, "exported">,
  out: string,
  files: Files,
): Promise<Pick<RunRecord, "exports" | "exported">> {
  // If run.json cannot be read, no existing file counts as ours.
  const earlier = await findRun(out, files).catch(() => null);
  const exported = earlier?.record.exported;
  await checkTargets({ output, rest }, { ...run, exported }, out, files);
  return { exports: { output: output && absolute(output), rest: rest && absolute(rest) }, exported };
}

/** The picks' positions in the input, and its number of rows with the dropped ones. `out` is the run's folder. */
export function positionsIn(
  { indexes, rows, dropped = 0 }: Result,
  out: string,
): { picks: number[]; rowCount: number } {
  if (!indexes)
    throw new InputError(
      `${out}: this run is from a release that did not record its picks' positions. Run the job again.`,
    );
  return { picks: indexes, rowCount: rows + dropped };
}

/** Writes the files, if the run in the terminal's folder has its results. A partial run writes them again when it ends. */
export async function writeExports(targets: Targets, terminal: Terminal, files: Files): Promise<void> {
  const { out, screen } = terminal;
  const record = (await findRun(out, files))?.record;
  if (!record || !hasResults(record)) return;
  const location = inFolder(out, "result.json");
  const result: Result = JSON.parse(Buffer.from(await files.at(location).read(location)).toString());
  await exportRows(targets, record as Exporting, positionsIn(result, out), files, {
    warn: screen.warn,
    async onWritten(file, count) {
      const { checksum } = await files.at(file).stat(file, "data");
      await amend(out, files, ({ exported }) => ({ exported: { ...exported, [file]: checksum } }));
      terminal.tell(`Wrote ${counted(count, "row")} to ${isS3(file) ? file : relative(".", file)}\n`);
    },
  });
  if (record.status === "done") await amend(out, files, () => ({ exports: undefined }));
}
