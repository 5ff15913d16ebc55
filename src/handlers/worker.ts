/** The Lambda worker: answers one round for some parts. It keeps them between calls, but never relies on that. */
import { LRUCache } from "lru-cache";
import { decode, encode } from "../shared/codec.ts";
import { RunError } from "../shared/errors.ts";
import type { Batch } from "../shared/rounds/messages.ts";
import { Part } from "../shared/rounds/part.ts";
import {
  PROTOCOL_VERSION,
  partBudget,
  type WorkerReply,
  type WorkerRequest,
} from "../shared/rounds/worker-protocol.ts";
import { s3Client } from "../shared/storage/s3.ts";
import { Scratch } from "../shared/storage/scratch.ts";

/** Well under Lambda's 6 MB reply, base64 included. Below it, a reply saves a PUT and a GET. */
const LARGEST_INLINE_BYTES = 2 ** 20;

const client = s3Client();
const warm = new LRUCache<string, Part>({
  maxSize: partBudget(Number(process.env.AWS_LAMBDA_FUNCTION_MEMORY_SIZE)),
});

export async function handler(request: WorkerRequest): Promise<WorkerReply> {
  const started = performance.now();
  if (request.version !== PROTOCOL_VERSION) {
    const versions = `protocol ${PROTOCOL_VERSION}, and the driver ${request.version}`;
    throw new RunError(
      `the deployed worker speaks ${versions}. Deploy the stack again from the driver's version.`,
    );
  }
  const scratch = new Scratch(client, process.env.BLOCKPICK_BUCKET as string);
  const [batch, ...parts] = await Promise.all([
    scratch.get(request.batch).then(decode<Batch>),
    ...request.parts.map((key) => warm.get(key) ?? download(key, scratch)),
  ]);

  let bytes: Uint8Array;
  try {
    bytes = encode(parts.map((part) => part.answer(batch)));
  } catch (error) {
    warm.clear(); // a part that stopped halfway through a query no longer stands at its base set
    throw error;
  }
  const shares =
    bytes.length <= LARGEST_INLINE_BYTES
      ? { base64: Buffer.from(bytes).toString("base64") }
      : { key: await scratch.put(bytes) };
  const usage = { seconds: (performance.now() - started) / 1000, ...scratch.requests };
  console.log(JSON.stringify({ batch: request.batch, parts: parts.length, ...usage }));
  return { shares, ...usage };
}

async function download(key: string, scratch: Scratch): Promise<Part> {
  const bytes = await scratch.get(key);
  const part = new Part(bytes);
  warm.set(key, part, { size: bytes.length });
  return part;
}
