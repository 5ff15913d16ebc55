/** The Lambda worker: runs one task of preparation or of a round. */
import { LRUCache } from "lru-cache";
import { kernels } from "../kernels/index.ts";
import { RunError } from "../shared/errors.ts";
import { Files } from "../shared/storage/files.ts";
import { Scratch } from "../shared/storage/scratch.ts";
import {
  PROTOCOL_VERSION,
  pack,
  partBudget,
  unpack,
  type WorkerReply,
  type WorkerRequest,
} from "../shared/tasks/protocol.ts";
import { catchFailure, runTask } from "../worker/tasks.ts";
import { BUCKET, beginCall, MEMORY_MB } from "./environment.ts";

const warm = new LRUCache<string, object>({ maxSize: partBudget(MEMORY_MB) });

export async function handler({ version, task, input }: WorkerRequest): Promise<WorkerReply> {
  const { since, meter } = beginCall();
  const files = new Files(meter, true);
  const store = Scratch.inBucket(files, BUCKET);
  const reply = await catchFailure(async () => {
    if (version !== PROTOCOL_VERSION) {
      const versions = `protocol ${PROTOCOL_VERSION}, and the driver ${version}`;
      throw new RunError(
        `the deployed worker speaks ${versions}. Deploy the stack again from the driver's version.`,
      );
    }
    return pack(await runTask(task, await unpack(input, store), { store, files, warm }), store);
  });
  const seconds = (performance.now() - since) / 1000;
  meter.workerPeakMb = Math.ceil(process.resourceUsage().maxRSS / 1024);
  console.log(JSON.stringify({ task, seconds, ...("failure" in reply && reply) }));
  return { ...reply, seconds, used: meter, kernels: kernels().name };
}
