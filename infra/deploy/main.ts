/** `npm run deploy -- [--module=FILE]… [osls's own flags]`: bundles the modules, and deploys serverless.yml with them. */
import { spawnSync } from "node:child_process";
import { createRequire } from "node:module";
import { builtFile } from "../../src/shared/built.ts";
import { failureOf } from "../../src/shared/errors.ts";
import { bundleModules, modulesIn, takeModules } from "./modules.ts";

const { modules, rest } = takeModules(process.argv.slice(2));
try {
  for (const { name } of await bundleModules(await modulesIn(modules), builtFile("modules")))
    console.error(`Bundled ${name}`);
  const osls = createRequire(import.meta.url).resolve("osls/bin/serverless.js");
  process.exitCode = spawnSync(process.execPath, [osls, "deploy", ...rest], { stdio: "inherit" }).status ?? 1;
} catch (error) {
  console.error(`error: ${failureOf(error).message}`);
  process.exitCode = 2;
}
