/**
 * How all code that runs on Node is bundled, users' modules included.
 * @type {import("esbuild").BuildOptions}
 */
export const FOR_NODE = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm", // the emulator does not look for .cjs handlers
  // No top-level await: V8 can abort the process if a thread is ended while it loads such a module.
  banner: {
    js: 'import { createRequire as bundleRequire } from "node:module"; const require = bundleRequire(import.meta.url);',
  },
  mainFields: ["module", "main"],
};
