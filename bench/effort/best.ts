/** `effort: best` against published optima, and against HiGHS. */
import { formatNumber } from "../../src/shared/wording.ts";
import { measure, type Run } from "../measure.ts";
import { printHeader, printRow } from "../table.ts";
import { target } from "../target.ts";
import { ask, instancesWithOptima } from "./public-instances.ts";
import { smallJobs } from "./small-jobs.ts";

const [MAX_SECONDS, SOLVER_SECONDS] = [30, 300];

export const percent = (fraction: number): string => `${(100 * fraction).toFixed(2)}%`;
const isProven = ({ optimal }: Run): string => (optimal ? "yes" : "");

export function optimumRows(folder?: string): void {
  if (!folder) return;
  console.log();
  printHeader(["instance", "best known", "normal", "best", "of the best known", "s", "proven optimal"]);
  for (const { name, kind, job, bestKnown, score } of instancesWithOptima(folder)) {
    const [normal, best] = [measure(job, {}), measure(job, { effort: "best" })];
    const [before, after] = [score(normal.selected), score(best.selected)];
    const share = bestKnown && after / bestKnown;
    const figures = [bestKnown, before, after].map((figure) => (figure ? formatNumber(figure) : ""));
    printRow([name, ...figures, share ? percent(share) : "", best.seconds.toFixed(1), isProven(best)]);
    if (!share) continue;
    const isNear = kind === "median" ? share <= 1.005 : share >= (kind === "cut" ? 0.99 : 0.995);
    target(
      isNear && best.seconds <= MAX_SECONDS,
      `${name}: ${percent(share)} of the best known, in ${best.seconds.toFixed(1)} s`,
    );
  }
}

export function exactRows(): void {
  console.log();
  printHeader(["job", "optimum", "HiGHS, s", "normal", "best", "best, s", "proven optimal"]);
  for (const [name, job] of smallJobs()) {
    const [normal, best] = [measure(job, {}), measure(job, { effort: "best" })];
    const solved = ask<Record<"best" | "bound" | "seconds" | "ours", number>>("exact", {
      job,
      picks: best.selected,
      seconds: SOLVER_SECONDS,
    });
    const shares = [normal.value, solved.ours].map((value) => percent(value / solved.best));
    printRow([
      name,
      formatNumber(solved.best),
      solved.seconds.toFixed(1),
      ...shares,
      best.seconds.toFixed(1),
      isProven(best),
    ]);
    // HiGHS stops within 0.01% of its bound, or at its time limit, so the target is held against the bound.
    target(
      solved.ours >= 0.995 * solved.bound,
      `${name}: ${percent(solved.ours / solved.bound)} of HiGHS's bound`,
    );
  }
}
