/** The picks that blockpick is compared with, and NumPy's score for any picks. */
import { answerOf, python } from "../python.ts";
import { remembered } from "../remembered.ts";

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

export const fitOf = (rows: Rows, picks: number[]): number =>
  remembered({ rows, picks }, () => ask<Trial>("score", { ...rows, picks }).fit);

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
