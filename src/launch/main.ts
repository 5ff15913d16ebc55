#!/usr/bin/env node
import "./compiler-flags.ts";
import { parts } from "./bundle.ts";

process.stdout.on("error", ({ code, message }: NodeJS.ErrnoException) => {
  // It is not an error if the reader of our output stops early, as `head` does.
  if (code === "EPIPE" || process.exitCode) return;
  process.stderr.write(
    `error: cannot write to standard output: ${code === "ENOSPC" ? "the disk is full" : message}\n`,
  );
  process.exitCode = 1;
});
// Progress that cannot be shown is no reason to stop a run.
process.stderr.on("error", () => {});

await parts.program().runCommand(process.argv.slice(2));
