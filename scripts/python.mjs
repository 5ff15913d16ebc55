/**
 * Works on the Python package, in a virtual environment that it makes first.
 *   check    runs Ruff on all the project's Python, and mypy on the package
 *   test     builds and installs the wheel, and runs pytest beside an AWS emulator. Further arguments go to pytest
 *   bench    builds and installs the wheel, and times it against the command
 */
import { spawnSync } from "node:child_process";
import { dirname, join, resolve } from "node:path";
import { ensureVenv } from "./venv.mjs";

const [task, ...args] = process.argv.slice(2);
const tools = dirname(
  ensureVenv("the Python package's tools", resolve(".cache/python"), "python/requirements.txt"),
);

/** @type {(command: string[], cwd?: string) => void} */
function run([program, ...rest], cwd = ".") {
  const { status } = spawnSync(program, rest, { cwd, stdio: "inherit" });
  if (status !== 0) process.exit(status ?? 1);
}

/** @type {(name: string, ...rest: string[]) => string[]} */
const tool = (name, ...rest) => [join(tools, name), ...rest];

const install = () =>
  run(
    tool(
      "python",
      "-m",
      "pip",
      "install",
      "--quiet",
      "--disable-pip-version-check",
      "--no-build-isolation",
      "--no-deps",
      "--force-reinstall",
      "./python",
    ),
  );

if (task === "check") {
  run(
    tool(
      "ruff",
      "check",
      "--no-cache",
      "python",
      "bench",
      "examples",
      "test",
      "--extend-exclude",
      "test/releases",
    ),
  );
  run(tool("ruff", "format", "--no-cache", "--check", "python"));
  run(tool("mypy"), "python");
} else if (task === "test") {
  install();
  run([
    "node_modules/.bin/tsx",
    "infra/emulator/main.ts",
    ...tool(
      "pytest",
      "--rootdir=python",
      "--config-file=python/pyproject.toml",
      ...(args.length > 0 ? args : ["python/tests"]),
    ),
  ]);
} else if (task === "bench") {
  install();
  run(tool("python", "bench/package.py", ...args));
} else {
  console.error("Usage: node scripts/python.mjs check | test [PYTEST ARGUMENTS] | bench");
  process.exit(2);
}
