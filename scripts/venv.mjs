import { spawnSync } from "node:child_process";
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";

const NEEDS = "This needs Python 3.11 or later with its venv module. Set PYTHON to choose an interpreter.";

/**
 * Makes a virtual environment that holds `requirements`, unless it already does. Returns its interpreter.
 * @param {string} name What to call the requirements in a message.
 * @param {string} folder
 * @param {string} requirements The path of a requirements file.
 */
export function ensureVenv(name, folder, requirements) {
  const python = join(folder, "bin", "python");
  const stamp = join(folder, "installed.txt");
  const wanted = readFileSync(requirements, "utf8");
  if (existsSync(python) && existsSync(stamp) && readFileSync(stamp, "utf8") === wanted) return python;

  console.error(`Installing ${name}…`);
  /** @type {(command: string, ...args: string[]) => void} */
  const run = (command, ...args) => {
    if (spawnSync(command, args, { stdio: ["ignore", 2, 2] }).status === 0) return;
    throw new Error(`"${command} ${args.join(" ")}" failed. ${NEEDS}`);
  };
  run(process.env.PYTHON ?? "python3", "-m", "venv", "--clear", folder);
  run(
    python,
    "-m",
    "pip",
    "install",
    "--quiet",
    "--disable-pip-version-check",
    "--requirement",
    requirements,
  );
  writeFileSync(stamp, wanted);
  return python;
}
