/**
 * Copies all that the command needs into the Python package, laid out as the npm package is. python/hatch_build.py runs
 * this after the build, on the Node that the wheel depends on.
 */
import { cpSync, readFileSync, rmSync } from "node:fs";
import { join } from "node:path";
import { storeCompiledCode } from "./bundle.mjs";

const TARGET = "python/blockpick/_js";
const OWN = ["package.json", "LICENSE", "serverless.yml", "infra/stack", "dist"];
/** Types, source maps, second copies of the code, and what is compiled for another version of Node. */
const UNUSED = /[\\/](dist-types|dist-es|types|\.built)$|\.(d\.[cm]?ts|map|cache|md)$/;

/** @type {(from: string, to?: string) => void} */
const copy = (from, to = from) =>
  cpSync(from, join(TARGET, to), {
    recursive: true,
    filter: (path) => path === from || /licen[cs]e[^\\/]*$/i.test(path) || !UNUSED.test(path),
  });

rmSync(TARGET, { recursive: true, force: true });
for (const path of OWN) copy(path);

/** @type {Record<string, { dev?: boolean, optional?: boolean }>} */
const packages = JSON.parse(readFileSync("package-lock.json", "utf8")).packages;
for (const [folder, { dev, optional }] of Object.entries(packages))
  if (folder !== "" && !dev && !optional && folder !== "node_modules/esbuild") copy(folder);
// `deploy --module` needs esbuild, which has a program for each system. Its WebAssembly build lets one wheel serve them all.
for (const path of [
  "package.json",
  "LICENSE.md",
  "bin",
  "lib/main.js",
  "esbuild.wasm",
  "wasm_exec.js",
  "wasm_exec_node.js",
])
  copy(`node_modules/esbuild-wasm/${path}`, `node_modules/esbuild/${path}`);

storeCompiledCode(TARGET);
