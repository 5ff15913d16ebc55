import { InvalidArgumentError } from "commander";
import type { ExecutorName } from "../driver/executors/executor.ts";
import type { Wishes } from "../infer/wishes.ts";
import type { Effort } from "../schema/efforts.ts";
import type { GroupLimit } from "../schema/fields.ts";
import type { FileOptions } from "../schema/file-options.ts";
import { KINDS, type Kind } from "../schema/kinds.ts";
import { PERCENTAGE } from "../shared/percentage.ts";
import { numberIn } from "../table/cells.ts";

/** What both `run` and `resume` take. */
export interface DriveOptions {
  workers?: number;
  maxCost?: number;
  maxRounds?: number;
  detach?: boolean;
  json?: boolean;
  /** The files for the picked rows, and for the others. */
  output?: string;
  rest?: string;
}

export interface RunOptions extends DriveOptions {
  out?: string;
  executor: ExecutorName;
  stage: string;
  prices?: string;
  dryRun?: boolean;
  cache: boolean;
  effort?: Effort;
}

export interface Pair<Value = number> {
  column: string;
  number: Value;
}

export interface SelectOptions
  extends RunOptions,
    FileOptions,
    Omit<Wishes, "constrained" | "picks" | "units"> {
  picks?: number | string;
  /** For each --stratify, its columns. */
  stratify?: string[][];
  fill?: boolean;
  includeFile?: string;
  excludeFile?: string;
  /** Only Python can give a number for each group. */
  per?: Pair<GroupLimit>[];
  atLeast?: Pair<GroupLimit>[];
  budget?: Pair[];
  vectors?: string;
  /** Ids, or from Python a job's other ways to name rows. */
  include?: object;
  exclude?: object;
  certify?: boolean;
  seed?: number;
  saveJob?: string;
}

export interface DeployOptions {
  module?: string[];
  param?: string[];
  stage: string;
  region?: string;
  write?: string;
  remove?: boolean;
}

export interface CheckOptions extends Pick<DriveOptions, "workers" | "json"> {
  trials: number;
  seed?: number;
}

export function parseCount(text: string): number {
  if (!/^[1-9]\d{0,5}$/.test(text)) throw new InvalidArgumentError("It must be a whole number, 1 or more.");
  return Number(text);
}

export function parsePicks(text: string): number | string {
  if (PERCENTAGE.test(text) && Number.parseFloat(text) > 0) return text;
  if (/^[1-9]\d{0,8}$/.test(text)) return Number(text);
  throw new InvalidArgumentError("It must be a whole number, 1 or more, or a percentage up to 100%.");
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

export function parseAmount(text: string): number {
  const amount = numberIn(text);
  if (!(amount >= 0 && amount < Infinity)) throw new InvalidArgumentError("It must be a number, 0 or more.");
  return amount;
}

export function parseDistance(text: string): number {
  const distance = numberIn(text);
  if (!(distance > 0 && distance < Infinity))
    throw new InvalidArgumentError("It must be a number above 0, with no unit.");
  return distance;
}

/** Wraps a parser so that its flag can be given several times, and the values are collected in a list. */
export const gathering =
  <T>(parse: (text: string) => T | T[]) =>
  (text: string, earlier: T[] = []): T[] =>
    earlier.concat(parse(text));

export const parseNames = (text: string): string[] => text.split(",").map((name) => name.trim());

/** `column=number`. A column's name may have an equals sign of its own. */
export const parsePair =
  (parseNumber: (text: string) => number) =>
  (text: string): Pair => {
    const at = text.lastIndexOf("=");
    if (at < 1) throw new InvalidArgumentError("It must be a column and a number, such as label=10.");
    return { column: text.slice(0, at), number: parseNumber(text.slice(at + 1)) };
  };

/** `column=kind`. */
export function parseKind(text: string): { column: string; kind: Kind } {
  const at = text.lastIndexOf("=");
  const kind = KINDS.find((kind) => kind === text.slice(at + 1));
  if (at < 1 || !kind)
    throw new InvalidArgumentError(
      `It must be a column and one of ${KINDS.join(", ")}, such as grade=category.`,
    );
  return { column: text.slice(0, at), kind };
}
