/** Converts the job's schema to JSON Schema. The checks that span several keys are left out. */

import * as z from "zod";
import { jobSchema } from "../src/job/schema.ts";
import { shapes } from "../src/schema/fields.ts";

export type JsonSchema = z.core.JSONSchema.BaseSchema;

/** What an editor shows for a key, wherever it stands. */
const DESCRIPTIONS: Record<string, string> = {
  input: "The table to pick rows from.",
  path: "Relative to the job file, or s3://bucket/key. A folder or a pattern makes one table of many files.",
  id: "The column of ids. Without it, a row's id is its number, from 0.",
  files: "How to read the job's other tables, by their paths.",
  encoding: "The table's code page, such as windows-1252.",
  headerLine: "The header's line, or 0 if there is none.",
  emptyCells: "drop leaves out the rows that lack a cell, and counts them. keep fills in their features.",
  sheet: "A workbook's sheet, by its name or its number from 1.",
  member: "A file in a .zip, or an array in a .npz.",
  objective: "What makes a selection good.",
  features:
    "The columns to compare rows by. They hold numbers or lists of numbers, unless kinds says otherwise.",
  kinds: "How to read the features that are not plain numbers.",
  vectors: "A .npy or .npz file with a row for each row.",
  matrix: "Similarities that you have computed.",
  scale: "The distance at which euclidean or geo similarity falls to 1/e.",
  units: "Each feature is divided by its unit. auto makes each feature count as much.",
  neighbors: "Only this many of a row's nearest rows can represent it.",
  represent: "Another file, whose rows are represented in place of the input's.",
  query: "Rows to aim the selection at.",
  owned: "Rows that you have already.",
  avoid: "Rows that the picks should be unlike.",
  constraints: "Limits on the selection, all of which must hold.",
  where: "Only the rows that have these cells.",
  by: "The column of groups, or several.",
  others: "For the groups that a mapping leaves out.",
  include: "Rows that must be picked.",
  exclude: "Rows that must not be picked.",
  epsilon: "A larger one takes fewer rounds, and weakens the guarantee.",
  certify: "Tightens the upper bound, in up to 100 more rounds or as many as you give.",
  shards: "How many parts the prepared data is cut into.",
};

function convert(schema: z.ZodType): JsonSchema {
  const { $schema: _, ...json } = z.toJSONSchema(schema, {
    target: "draft-7",
    io: "input",
    unrepresentable: "any",
    override({ zodSchema, jsonSchema }) {
      const { is, or } = (shapes.get(zodSchema) ?? {}) as Partial<Record<"is" | "or", z.ZodType>>;
      if (is) Object.assign(jsonSchema, convert(is));
      if (or) {
        const long = { ...jsonSchema };
        for (const key of Object.keys(long)) delete jsonSchema[key];
        jsonSchema.anyOf = [convert(or), long];
      }
    },
  });
  return json;
}

function addDescriptions(key: string, value: unknown): unknown {
  if (key === "maximum" && value === Number.MAX_SAFE_INTEGER) return undefined;
  if (key !== "properties") return value;
  const entries = Object.entries(value as Record<string, object>);
  return Object.fromEntries(
    entries.map(([name, schema]) => [name, { description: DESCRIPTIONS[name], ...schema }]),
  );
}

/** The text of job.schema.json. */
export function jobSchemaText(): string {
  const whole = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "blockpick job",
    ...convert(jobSchema),
  };
  return `${JSON.stringify(whole, addDescriptions, 1)}\n`;
}
