/** Where a run's time and money went. */
import { isBound, type LogLine } from "../driver/cost/ledger.ts";
import type { RunData } from "../driver/finish/result.ts";
import { sum } from "../shared/arrays.ts";
import { counted, formatDollars, formatNumber, formatSeconds } from "../shared/wording.ts";
import { figure } from "./figure.ts";
import { type Content, type Markup, table } from "./html.ts";
import { barsOf, roundsOf, stragglers } from "./series.ts";

const SERVICES = [
  { key: "lambda", name: "Lambda", colour: "main" },
  { key: "s3", name: "S3", colour: "second" },
  { key: "stepFunctions", name: "Step Functions", colour: "third" },
] as const;

type Column = [title: string, value: (line: LogLine) => number, format?: (total: number) => string];

const WORK: Column[] = [
  ["time", (line) => line.time, formatSeconds],
  ["queries", (line) => ("round" in line ? line.queries : isBound(line) ? line.rows : 0)],
  ["tasks", (line) => line.invocations],
  ["retries", (line) => line.retries],
];
const USE: Column[] = [
  ["cold starts", (line) => line.coldStarts],
  ["Lambda requests", (line) => line.cost.lambdaRequests],
  ["GB-seconds", (line) => line.cost.gbSeconds, (total) => formatNumber(Number(total.toPrecision(3)))],
  ["S3 requests", (line) => line.cost.s3Gets + line.cost.s3Puts],
  ["transitions", (line) => line.cost.transitions],
];
const DOLLARS: Column[] = [
  ...SERVICES.map(({ key, name }): Column => [name, (line) => line.cost.byService[key], formatDollars]),
  ["all", (line) => line.cost.dollars, formatDollars],
];

export function costFigures(run: RunData): Content {
  const billed = run.result.cost.estimated;
  const hasRounds = run.result.rounds > 0;
  return [
    hasRounds && [billed ? dollarsFigure(run) : timeFigure(run), stragglerFigure(run)],
    billed &&
      figure("Cost by service", pricingNote(run), undefined, { wide: true, below: byStep(run, DOLLARS) }),
    figure("Work by step", queryNote(run), undefined, {
      wide: true,
      below: byStep(run, billed ? [...WORK, ...USE] : WORK),
    }),
  ];
}

function dollarsFigure(run: RunData): Markup {
  return figure(
    "Cost by round",
    "Estimated. A round also carries any checkpoint or new step just before it.",
    {
      type: "bars",
      x: "round",
      y: "millionths of a dollar",
      layers: SERVICES.map(({ name, colour }) => ({ name, colour })),
      bars: barsOf(roundsOf(run).map(({ cost }) => SERVICES.map(({ key }) => cost.byService[key] * 1e6))),
    },
  );
}

function timeFigure(run: RunData): Markup {
  return figure("Time by round", "A run on your own threads costs nothing but time.", {
    type: "bars",
    x: "round",
    y: "milliseconds",
    layers: [{ name: "time", colour: "main" }],
    bars: barsOf(roundsOf(run).map(({ time }) => [time * 1000])),
  });
}

function stragglerFigure(run: RunData): Markup {
  const ranges = stragglers(run);
  if (ranges.length === 0) return figure("Stragglers", "No round was split among workers.");
  const waited = sum(
    roundsOf(run).map(({ taskSeconds }) => (taskSeconds ? taskSeconds.slowest - taskSeconds.median : 0)),
  );
  const note = `A round ends with its slowest task. Waiting beyond the median task took ${formatSeconds(waited)} in all.`;
  return figure("Stragglers", note, { type: "ranges", ranges });
}

/** A table with a row for each phase, one for all the rounds together, and one for the total. */
function byStep({ lines }: RunData, columns: readonly Column[]): Markup {
  const stepOf = (line: LogLine): string => ("round" in line ? "rounds" : line.kind);
  const row = (name: string, some: readonly LogLine[]): string[] => [
    name,
    ...columns.map(([, value, format = formatNumber]) => format(sum(some.map(value)))),
  ];
  const rows = [...new Set(lines.map(stepOf))].map((step) =>
    row(
      step,
      lines.filter((line) => stepOf(line) === step),
    ),
  );
  return table(["step", ...columns.map(([title]) => title)], [...rows, row("total", lines)]);
}

function pricingNote({ result: { cost }, details: { prices } }: RunData): string {
  const percent = Math.floor((100 * cost.billedGbSeconds) / (cost.gbSeconds || 1));
  const durations =
    cost.billedGbSeconds > 0
      ? `${percent}% of the GB-seconds are as AWS billed them, and the rest are our own timings.`
      : "The GB-seconds are our own timings.";
  const lost =
    cost.lostCalls > 0 ? ` Part of what ${counted(cost.lostCalls, "lost call")} used is missing.` : "";
  return `An estimate from ${prices.source} (${prices.date}), without storage, logs or transfer. ${durations}${lost}`;
}

function queryNote(run: RunData): string {
  const totals = new Map<string, number>();
  for (const { queriesByKind } of roundsOf(run)) {
    for (const [kind, count] of Object.entries(queriesByKind))
      totals.set(kind, (totals.get(kind) ?? 0) + count);
  }
  const kinds = [...totals].map(([kind, count]) => `${formatNumber(count)} ${kind}`);
  return kinds.length > 0 ? `Queries by kind: ${kinds.join(", ")}.` : "There were no queries.";
}
