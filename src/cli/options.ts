import { InvalidArgumentError } from "commander";

export interface RunOptions {
  out?: string;
  executor: "local" | "lambda";
  workers?: number;
  stage: string;
  json?: boolean;
}

/** For Lambda, and the most threads that start unasked. */
export const DEFAULT_WORKERS = 16;
/** Each thread starts at once and takes about 10 MB, so a slip of the finger must not ask for thousands. */
export const MOST_THREADS = 256;

export function parseWorkers(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 1 or more.");
  return Number(text);
}

export function parseLocation(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("It must not be empty.");
  return text;
}
