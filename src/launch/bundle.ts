/**
 * Loads dist/cli/bundle.cjs, which has the command, the library and the worker. It is one script, because finding some
 * 250 modules and compiling them would take most of a small job's time. The build also stores its compiled form, which
 * is used if the same version of Node runs it.
 */
import { existsSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import { builtFile } from "../shared/built.ts";

/** Each part runs its modules only when it is asked for. scripts/bundle.mjs lists the same parts. */
interface Parts {
  program(): typeof import("../cli/program.ts");
  library(): typeof import("../library/index.ts");
  python(): typeof import("../python/serve.ts");
  thread(): typeof import("../worker/thread.ts");
}

const BUNDLE = builtFile("cli/bundle.cjs");
const COMPILED = builtFile(`cli/bundle.${process.version}-${process.platform}-${process.arch}.cache`);

const script = new Script(readFileSync(BUNDLE, "latin1"), {
  filename: BUNDLE,
  cachedData: existsSync(COMPILED) ? readFileSync(COMPILED) : undefined,
});

export const parts = {} as Parts;
// A script cannot import a module by itself, so it is given a function that does.
script.runInThisContext()(
  parts,
  createRequire(BUNDLE),
  pathToFileURL(BUNDLE).href,
  (name: string) => import(name),
);

/** Stores the compiled form of every function that has run so far. */
export const storeCompiled = (): void => writeFileSync(COMPILED, script.createCachedData());
