/** Does one call of the Python package. It runs the same code as the command, with Python in place of the terminal. */

import { readdirSync } from "node:fs";
import { join } from "node:path";
import type { Command } from "commander";
import type { SelectOptions } from "../cli/options.ts";
import { newProgram } from "../cli/program.ts";
import { resume } from "../cli/resume.ts";
import { run } from "../cli/run.ts";
import { select } from "../cli/select.ts";
import { cancelIfRunning } from "../cli/status.ts";
import { give } from "../custom/in-process.ts";
import { OBJECTIVE_FLAGS } from "../infer/objectives.ts";
import { checkedAs } from "../input/documents/document.ts";
import { jobSchema } from "../job/schema.ts";
import { failureOf, InputError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { isFromPython, STANDARD_INPUT, shownAs } from "../shared/storage/location.ts";
import { flagOf } from "../table/errors.ts";
import { answerFor, fetchRows } from "./answer.ts";
import { inPython } from "./function.ts";
import { optionsOf } from "./keywords.ts";
import { Link } from "./link.ts";
import type { Request, RowsRequest } from "./messages.ts";
import { PythonScreen } from "./screen.ts";
import { reworded } from "./wording.ts";

type CommandRequest = Exclude<Request, RowsRequest>;

/** What a job that has no file is called in messages and in its report. */
const UNNAMED = "job";

function checkRequest(request: CommandRequest, options: SelectOptions, inMemory: readonly string[]): void {
  if (request.functions.length > 0 && options.executor !== "local")
    throw new InputError(
      'a Python function can be the objective only with executor="local". For AWS, deploy it as a Lambda function, and name that in a job.',
    );
  if (options.saveJob && inMemory.length > 0)
    throw new InputError(
      `a saved job can only name files, so --save-job cannot be used while ${inMemory[0]} is in memory.`,
    );
  if (request.command !== "select") return;
  if (request.paths.some((path) => path === "-" || path === STANDARD_INPUT))
    throw new InputError("data cannot be standard input. Read it first, or save it to a file.");
  const stray = request.custom && OBJECTIVE_FLAGS.find((flag) => options[flag] !== undefined);
  if (stray) throw new InputError(`${flagOf(stray)} does not apply when the objective is a function.`);
}

function start(request: CommandRequest, options: SelectOptions, screen: PythonScreen): Promise<void> {
  if (request.command === "resume") return resume(request.run, options, screen);
  if (request.command === "select") {
    const { paths, added, fallbackId, custom } = request;
    return select(
      paths,
      { ...options, added, fallbackId: fallbackId ?? undefined, custom: custom ?? undefined },
      screen,
    );
  }
  const { job } = request;
  return typeof job === "string"
    ? run(job, options, screen)
    : run(UNNAMED, options, screen, checkedAs(jobSchema, "the job", job));
}

async function answerCommand(request: CommandRequest, link: Link, folder: string): Promise<object> {
  const files = new Files();
  const { commands } = newProgram();
  const called = (name: string): Command => commands.find((command) => command.name() === name) as Command;
  const inMemory = readdirSync(folder)
    .map((name) => join(folder, name))
    .filter(isFromPython)
    .map(shownAs);
  const call = {
    options: called("select").options,
    isSelect: request.command === "select",
    folder,
    inMemory,
  };
  const reword = (message: string): string => reworded(message, call);
  const screen = new PythonScreen(link, reword);
  try {
    const options = optionsOf(called(request.command), request.keywords) as unknown as SelectOptions;
    checkRequest(request, options, inMemory);
    for (const path of request.functions) give(path, (module) => inPython(module, link));
    const kept = request.command === "resume" ? request.run : options.out;
    const out = kept ?? join(folder, "run");
    await start(request, { ...options, out }, screen);
    // The command would leave a run on Step Functions going. Here nobody may know its folder, and it would go on billing.
    if (link.isStopped && options.executor === "step-functions") await cancelIfRunning(out, files);
    if (link.isStopped) return {};
    if (options.dryRun || options.detach) return { printed: JSON.parse(screen.printed) };
    return await answerFor(out, kept !== undefined, reword, files);
  } catch (error) {
    if (error instanceof Error) error.message = reword(error.message);
    throw error;
  }
}

/** `folder` is the temporary folder of Python's call. */
export async function serve(folder: string): Promise<void> {
  const link = new Link(folder);
  const request = await link.request;
  const answer =
    request.command === "rows"
      ? fetchRows(request, folder, new Files())
      : answerCommand(request, link, folder);
  link.finish(
    await answer.then(
      (answer) => ({ answer }),
      (error: unknown) => ({ failure: failureOf(error) }),
    ),
  );
}
