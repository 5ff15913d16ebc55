/**
 * Node 20 has no middle tier between its baseline compiler and its optimising one, which then takes a third of a short
 * job's processor time. With these flags it optimises less and sooner, and such a job ends about an eighth earlier.
 *
 * Import this before bundle.ts, because stored code is used only under the flags that it was stored with. The library
 * does not, since the process is its caller's.
 */
import { setFlagsFromString } from "node:v8";

const FLAGS = [
  "--no-concurrent-osr",
  "--no-turbo-loop-peeling",
  "--max-inlined-bytecode-size-cumulative=300",
];

if (process.versions.node.startsWith("20.")) for (const flag of FLAGS) setFlagsFromString(flag);
