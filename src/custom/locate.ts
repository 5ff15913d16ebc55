/** Where a module's code comes from: the disk beside the job, or on Lambda the deployed package. Never a bucket. */
import { existsSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { InputError } from "../shared/errors.ts";
import { isS3 } from "../shared/storage/location.ts";
import { listed, quote } from "../shared/wording.ts";
import type { ModuleFile } from "./protocol.ts";

/** One entry of the manifest. A deployed module is known by its file's name, so that a job can move to S3. */
export interface Deployed {
  name: string;
  /** The checksum of the source file that was bundled. */
  checksum: string;
  bundle: string;
}

export const MANIFEST = "manifest.json";
export const moduleName = (path: string): string => basename(path.replaceAll("\\", "/"));

let deployedIn: string | undefined;

/**
 * Loads modules only from a deployed package. Lambda handlers call this, because a job's paths refer to the user's disk
 * and not theirs.
 */
export function loadOnlyFrom(folder: string): void {
  deployedIn = folder;
}

export function codeFor({ path, location, checksum }: ModuleFile): string {
  if (deployedIn === undefined) {
    if (!isS3(location)) return location;
    throw new InputError(
      `${location}: code is never loaded from a bucket. Run the job from disk, or with --executor step-functions after deploying the module.`,
    );
  }
  const manifest = join(deployedIn, MANIFEST);
  const all: Deployed[] = existsSync(manifest) ? JSON.parse(readFileSync(manifest, "utf8")) : [];
  const found = all.find(({ name }) => name === moduleName(path));
  if (found && (checksum ?? found.checksum) === found.checksum) return join(deployedIn, found.bundle);
  const others = all.length > 0 ? `, only ${listed(all.map(({ name }) => quote(name)))}` : "";
  const cause = found
    ? "the deployed module of this name has other contents"
    : `the stack has no module of this name${others}`;
  throw new InputError(`${path}: ${cause}. Deploy with "blockpick deploy --module FILE".`);
}
