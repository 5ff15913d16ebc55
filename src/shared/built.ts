import { fileURLToPath } from "node:url";

/** A path under dist/. It holds from this file and from every bundle, since each is two folders deep. */
export const builtFile = (path: string): string =>
  fileURLToPath(new URL(`../../dist/${path}`, import.meta.url));
