/** Reads a run's files back, and checks every field that a report uses. */
import * as z from "zod";
import { pricesSchema } from "../driver/cost/prices.ts";
import type { RunData } from "../driver/finish/result.ts";
import { readText } from "../input/documents/small-file.ts";
import { InputError, messageOf } from "../shared/errors.ts";
import type { Files } from "../shared/storage/files.ts";
import { inFolder } from "../shared/storage/location.ts";

const numbers = <Name extends string>(...names: Name[]): Record<Name, z.ZodNumber> =>
  Object.fromEntries(names.map((name) => [name, z.number()])) as Record<Name, z.ZodNumber>;

const version = z.literal(1, "this blockpick reads version 1 only");
const spent = {
  ...numbers("invocations", "retries", "coldStarts", "time"),
  cost: z.object({
    ...numbers(
      "dollars",
      "lambdaRequests",
      "gbSeconds",
      "billedGbSeconds",
      "s3Gets",
      "s3Puts",
      "transitions",
      "lostCalls",
    ),
    estimated: z.boolean(),
    byService: z.object(numbers("lambda", "s3", "stepFunctions")),
  }),
};

const guarantee = z.object({ ratio: z.number(), holds: z.string() }).nullable();

const resultSchema = z.object({
  version,
  ...spent,
  ...numbers("value", "rounds", "queries", "rows", "workers"),
  partial: z.boolean(),
  randomValue: z.number().optional(),
  coverage: z.object(numbers("items", "uncovered", "weight", "share")).optional(),
  fit: z
    .object({
      measure: z.string(),
      unit: z.string().optional(),
      ...numbers("mean", "worst"),
      random: z.object({ ...numbers("mean", "worst"), rows: z.number().optional() }),
      rows: z.number().optional(),
      within: z.object(numbers("radius", "share", "randomShare")).optional(),
      constant: z.number().optional(),
      leastMean: z.number().optional(),
    })
    .optional(),
  spread: z.object({ ...numbers("radius", "leastGap"), unit: z.string().optional() }).optional(),
  upperBound: z.number().nullable(),
  search: z.object({ method: z.string(), ...numbers("moves", "gain", "time", "dollars") }).optional(),
  parts: z.array(z.object({ type: z.string(), ...numbers("weight", "value") })).optional(),
  budgets: z.array(z.object({ cost: z.string(), ...numbers("max", "spent") })).optional(),
  guarantee,
  stop: z.object({ message: z.string() }),
  algorithm: z.object({ type: z.string(), ...numbers("epsilon", "seed") }),
  executor: z.string(),
  warnings: z.array(z.string()),
  selected: z.array(z.string()),
  gains: z.array(z.number()),
  weights: z.array(z.number()).optional(),
  compared: z
    .array(z.object({ name: z.string(), ...numbers("picks", "gain"), chosen: z.boolean() }))
    .optional(),
  fractional: z
    .object({ value: z.number(), guarantee, ids: z.array(z.string()), chances: z.array(z.number()) })
    .optional(),
});

const phaseSchema = z.object({ version, ...spent, kind: z.string() });
const boundSchema = phaseSchema.extend(numbers("rows", "upperBound"));
const searchSchema = phaseSchema.extend(numbers("moves", "gain", "selected"));
const roundSchema = phaseSchema.extend({
  ...numbers("round", "lambda", "sampled", "kept", "selected", "queries"),
  delta: z.number().optional(),
  queriesByKind: z.record(z.string(), z.number()),
  taskSeconds: z.object(numbers("median", "slowest")).optional(),
});

const point = z.tuple([z.number(), z.number()]);
const [points, texts, shares] = [z.array(point), z.array(z.string()), z.array(z.number())];
const bars = z.object({ ...numbers("from", "step"), picks: shares, others: shares });
const rank = z.int().positive();
const overviewSchema = z.object({
  columns: texts,
  picks: z.array(z.object({ rank, cells: texts, at: point.optional() })),
  projection: z.object({ kept: z.number(), others: points }).optional(),
  compared: z.object({
    ...numbers("picks", "rows"),
    columns: z.array(
      z.union([
        z.object({ name: z.string(), bars, medians: point }),
        z.object({
          name: z.string(),
          categories: z.array(z.object({ name: z.string(), ...numbers("picks", "rows") })),
          categoryCount: z.number(),
        }),
      ]),
    ),
  }),
  nearness: z
    .object({
      bars,
      quantiles: z.array(z.object({ ...numbers("share", "picks"), random: z.number().optional() })),
    })
    .optional(),
  curve: z.object({ points, rows: z.number() }).optional(),
  worst: z
    .array(
      z.object({
        id: z.string(),
        fit: z.number(),
        rank: rank.optional(),
        cells: texts.optional(),
        at: point.optional(),
      }),
    )
    .optional(),
  uncovered: z
    .array(z.object({ name: z.string(), ...numbers("weight", "missed"), rows: z.number().optional() }))
    .optional(),
});
const detailsSchema = z.object({
  version,
  name: z.string(),
  startedAt: z.iso.datetime({ offset: true }),
  job: z.object({ objective: z.object({ type: z.string() }) }),
  prices: pricesSchema,
  quotas: z.array(
    z.object({
      by: z.string(),
      max: z.number().nullable(),
      groupCount: z.number(),
      groups: z.array(
        z.object({
          name: z.string(),
          ...numbers("picks", "rows"),
          min: z.number().optional(),
          max: z.number().optional(),
        }),
      ),
      unpicked: z.array(z.object({ name: z.string(), rows: z.number() })).optional(),
    }),
  ),
  scatter: z
    .object({ x: z.string(), y: z.string(), geo: z.boolean(), picks: points, others: points })
    .nullable(),
  overview: overviewSchema.optional(),
});

/**
 * Parses and checks some JSON. It returns the value as it was stored, so fields that only a later version knows do no
 * harm.
 */
function checked<T>(text: string, place: string, schemaFor: (value: unknown) => z.ZodType): T {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    throw new InputError(`${place}: not valid JSON: ${messageOf(error)}`);
  }
  const [issue] = schemaFor(value).safeParse(value).error?.issues ?? [];
  if (issue)
    throw new InputError(`${place}: ${z.core.toDotPath(issue.path) || "the value"}: ${issue.message}`);
  return value as T;
}

export async function readRun(folder: string, files: Files): Promise<RunData> {
  const read = async <T>(name: string, schema: z.ZodType): Promise<T> =>
    checked(await readText(inFolder(folder, name), files), inFolder(folder, name), () => schema);
  const result = await read<RunData["result"]>("result.json", resultSchema);
  const details = await read<RunData["details"]>("details.json", detailsSchema);

  const { overview, scatter } = details;
  const ranks = [...(overview?.picks ?? []), ...(overview?.worst ?? [])].map(({ rank }) => rank ?? 0);
  if (
    Math.max(...ranks) > result.selected.length ||
    (scatter && scatter.picks.length !== result.selected.length)
  )
    throw new InputError(
      `${inFolder(folder, "details.json")}: it is not of the same run as the result.json beside it`,
    );

  const log = inFolder(folder, "rounds.jsonl");
  const schemaFor = (line: unknown): z.ZodType =>
    "round" in Object(line)
      ? roundSchema
      : Object(line).kind === "bound"
        ? boundSchema
        : Object(line).kind === "search"
          ? searchSchema
          : phaseSchema;
  const lines = (await readText(log, files))
    .split(/\r\n|\n|\r/)
    .flatMap((text, i) =>
      text.trim() ? [checked<RunData["lines"][number]>(text, `${log}, line ${i + 1}`, schemaFor)] : [],
    );
  const rounds = lines.filter((line) => "round" in line);
  // A partial run may have added picks after its last round, to meet its minimums. Included rows need no round.
  const added =
    result.gains.length - (lines.findLast((line) => "selected" in line)?.selected ?? result.gains.length);
  const agrees = rounds.length === result.rounds && (added === 0 || result.partial);
  if (!agrees || lines.at(-1)?.kind !== "write")
    throw new InputError(`${log}: it is cut short, or is not the log of the result.json beside it`);
  return { result, details, lines };
}
