#!/usr/bin/env node
import "./compiler-flags.ts";
import { parts } from "./bundle.ts";

// It is not an error if the reader of our output stops early, as `head` does.
for (const stream of [process.stdout, process.stderr]) {
  stream.on("error", (error: NodeJS.ErrnoException) => {
    if (error.code !== "EPIPE") throw error;
  });
}

await parts.program().runCommand(process.argv.slice(2));
