/** Bundles users' modules for the stack's functions, which load code from nowhere else. */
import { mkdirSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { type Deployed, MANIFEST, moduleName } from "../custom/locate.ts";
import { findModules } from "../job/files.ts";
import { readJob } from "../job/job-file.ts";
import { InputError, messageOf } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { absolute, isS3 } from "../shared/storage/location.ts";
import { FOR_NODE } from "./bundling.mjs";

export const isJobFile = (path: string): boolean => /\.(ya?ml|json)$/i.test(path);

/** Lists the modules to deploy. Each path is a module, or a job file whose modules are wanted. */
export async function modulesIn(paths: readonly string[]): Promise<string[]> {
  const files = new Files();
  const found: string[] = [];
  for (const path of paths) {
    const named =
      isJobFile(path) && !isS3(path)
        ? await findModules(await readJob(path, files), path, files)
        : [{ location: path }];
    found.push(...named.map(({ location }) => absolute(location)));
  }
  const inBucket = found.find(isS3);
  if (inBucket) throw new InputError(`${inBucket}: code is never loaded from a bucket`);
  return [...new Set(found)];
}

/** Replaces the contents of `folder`, so that a module which is no longer named is no longer deployed. */
export async function bundleModules(modules: readonly string[], folder: string): Promise<Deployed[]> {
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(folder, { recursive: true });
  const manifest: Deployed[] = [];
  for (const [i, path] of modules.entries()) {
    const name = moduleName(path);
    const twin = modules.slice(0, i).find((other) => moduleName(other) === name);
    if (twin)
      throw new InputError(
        `${path}: a deployed module is known by its file's name, and ${twin} has the same one`,
      );
    const { checksum } = await new Files().at(path).stat(path);
    const bundle = `${i}.mjs`;
    const { build } = await import("esbuild");
    await build({
      ...FOR_NODE,
      entryPoints: [path],
      outfile: join(folder, bundle),
      logLevel: "silent",
    }).catch((error: unknown) => {
      throw new InputError(`${path} cannot be bundled. ${messageOf(error)}`);
    });
    manifest.push({ name, checksum, bundle });
  }
  writeFileSync(join(folder, MANIFEST), JSON.stringify(manifest));
  return manifest;
}
