/**
 * How all code that runs on Node is bundled, users' modules included.
 * @type {import("esbuild").BuildOptions}
 */
export const FOR_NODE = {
  bundle: true,
  platform: "node",
  target: "node20",
  format: "esm", // the emulator does not look for .cjs handlers
  banner: { js: 'const require = (await import("node:module")).createRequire(import.meta.url);' },
  mainFields: ["module", "main"],
};
