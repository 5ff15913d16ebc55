/** CloudWatch metrics for each round. CloudWatch takes them from the log, so they need no request and no permission. */
import type { LogLine, RoundLine } from "../driver/cost/ledger.ts";

const METRICS: Record<string, [unit: string, value: (line: RoundLine) => number]> = {
  RoundSeconds: ["Seconds", (line) => line.time],
  SlowestTaskSeconds: ["Seconds", (line) => line.taskSeconds?.slowest ?? 0],
  Queries: ["Count", (line) => line.queries],
  Invocations: ["Count", (line) => line.invocations],
  Retries: ["Count", (line) => line.retries],
  Selected: ["Count", (line) => line.selected],
  Dollars: ["None", (line) => line.cost.dollars],
};

/** The run is a property and not a dimension, because every distinct dimension is a metric to pay for. */
export function logLine(line: LogLine, stage: string, run: string): void {
  const metrics = "round" in line && {
    _aws: {
      Timestamp: Date.now(),
      CloudWatchMetrics: [
        {
          Namespace: "blockpick",
          Dimensions: [["Stage"]],
          Metrics: Object.entries(METRICS).map(([Name, [Unit]]) => ({ Name, Unit })),
        },
      ],
    },
    Stage: stage,
    ...Object.fromEntries(Object.entries(METRICS).map(([name, [, value]]) => [name, value(line)])),
  };
  // console.log would add a prefix, and the line would no longer be JSON.
  process.stdout.write(`${JSON.stringify({ ...metrics, run, line })}\n`);
}
