import { resolve } from "node:path";
import { expect } from "vitest";
import { execute } from "../support/cli.ts";

const PYTHON = resolve(".cache/writers/bin/python");
const SCRIPT = resolve("test/writers/writers.py");

/** Calls a function of writers.py in a folder, and returns its result. A failed assertion there fails the test. */
export async function python(folder, name, ...args) {
  const { status, stdout, stderr } = await execute(PYTHON, [SCRIPT, name, ...args], { cwd: folder });
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}
