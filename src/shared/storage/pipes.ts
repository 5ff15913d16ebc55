/** Standard input and other pipes. A pipe can be read only once, so its bytes are kept for as long as the process runs. */
import { createReadStream } from "node:fs";
import { formatBytes } from "../wording.ts";
import { STANDARD_INPUT } from "./location.ts";

const MAX_PIPED_BYTES = 2 ** 31;

const piped = new Map<string, Promise<Uint8Array>>();

async function drain(path: string): Promise<Uint8Array> {
  if (path === STANDARD_INPUT && process.stdin.isTTY)
    throw new Error("it is a terminal. Pipe the table into the command");
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of path === STANDARD_INPUT ? process.stdin : createReadStream(path)) {
    size += chunk.length;
    if (size > MAX_PIPED_BYTES)
      throw new Error(`a pipe can bring ${formatBytes(MAX_PIPED_BYTES)} at most. Save it to a file`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

export function readPipe(path: string): Promise<Uint8Array> {
  if (!piped.has(path)) piped.set(path, drain(path));
  return piped.get(path) as Promise<Uint8Array>;
}

/** The bytes of a pipe that has been read, or undefined for any other path. */
export const pipedBytes = (path: string): Promise<Uint8Array> | undefined => piped.get(path);
