/** An objective that is a Python function. Each batch of sets is one question to Python. */

import type { Answerer, UserModule } from "../custom/protocol.ts";
import { fileRowOf } from "../table/chunks.ts";
import type { Link } from "./link.ts";

export function inPython({ file, dropped }: UserModule, link: Link): Answerer {
  const positions = (rows: Uint32Array): number[] => Array.from(rows, (row) => fileRowOf(dropped, row));
  return {
    values: async ({ sets: { base, starts, additions } }) =>
      Float64Array.from(
        await link.ask({
          function: file.path,
          base: positions(base),
          starts: Array.from(starts),
          additions: positions(additions),
        }),
      ),
    isIndependent() {
      throw new Error("Python gives no function as a constraint");
    },
  };
}
