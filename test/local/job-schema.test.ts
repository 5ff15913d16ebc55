import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { execute, workspace } from "../support/cli.ts";
import { CONSTRAINTS, ruledInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { EVERY_OBJECTIVE, filesOf } from "../support/instances.ts";

const published = readFileSync("job.schema.json", "utf8");
const validate = new Ajv({ strict: false }).compile(JSON.parse(published));
const example = (name) => parse(readFileSync(`examples/${name}`, "utf8"));

test("job.schema.json is what `npm run schema` writes", async () => {
  const work = workspace();
  await execute(process.execPath, ["--import", "tsx", "scripts/job-schema.ts", work.path("schema.json")]);
  expect(work.read("schema.json")).toBe(published);
});

test("it accepts the examples, and random jobs of every kind", () => {
  const examples = readdirSync("examples").filter((name) => name.endsWith(".yaml") && name !== "prices.yaml");
  const rules = Object.values(CONSTRAINTS);
  const random = Object.keys(EVERY_OBJECTIVE).map((kind, seed) =>
    JSON.parse(
      filesOf(withBudgetsAndLists(ruledInstance(rules[seed % rules.length][1], kind, seed, 8), seed))[
        "job.json"
      ],
    ),
  );
  expect([...examples.map(example), ...random].filter((job) => !validate(job))).toEqual([]);
});

test.each([
  { objective: { type: "facility-location", neighbours: 3 } },
  { objective: { type: "nothing" } },
  { constraints: [{ type: "partition", by: "state", max: "many" }] },
  { constraints: [{ type: "cardinality", max: 1, where: "CA" }] },
  { include: 5 },
  { files: { "a.csv": { decimal: ";" } } },
  { algorithm: { epsilon: 2 } },
])("it refuses %j", (changes) => {
  expect(validate({ ...example("zipcodes.yaml"), ...changes })).toBe(false);
});
