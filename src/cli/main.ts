#!/usr/bin/env node
import { createRequire } from "node:module";
import { Command, CommanderError, Option } from "commander";
import { InputError, messageOf, RunError } from "../shared/errors.ts";
import { DEFAULT_WORKERS, parseLocation, parseWorkers, type RunOptions } from "./options.ts";

const EXIT_FAILURE = 1;
const EXIT_BAD_INPUT = 2;

const { version, description } = createRequire(import.meta.url)("../../package.json");
const program = new Command("blockpick").description(description).version(version).exitOverride();

program
  .command("run")
  .description("Run a job, and write result.json, selection.csv and rounds.jsonl.")
  .argument("<job>", "a YAML or JSON job file, on disk or in S3", parseLocation)
  .option(
    "--out <folder>",
    "where to write, on disk or in S3 (default: blockpick-out/<job's name>)",
    parseLocation,
  )
  .addOption(
    new Option("--executor <name>", "where rounds run").choices(["local", "lambda"]).default("local"),
  )
  .option(
    "--workers <n>",
    `the most workers a round (default: one a core, or ${DEFAULT_WORKERS} on Lambda)`,
    parseWorkers,
  )
  .addOption(new Option("--stage <name>", "the deployed stack's stage").default("dev").env("BLOCKPICK_STAGE"))
  .option("--json", "print result.json, and nothing else, on stdout")
  .addHelpText("after", "\nExample:\n  blockpick run examples/zipcodes.yaml --out results")
  // Imported late, so that --help does not wait for the parsers.
  .action(async (job: string, options: RunOptions) => (await import("./run.ts")).run(job, options));

// A reader that stops early, such as `head`, is no failure of the run.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

try {
  await program.parseAsync();
} catch (error) {
  process.exitCode = report(error);
}

function report(error: unknown): number {
  if (error instanceof CommanderError) return error.exitCode === 0 ? 0 : EXIT_BAD_INPUT; // it has said why
  const explained = error instanceof InputError || error instanceof RunError;
  // Anything else is a fault in blockpick, and whoever reports it will want the trace.
  const text = !explained && error instanceof Error && error.stack ? error.stack : messageOf(error);
  process.stderr.write(`error: ${text}\n`);
  return error instanceof InputError ? EXIT_BAD_INPUT : EXIT_FAILURE;
}
