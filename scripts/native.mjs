/**
 * Builds the native kernels. A C compiler on the path builds them for this machine, and without one blockpick runs on
 * WebAssembly. For a package or a stack, Zig builds them for every system in `SYSTEMS`. It comes from PyPI.
 */
import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from "node:fs";
import { join } from "node:path";
import { ensureVenv } from "./venv.mjs";

const SOURCES = "src/kernels/native/c";
/** Built addons are kept here, by a digest of all that they depend on. */
const KEPT = ".cache/native";
/** Zig's target for each system, as Node names it. The old version of glibc lets the addon load on old systems too. */
const SYSTEMS = { "linux-x64": "x86_64-linux-gnu.2.17", "linux-arm64": "aarch64-linux-gnu.2.17" };
/** Without -ffp-contract=off, a compiler may fuse a product with a sum, and the last bit would differ from WebAssembly's. */
const FLAGS = [
  ...["-std=gnu11", "-O3", "-shared", "-fPIC", "-fvisibility=hidden", "-fno-strict-aliasing"],
  ...["-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math", "-Wall", "-Wextra"],
  "-Inode_modules/node-api-headers/include",
];

/**
 * Compiles the addon, unless it is kept from an earlier build.
 * @param {string} name A name for this kind of build.
 * @param {() => string[]} compiler Gives the compiler's command line.
 * @param {string[]} flags
 * @returns {{ file: string } | { failure: string }}
 */
export function compileAddon(name, compiler, flags) {
  const files = readdirSync(SOURCES)
    .sort()
    .map((file) => join(SOURCES, file));
  const all = [...FLAGS, ...flags];
  const hash = createHash("sha256").update(all.join(" "));
  for (const file of [...files, "scripts/zig.txt"]) hash.update(file).update(readFileSync(file));
  const file = join(KEPT, `${name}.${hash.digest("hex").slice(0, 16)}.node`);
  if (existsSync(file)) return { file };

  mkdirSync(KEPT, { recursive: true });
  for (const old of readdirSync(KEPT))
    if (old.startsWith(`${name}.`)) rmSync(join(KEPT, old), { force: true });
  const [command, ...start] = compiler();
  const draft = join(KEPT, `draft-${process.pid}`);
  const sources = files.filter((source) => source.endsWith(".c"));
  const { status, stderr, error } = spawnSync(command, [...start, ...all, ...sources, "-lm", "-o", draft], {
    encoding: "utf8",
  });
  if (status !== 0) return { failure: error ? `there is no C compiler called ${command}` : stderr.trim() };
  renameSync(draft, file);
  return { file };
}

/** @param {string} system */
const placeOf = (system) => `dist/kernels/${system}.node`;

/** Builds the addon for this machine, if it can. */
export function buildOwnAddon() {
  const system = `${process.platform}-${process.arch}`;
  // The build of a wheel goes on to make this one with Zig.
  if (process.env.ZIG && system in SYSTEMS) return;
  const flags = process.platform === "darwin" ? ["-undefined", "dynamic_lookup"] : [];
  const built = compileAddon(`own-${system}`, () => (process.env.CC || "cc").split(" "), flags);
  if ("file" in built) return cpSync(built.file, placeOf(system));
  const [reason] = built.failure.split("\n");
  console.error(
    `The native kernels were not built, so blockpick will run on WebAssembly, which is slower: ${reason}`,
  );
}

/** Builds the addon for every system that a package carries, or throws. */
export function buildPortableAddons() {
  // When pip builds the wheel, it has installed Zig already.
  const { ZIG } = process.env;
  const zig = () =>
    ZIG ? [ZIG, "cc"] : [ensureVenv("Zig", ".cache/zig", "scripts/zig.txt"), "-m", "ziglang", "cc"];
  for (const [system, target] of Object.entries(SYSTEMS)) {
    const built = compileAddon(system, zig, ["-target", target, "-s"]);
    if ("failure" in built) throw new Error(`The kernels for ${system} did not build: ${built.failure}`);
    // Replace the file in one step, because a running process may have the old one loaded.
    cpSync(built.file, `${placeOf(system)}.new`);
    renameSync(`${placeOf(system)}.new`, placeOf(system));
  }
}
