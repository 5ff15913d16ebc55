/** For the build and the tests, which run many commands in one process. */
import "./compiler-flags.ts";
import { parts } from "./bundle.ts";

export { storeCompiled } from "./bundle.ts";
export const { runCommand } = parts.program();
