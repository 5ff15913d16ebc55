/** What Lambda and serverless.yml tell a function. */
import "../shared/storage/s3-client.ts";
import { loadOnlyFrom } from "../custom/locate.ts";
import { builtFile } from "../shared/built.ts";
import { type Meter, newMeter } from "../shared/usage.ts";

// loaded during start-up, when Lambda gives it more processor

loadOnlyFrom(builtFile("modules"));

export const BUCKET = process.env.BLOCKPICK_BUCKET as string;
export const MEMORY_MB = Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE);

/** AWS bills start-up too. It may come long before the first call, so it is timed here. */
let startUpMs: number | null = performance.now();

/** When billing for this call began, by `performance.now()`, and a meter that knows whether it started cold. */
export function beginCall(): { since: number; meter: Meter } {
  const call = { since: performance.now() - (startUpMs ?? 0), meter: newMeter() };
  if (startUpMs !== null) call.meter.coldStarts = 1;
  startUpMs = null;
  return call;
}
