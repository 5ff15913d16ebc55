import { parts } from "./bundle.ts";

export const { select, InputError, RunError } = parts.library();
