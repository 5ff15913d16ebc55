/** Functions that a caller of the library gives in place of a module. They run on the caller's own thread. */

import { messageOf, RunError } from "../shared/errors.ts";
import { Calls, type Exported } from "./calls.ts";
import { type Answerer, setOf, type UserModule } from "./protocol.ts";

const given = new Map<string, { exported: Exported; answerer?: Answerer }>();

/** Registers the code as the module at `location`. Call the returned function to remove it. */
export function give(location: string, exported: Exported): () => void {
  given.set(location, { exported });
  return () => given.delete(location);
}

export function givenAs(module: UserModule): Answerer | undefined {
  const found = given.get(module.file.location);
  if (!found || found.answerer) return found?.answerer;
  const calls = new Calls(module, found.exported);
  const failed = (error: unknown): never => {
    const name = module.role === "objective" ? "objective" : "constraint";
    throw new RunError(`the custom ${name} ${messageOf(error)}`, { cause: (error as Error).cause });
  };
  found.answerer = {
    values: (request) => calls.answer(request).catch(failed),
    isIndependent(rows) {
      try {
        return calls.answerNow(setOf(rows)) === 1;
      } catch (error) {
        return failed(error);
      }
    },
  };
  return found.answerer;
}
