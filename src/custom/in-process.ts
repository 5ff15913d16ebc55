/** Functions that a caller of the library, or a Python program, gives in place of a module. No thread is started for them. */

import { messageOf, RunError } from "../shared/errors.ts";
import { Calls, type Exported } from "./calls.ts";
import { type Answerer, setOf, type UserModule } from "./protocol.ts";

type Open = (module: UserModule) => Answerer;

const given = new Map<string, { open: Open; answerer?: Answerer }>();

/** Registers what answers for the module at `location`. Call the returned function to remove it. */
export function give(location: string, open: Open): () => void {
  given.set(location, { open });
  return () => given.delete(location);
}

export function givenAs(module: UserModule): Answerer | undefined {
  const found = given.get(module.file.location);
  if (found) found.answerer ??= found.open(module);
  return found?.answerer;
}

/** Answers by calling the code on this thread. */
export function onThisThread(module: UserModule, exported: Exported): Answerer {
  const calls = new Calls(module, exported);
  const failed = (error: unknown): never => {
    const name = module.role === "objective" ? "objective" : "constraint";
    throw new RunError(`the custom ${name} ${messageOf(error)}`, { cause: (error as Error).cause });
  };
  return {
    values: (request) => calls.answer(request).catch(failed),
    isIndependent(rows) {
      try {
        return calls.answerNow(setOf(rows)) === 1;
      } catch (error) {
        return failed(error);
      }
    },
  };
}
