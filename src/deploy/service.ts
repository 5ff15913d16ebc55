/** The stack as a folder that osls can deploy. */
import { cpSync } from "node:fs";
import { join } from "node:path";
import { builtFile } from "../shared/built.ts";
import { bundleModules } from "./modules.ts";

/** The files that a deployment needs, relative to the package's root. */
const DEPLOYED = ["serverless.yml", "infra/stack", "dist/handlers", "dist/browser", "dist/kernels"];

/** @returns the names of the modules that it bundled. */
export async function writeService(folder: string, modules: readonly string[]): Promise<string[]> {
  const bundled = await bundleModules(modules, join(folder, "dist/modules"));
  for (const path of DEPLOYED) cpSync(builtFile(`../${path}`), join(folder, path), { recursive: true });
  return bundled.map(({ name }) => name);
}
