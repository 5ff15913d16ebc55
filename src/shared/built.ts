import { fileURLToPath } from "node:url";

/**
 * Resolves a path under dist/. It works from this file and from every bundle, because each is two folders below the
 * package's root.
 */
export const builtFile = (path: string): string =>
  fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));
