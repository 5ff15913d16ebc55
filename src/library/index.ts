/** The library. The build generates the package's type declarations from these files. */

export { InputError, RunError } from "../shared/errors.ts";
export type * from "./job-types.ts";
export { select } from "./select.ts";
export type * from "./types.ts";
