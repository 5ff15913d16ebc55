/**
 * Installs the dependencies if they are missing or stale, then builds dist/ if its sources have changed.
 * Every npm script starts here, so each works in a fresh clone. Plain JavaScript, since it runs before any
 * compiler is installed. It prints only to stderr, which leaves stdout to the command that follows.
 */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { chmodSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));

/** @param {string} command A fixed command line. The shell is what finds npm's wrappers on Windows. */
function run(command) {
  const { status } = spawnSync(command, { shell: true, stdio: ["ignore", 2, 2] });
  if (status !== 0) process.exit(status ?? 1);
}

/**
 * Does `work` unless `stamp` shows that it was already done for these inputs.
 * @param {string} stamp
 * @param {string[]} inputs
 * @param {() => void | Promise<void>} work
 */
async function unlessCurrent(stamp, inputs, work) {
  const hash = createHash("sha256");
  for (const file of inputs.toSorted()) hash.update(file).update(readFileSync(file));
  const digest = hash.digest("hex");
  if (existsSync(stamp) && readFileSync(stamp, "utf8") === digest) return;
  await work();
  writeFileSync(stamp, digest);
}

await unlessCurrent("node_modules/.installed", ["package-lock.json"], () => {
  console.error("Installing dependencies…");
  run("npm ci --include=dev --ignore-scripts --no-audit --no-fund --loglevel=error");
});

const sources = readdirSync("src", { recursive: true, encoding: "utf8" })
  .filter((file) => file.endsWith(".ts"))
  .map((file) => join("src", file));
const settings = ["package-lock.json", "tsconfig.json", "tsconfig.build.json", "scripts/build.mjs"];

await unlessCurrent("dist/.built", [...sources, ...settings], async () => {
  console.error("Building…");
  rmSync("dist", { recursive: true, force: true });
  run(`${join("node_modules", ".bin", "tsc")} -p tsconfig.build.json`);
  chmodSync("dist/cli/main.js", 0o755);
  // The worker is one file with the SDK inside, so that Lambda runs the versions that the tests ran.
  const { build } = await import("esbuild");
  await build({
    entryPoints: ["src/handlers/worker.ts"],
    outfile: "dist/handlers/worker.mjs",
    bundle: true,
    platform: "node",
    target: "node20",
    format: "esm", // the emulator does not look for .cjs handlers
    banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
    mainFields: ["module", "main"],
  });
});
