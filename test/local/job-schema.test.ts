import { readdirSync, readFileSync } from "node:fs";
import Ajv from "ajv";
import { expect, test } from "vitest";
import { parse } from "yaml";
import { execute, workspace } from "../support/cli.ts";
import { CONSTRAINTS, constrainedInstance, withBudgetsAndLists } from "../support/constraints.ts";
import { EVERY_OBJECTIVE, filesOf } from "../support/instances.ts";

const published = readFileSync("job.schema.json", "utf8");
const validate = new Ajv({ strict: false }).compile(JSON.parse(published));
const example = (name) => parse(readFileSync(`examples/${name}`, "utf8"));

test("job.schema.json and the library's job types are what `npm run schema` writes", async () => {
  const work = workspace({ "src/library/job-types.ts": "" });
  await execute(process.execPath, ["--import", "tsx", "scripts/generate.ts", work.path(".")]);
  expect(work.read("job.schema.json")).toBe(published);
  expect(work.read("src/library/job-types.ts")).toBe(readFileSync("src/library/job-types.ts", "utf8"));
});

test("it accepts the examples, and random jobs of every kind", () => {
  const examples = readdirSync("examples").filter((name) => name.endsWith(".yaml") && name !== "prices.yaml");
  const constraints = Object.values(CONSTRAINTS);
  const random = Object.keys(EVERY_OBJECTIVE).map((kind, seed) =>
    JSON.parse(
      filesOf(
        withBudgetsAndLists(
          constrainedInstance(constraints[seed % constraints.length][1], kind, seed, 8),
          seed,
        ),
      )["job.json"],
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
