import { expect, test } from "vitest";
import { parseJob } from "../../src/job/job-file.ts";
import { relativeTo } from "../../src/shared/storage/location.ts";

const JOB = `input: { path: a.csv }
objective:
  type: facility-location
  features: [x, 2020]
  similarity: geo
  scale: 50
constraints:
  - { type: cardinality, max: 5 }
`;

test("defaults are filled in, and JSON means the same as YAML", () => {
  const job = parseJob(JOB, "job.yaml");
  expect(job.algorithm).toEqual({ type: "ordered-blocks", epsilon: 0.1, seed: 1 });
  expect(job.objective.features).toEqual(["x", "2020"]);
  expect(parseJob(JSON.stringify(job, null, "\t"), "job.json")).toEqual(job);
});

test.each([
  [`${JOB}algoritm: {}`, 'line 9, column 1: unknown key "algoritm" in the job. Did you mean "algorithm"?'],
  [
    JOB.replace("  scale", "  neighbours: 3\n  scale"),
    'line 6, column 3: unknown key "neighbours" in objective. Did you mean "neighbors"?',
  ],
  [JOB.replace("max", "mxa"), 'line 8, column 26: unknown key "mxa" in constraints[0]. Did you mean "max"?'],
  [
    JOB.replace("max: 5", "max: 5, min: 1"),
    'unknown key "min" in constraints[0]. The keys are "type", "max", "where".',
  ],
  [`${JOB}algorithm: { eps: 0.2 }`, 'unknown key "eps" in algorithm. Did you mean "epsilon"?'],
  [
    JOB.replace("  type: facility", "  tpye: facility"),
    'line 3, column 3: unknown key "tpye" in objective. Did you mean "type"?',
  ],
  [`${JOB}__proto__: 1`, 'unknown key "__proto__"'],
  [
    JOB.replace("facility-location", "facility_location"),
    'objective.type cannot be "facility_location". Did you mean "facility-location"?',
  ],
  [
    JOB.replace("geo", "manhattan"),
    'line 5, column 3: objective.similarity cannot be "manhattan". The choices are "cosine"',
  ],
  [
    JOB.replace("  scale: 50\n", ""),
    "line 2, column 1: objective.scale is missing. It must be the distance in km",
  ],
  [JOB.replace("x, 2020", "x"), "objective.features must be two columns for geo similarity"],
  [
    JOB.replace("max: 5", "max: -1"),
    "constraints[0].max must be a percentage up to 100% or a whole number, 0 or more, not -1.",
  ],
  [JOB.replace("max: 5", "max: 2.5"), "a whole number, 0 or more, not 2.5."],
  [JOB.replace("max: 5", 'max: "5"'), 'a whole number, 0 or more, not "5".'],
  [JOB.replace("max: 5", "max: 120%"), 'a whole number, 0 or more, not "120%".'],
  [
    JOB.replace("cardinality, max: 5", "stratify, by: g"),
    "constraints[0] must go with a cardinality constraint",
  ],
  ...["0", "1", "-0.1", "7"].map((epsilon) => [
    `${JOB}algorithm: { epsilon: ${epsilon} }`,
    `line 9, column 14: algorithm.epsilon must be a number above 0 and below 1, not ${epsilon}.`,
  ]),
  [`${JOB}algorithm: { epsilon: .nan }`, "algorithm.epsilon must be a number above 0 and below 1"],
  [`${JOB}version: 2`, "version must be 1"],
  [`${JOB}constraints: []`, "line 9, column 1: not valid YAML or JSON"],
  [JOB.replace("input: { path: a.csv }\n", ""), "input is missing."],
  ...[
    ["partition, by: g", "constraints[1].max is missing. It must be given, unless there is a min."],
    ["partition, by: g, max: { a: -1 }", "constraints[1].max.a must be a whole number, 0 or more, not -1."],
    [
      "partition, by: g, min: [1]",
      "constraints[1].min must be a whole number, 0 or more, or a mapping from groups",
    ],
    [
      "partition, by: g, max: 2, others: { max: 1 }",
      "constraints[1].others.max must go with a max that is a mapping",
    ],
    [
      "partition, by: g, max: {}, others: { mx: 1 }",
      'unknown key "mx" in constraints[1].others. Did you mean "max"?',
    ],
    ["graphic, endpoints: [a, b, c]", "constraints[1].endpoints must be two columns."],
    ["linear, features: [a], tolerance: 0", "constraints[1].tolerance must be a number above 0"],
    ["cardinality, max: 1, where: g", 'constraints[1].where must map columns to values, not "g".'],
    [
      "cardinality, max: 1, where: { g: }",
      "constraints[1].where.g is empty. It must be a value, or a list of values.",
    ],
    ["module, path: m.mjs, options: { a: .inf }", "constraints[1].options must be plain JSON data."],
  ].map(([keys, message]) => [`${JOB}  - { type: ${keys} }`, message]),
  [
    `${JOB}algorithm: { base: block-greedy }`,
    "algorithm.base must be left out unless the type is subsampled or amplified",
  ],
  [`${JOB}algorithm: { type: amplified, base: lazy-greedy }`, 'algorithm.base cannot be "lazy-greedy"'],
  ["", "the job is empty."],
  ["[1, 2]", "the job must be a mapping"],
])("refuses job %#", (text, message) => {
  expect(() => parseJob(text, "job.yaml")).toThrow(/^job\.yaml, line \d+, column \d+: /);
  expect(() => parseJob(text, "job.yaml")).toThrow(message);
});

test("the names of groups and the values of where stay as they were typed", () => {
  const rule =
    "{ type: partition, by: g, max: { 007: 1, __proto__: 2, 1.0: 3 }, where: { zip: [00501, 1.50, yes], ok: true } }";
  const [, { max, where }] = parseJob(`${JOB}  - ${rule}`, "job.yaml").constraints;
  expect(Object.entries(max)).toEqual([
    ["007", 1],
    ["__proto__", 2],
    ["1.0", 3],
  ]);
  expect(where).toEqual({ zip: ["00501", "1.50", "yes"], ok: "true" });
});

test("an alias bomb is refused", () => {
  const levels = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i}, `.repeat(9)}]`);
  expect(() => parseJob(["a0: &a0 [x]", ...levels].join("\n"), "job.yaml")).toThrow(/^job\.yaml: .*alias/);
});

test.each([
  ["jobs/a.yaml", "../data/x.csv", "data/x.csv"],
  ["jobs/a.yaml", "/data/x.csv", "/data/x.csv"],
  ["jobs/a.yaml", "s3://b/x.csv", "s3://b/x.csv"],
  ["s3://b/jobs/a.yaml", "../data/x.csv", "s3://b/data/x.csv"],
])("in %s, %s means %s", (origin, path, expected) => {
  expect(relativeTo(origin, path)).toBe(expected);
});
