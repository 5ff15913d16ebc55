/**
 * Generates the library's types for a job from job.schema.json. The library takes more than a job file does: data in
 * memory wherever an objective declares a file, and functions as custom objectives and constraints.
 */

import { compile } from "json-schema-to-typescript";
import { findObjective } from "../src/objectives/index.ts";
import type { FileKind } from "../src/schema/file-keys.ts";
import type { JsonSchema } from "./job-schema.ts";

const BANNER = `// \`npm run schema\` generates this file from the job's schema. Do not edit it.

import type { CustomConstraint, CustomObjective, Matrix, Path, Table } from "./types.ts";`;

/** A type that is written as TypeScript. */
const typed = (tsType: string, { description }: JsonSchema = {}): JsonSchema => ({ description, tsType });

const keysOf = (schema: JsonSchema): Record<string, JsonSchema> =>
  schema.properties as Record<string, JsonSchema>;
const optionsOf = (schema: JsonSchema): JsonSchema[] =>
  (schema.oneOf ?? schema.anyOf ?? [schema]) as JsonSchema[];
const withKeys = (schema: JsonSchema, keys: Record<string, JsonSchema>): JsonSchema => ({
  ...schema,
  properties: { ...keysOf(schema), ...keys },
});

/** Lets each mapping that has a `path` have `rows` in its place. */
function withRows(schema: JsonSchema, rows: string): JsonSchema {
  const anyOf = optionsOf(schema).flatMap((option): JsonSchema[] => {
    if (option.type !== "object") return [option];
    const { path: _, ...others } = keysOf(option);
    return [option, { ...option, properties: { rows: typed(rows), ...others }, required: ["rows"] }];
  });
  return { description: schema.description, anyOf };
}

const IN_MEMORY: Record<FileKind, (schema: JsonSchema) => JsonSchema> = {
  table: (schema) => typed("Path | Table", schema),
  array: (schema) => typed("Path | Matrix", schema),
  "table or array": (schema) => typed("Path | Matrix | Table", schema),
  rows: (schema) => withRows(schema, "Table | Matrix"),
  module: (schema) => schema,
};

function withDataInMemory(objective: JsonSchema): JsonSchema {
  const keys = keysOf(objective);
  const files = Object.entries(findObjective(keys.type.const)?.files ?? {});
  return withKeys(
    objective,
    Object.fromEntries(files.map(([key, kind]) => [key, IN_MEMORY[kind](keys[key])])),
  );
}

/** Lets a caller give readonly lists, which the generator has no option for, and any value where the schema allows any. */
function loosen(key: string, value: JsonSchema): unknown {
  if (key === "options") return typed("unknown");
  if (value?.type !== "array") return value;
  const types = optionsOf(value.items as JsonSchema).flatMap(({ tsType, type }) => tsType ?? type);
  return typed(`readonly (${types.join(" | ").replace("integer", "number")})[]`, value);
}

/** The text of src/library/job-types.ts. */
export async function jobTypesText(schemaText: string): Promise<string> {
  const whole: JsonSchema = JSON.parse(schemaText);
  const { $schema: _, version: __, ...job } = keysOf(whole);
  const mixture = optionsOf(job.objective).at(-1) as JsonSchema;
  const part = keysOf(mixture).parts.items as JsonSchema;
  const singles = optionsOf(keysOf(part).objective);
  const constraints = optionsOf(job.constraints.items as JsonSchema);
  const reference = singles.map(keysOf).find(({ query }) => query)?.query as JsonSchema;
  const definitions = {
    Input: withRows(job.input, "Table"),
    FileOptions: job.files.additionalProperties,
    SingleObjective: { anyOf: [...singles.map(withDataInMemory), typed("CustomObjective")] },
    Part: withKeys(part, { objective: typed("SingleObjective") }),
    Objective: { anyOf: [typed("SingleObjective"), withKeys(mixture, { parts: typed("readonly Part[]") })] },
    Constraint: { anyOf: [...constraints, typed("(CustomConstraint & { where?: Where })")] },
    Where: { ...keysOf(constraints[0]).where },
    RowList: { ...job.include, description: undefined },
    Reference: withRows({ ...reference, description: undefined }, "Table | Matrix"),
    Algorithm: job.algorithm,
  };
  const properties = {
    ...job,
    input: typed("Input", job.input),
    files: typed("Record<Path, FileOptions>", job.files),
    objective: typed("Objective", job.objective),
    constraints: typed("readonly Constraint[]", job.constraints),
    include: typed("RowList", job.include),
    exclude: typed("RowList", job.exclude),
    algorithm: typed("Algorithm"),
  };
  const schema = JSON.parse(JSON.stringify({ ...whole, title: "Job", properties, definitions }, loosen));
  const text = await compile(schema, "Job", {
    bannerComment: BANNER,
    unreachableDefinitions: true,
    style: { printWidth: 110 },
  });
  // The generator notes where each type came from, which tells a user nothing.
  return text.replace(/( \*\n)? \* This interface was referenced.*\n.*\n/g, "").replaceAll("/**\n */\n", "");
}
