import { relocatedJob } from "../../bench/relocate.ts";

/** An example job with some top-level keys replaced, which can be run from any folder. */
export const exampleJob = (name, changes = {}) => ({ ...relocatedJob(`examples/${name}.yaml`), ...changes });
