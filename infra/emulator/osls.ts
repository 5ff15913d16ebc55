import { execFile } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { writeService } from "../../src/deploy/service.ts";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** Runs osls on a copy of the service in `folder`, so that two runs do not share one .serverless folder. */
export async function osls(
  args: string[],
  folder: string,
  env: NodeJS.ProcessEnv,
  { signal, modules = [] }: { signal?: AbortSignal; modules?: readonly string[] } = {},
): Promise<void> {
  await writeService(folder, modules);
  await promisify(execFile)(join(ROOT, "node_modules/.bin/osls"), args, { cwd: folder, env, signal }).catch(
    (error: Error & { stdout?: string }) => {
      throw new Error(`osls ${args[0]} failed. ${error.message}${error.stdout ?? ""}`);
    },
  );
}
