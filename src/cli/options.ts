import { InvalidArgumentError } from "commander";
import type { ExecutorName } from "../driver/runs/record.ts";

/** What both `run` and `resume` take. */
export interface DriveOptions {
  workers?: number;
  maxCost?: number;
  maxRounds?: number;
  detach?: boolean;
  json?: boolean;
}

export interface RunOptions extends DriveOptions {
  out?: string;
  executor: ExecutorName;
  stage: string;
  prices?: string;
  dryRun?: boolean;
  cache: boolean;
}

export interface CheckOptions extends Pick<DriveOptions, "workers" | "json"> {
  trials: number;
  seed?: number;
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 1 or more.");
  return Number(text);
}

export function parseWhole(text: string): number {
  if (!/^\d{1,15}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 0 or more.");
  return Number(text);
}

export function parseDollars(text: string): number {
  const dollars = /^\$?(\d+\.?\d*|\.\d+)(e-?\d+)?$/i.test(text) ? Number(text.replace("$", "")) : Number.NaN;
  if (!Number.isFinite(dollars))
    throw new InvalidArgumentError("It must be a number of dollars, such as 2.50.");
  return dollars;
}

export function parseLocation(text: string): string {
  if (text.trim() === "") throw new InvalidArgumentError("It must not be empty.");
  return text;
}
