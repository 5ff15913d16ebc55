import type { Guarantee } from "../driver/algorithms/algorithm.ts";
import type { Cost } from "../driver/cost.ts";
import type { Result } from "../driver/select.ts";
import { counted, formatNumber } from "../shared/wording.ts";
import { OUTPUT_NAMES } from "./files.ts";

/** What a person reads at the end of a run. */
export function summary(result: Result, out: string): string {
  const { algorithm, selected } = result;
  const greedyRounds =
    algorithm.type === "lazy-greedy" ? "" : ` (greedy takes one a pick: ${formatNumber(selected.length)})`;
  const workers = counted(result.workers, result.executor === "local" ? "thread" : "Lambda worker");
  const facts = {
    value: formatNumber(result.value),
    rounds: formatNumber(result.rounds) + greedyRounds,
    queries: formatNumber(result.queries),
    guarantee: describeGuarantee(result.guarantee),
    time: `${result.time.toFixed(2)} s, ${algorithm.type} on ${result.workers > 1 ? "up to " : ""}${workers}`,
    ...(result.cost.estimated && { cost: describeCost(result.cost) }),
    written: `${out} (${OUTPUT_NAMES.toReversed().join(", ")})`,
  };
  const headline = `Selected ${formatNumber(selected.length)} of ${counted(result.rows, "row")}. ${result.stop.message}`;
  return [headline, ...Object.entries(facts).map(([name, fact]) => `  ${name.padEnd(10)} ${fact}`), ""].join(
    "\n",
  );
}

function describeGuarantee(guarantee: Guarantee | null): string {
  if (!guarantee) return "none is proven for these settings";
  const percent = Math.floor(guarantee.ratio * 1000 + 1e-9) / 10; // rounding up would claim too much
  const condition = guarantee.assumes ? `, if ${guarantee.assumes}` : "";
  return `at least ${percent}% of the best possible value, ${guarantee.holds}${condition}`;
}

function describeCost({ dollars, lambdaRequests, s3Gets, s3Puts }: Cost): string {
  const requests = `${counted(lambdaRequests, "Lambda request")}, ${counted(s3Gets + s3Puts, "S3 request")}`;
  return `about $${formatNumber(Number(dollars.toPrecision(2)))} at AWS list prices (${requests})`;
}
