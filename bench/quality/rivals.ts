/** The picks that blockpick is compared with. They take long to make, so they are kept in bench/data/rivals/. */
import { execSync } from "node:child_process";
import { existsSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { checksumOf } from "../../src/shared/storage/checksum.ts";
import { CLI, measureCommand } from "../measure.ts";
import { answerOf, python } from "../python.ts";
import { DATA } from "../workloads.ts";

export const RELEASE = "98a22eb";

/** Rows, as quality.py reads them: an array, or a table's features, which may be standardised. */
export interface Rows {
  path: string;
  features?: string[];
  standardised?: boolean;
  geo?: boolean;
}

/** `fit` is the mean cosine to the nearest pick for an array, and the mean distance for a table. */
export interface Trial {
  picks: number[];
  seconds: number;
  fit: number;
}

export const ask = <Answer>(command: string, request: object): Answer =>
  answerOf("quality", [command], { input: JSON.stringify(request) });

export const fitOf = (rows: Rows, picks: number[]): number => ask<Trial>("score", { ...rows, picks }).fit;

function remembered<Answer>(request: object, work: () => Answer): Answer {
  const file = join(DATA, "rivals", `${checksumOf(Buffer.from(JSON.stringify(request)))}.json`);
  mkdirSync(join(DATA, "rivals"), { recursive: true });
  if (!existsSync(file)) writeFileSync(file, JSON.stringify(work()));
  return JSON.parse(readFileSync(file, "utf8"));
}

/** Null if the rival needs over 10 minutes. With `labels`, it runs within each label. */
export function rival(
  name: "faiss" | "scikit-learn" | "random",
  { path, features, standardised, geo, labels }: Rows & { labels?: string },
  picks: number,
  seed = 1,
): Trial | null {
  const request = { rival: name, path, features, standardised, geo, labels, picks, seed };
  return remembered(request, () => {
    const reply = python<Trial>("quality", ["rival"], { input: JSON.stringify(request) });
    if ("answer" in reply) return reply.answer;
    if (reply.failure.startsWith("stopped")) return null;
    throw new Error(`${name} on ${path}: ${reply.failure}`);
  });
}

/** The release's command. The first call builds it from this repository's history. */
export function releaseCommand(): string {
  const folder = join(".cache", RELEASE);
  if (!existsSync(join(folder, CLI))) {
    mkdirSync(folder, { recursive: true });
    execSync(`git archive ${RELEASE} | tar -x -C ${folder} && npm ci --prefix ${folder}`, {
      stdio: ["ignore", 2, 2],
    });
  }
  return join(folder, CLI);
}

/** What the release picks from an array. */
export function released(path: string, count: number): Trial {
  return remembered({ release: RELEASE, path, count }, () => {
    const args = ["select", path, "-k", `${count}`, "--similarity", "cosine"];
    const { selected, seconds } = measureCommand(args, releaseCommand());
    const picks = selected.map(Number);
    return { picks, seconds, fit: fitOf({ path }, picks) };
  });
}
