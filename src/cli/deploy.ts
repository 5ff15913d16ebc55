/** `blockpick deploy`. It runs osls, the open-source fork of the Serverless Framework, on a copy of the stack. */
import { spawnSync } from "node:child_process";
import { existsSync, mkdtempSync, readdirSync, rmSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { delimiter, dirname, join } from "node:path";
import { modulesIn } from "../deploy/modules.ts";
import { writeService } from "../deploy/service.ts";
import { addonFile } from "../kernels/native/index.ts";
import { InputError, RunError } from "../shared/errors.ts";
import { shellWord } from "../shared/wording.ts";
import type { DeployOptions } from "./options.ts";

export async function deploy({
  module = [],
  param = [],
  stage,
  region,
  write,
  remove,
}: DeployOptions): Promise<void> {
  const bad = param.find((pair) => !/^\w+=/.test(pair));
  if (bad !== undefined)
    throw new InputError(`--param ${shellWord(bad)} must be a name and a value, such as maxCost=5.`);
  if (write && existsSync(write) && (!statSync(write).isDirectory() || readdirSync(write).length > 0))
    throw new InputError(`${write}: --write needs a folder that is new or empty.`);
  const args = [
    remove ? "remove" : "deploy",
    `--stage=${stage}`,
    ...(region ? [`--region=${region}`] : []),
    ...param.map((pair) => `--param=${pair}`),
  ];
  // osls and esbuild-wasm start `node` by its name, and the Node that comes with the Python package is not on the path.
  const path = process.env.PATH?.split(delimiter) ?? [];
  if (!path.includes(dirname(process.execPath)))
    process.env.PATH = [dirname(process.execPath), ...path].join(delimiter);
  const modules = await modulesIn(module);
  const folder = write ?? mkdtempSync(join(tmpdir(), "blockpick-stack-"));
  try {
    for (const name of await writeService(folder, modules)) process.stderr.write(`Bundled ${name}\n`);
    if (!remove && !existsSync(addonFile("linux-arm64")))
      process.stderr.write(
        "Warning: this copy of blockpick has no native kernels for arm64, so the workers will run on WebAssembly, which is slower. Deploy from the package that npm pack makes, or with npm run deploy.\n",
      );
    if (write) {
      process.stdout.write(`cd ${shellWord(write)} && npx osls ${args.map(shellWord).join(" ")}\n`);
      return;
    }
    const [command, ...start] = osls();
    const { status, error } = spawnSync(command, [...start, ...args], { cwd: folder, stdio: "inherit" });
    if (status !== 0)
      throw new RunError(`osls ${args[0]} failed${error ? `: ${error.message}` : ", for the reason above"}`);
  } finally {
    if (!write) rmSync(folder, { recursive: true, force: true });
  }
}

/**
 * The command that runs osls. osls is far larger than blockpick and few users deploy, so npx fetches it unless it is
 * installed.
 */
function osls(): string[] {
  const load = createRequire(import.meta.url);
  try {
    return [process.execPath, load.resolve("osls/bin/serverless.js")];
  } catch {
    // Run npx's script directly if it is beside this Node. The Python package's Node has no working npx command, and on
    // Windows that command needs a shell, which would interpret the parameters.
    const script = [".", "../lib"]
      .map((folder) => join(dirname(process.execPath), folder, "node_modules/npm/bin/npx-cli.js"))
      .find(existsSync);
    const npx = script ? [process.execPath, script] : ["npx"];
    return [...npx, "--yes", `osls@${load("../../package.json").devDependencies.osls}`];
  }
}
