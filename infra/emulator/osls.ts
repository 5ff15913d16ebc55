import { execFile } from "node:child_process";
import { cpSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { bundleModules } from "../deploy/modules.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** All that a deployment reads. */
const DEPLOYED = ["serverless.yml", "infra/stack", "dist/handlers", "dist/browser", "dist/kernels"];

/** Runs osls on a copy of the service in `folder`, so that two runs do not share one .serverless folder. */
export async function osls(
  args: string[],
  folder: string,
  env: NodeJS.ProcessEnv,
  { signal, modules = [] }: { signal?: AbortSignal; modules?: readonly string[] } = {},
): Promise<void> {
  for (const path of DEPLOYED) cpSync(join(ROOT, path), join(folder, path), { recursive: true });
  await bundleModules(modules, join(folder, "dist/modules"));
  await promisify(execFile)(join(ROOT, "node_modules/.bin/osls"), args, { cwd: folder, env, signal }).catch(
    (error: Error & { stdout?: string }) => {
      throw new Error(`osls ${args[0]} failed. ${error.message}${error.stdout ?? ""}`);
    },
  );
}
