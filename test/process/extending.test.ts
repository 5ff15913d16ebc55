/** A new objective, similarity or constraint is one folder and one line. This adds one of each to a copy of the source. */

import { appendFileSync, cpSync, symlinkSync } from "node:fs";
import { resolve } from "node:path";
import { expect, test } from "vitest";
import { execute, workspace } from "../support/cli.ts";
import { clustered } from "../support/fixtures.ts";
import { seeded } from "../support/instances.ts";
import { near, range, subsets, sum } from "../support/naive.ts";

const LINES = {
  objectives: 'export { rootOfTotal } from "./root-of-total/definition.ts";',
  "similarity/metrics": 'export { inverseDistance } from "./inverse-distance/definition.ts";',
  constraints: 'export { distinct } from "./distinct/definition.ts";',
};

function extendedCopy() {
  const work = workspace();
  for (const name of ["src", "scripts", "package.json", "package-lock.json", "tsconfig.json"])
    cpSync(name, work.path(name), { recursive: true });
  symlinkSync(resolve("node_modules"), work.path("node_modules"));
  cpSync("test/fixtures/extensions", work.path("src"), { recursive: true });
  for (const [folder, line] of Object.entries(LINES))
    appendFileSync(work.path(`src/${folder}/registry.ts`), `${line}\n`);
  return { ...work, node: (...args) => execute(process.execPath, args, { cwd: work.path(".") }) };
}

const TSC = "node_modules/typescript/bin/tsc";

test("with nothing else changed, they compile, are in the generated types, and run on threads", async () => {
  const work = extendedCopy();
  for (const step of [["--import", "tsx", "scripts/generate.ts"], [TSC], ["scripts/build.mjs"]])
    expect(await work.node(...step), step.join(" ")).toMatchObject({ status: 0, stdout: "" });
  for (const type of ["root-of-total", "inverse-distance", "distinct"])
    expect(work.read("dist/types/library/job-types.d.ts")).toContain(`"${type}"`);
  expect((await work.node("dist/cli/main.js", "select", "--help")).stdout).toContain("inverse-distance");

  // Two numbers a row are compared as points, and twelve as vectors.
  for (const dimensions of [2, 12]) {
    const rows = clustered(seeded(dimensions), 10, dimensions).map((at, i) => ({
      at,
      size: 1 + i,
      team: i % 3,
    }));
    const similarity = (a, b) => 1 / (1 + Math.hypot(...a.at.map((x, axis) => x - b.at[axis])) / 2);
    const f = (picks) =>
      sum(rows.map((row) => Math.max(0, ...picks.map((pick) => similarity(row, rows[pick]))))) +
      Math.sqrt(4 + sum(picks.map((pick) => rows[pick].size))) -
      2;
    const isAllowed = (picks) => new Set(picks.map((pick) => rows[pick].team)).size === picks.length;
    const parts = [
      { objective: { type: "facility-location", features: "at", similarity: "inverse-distance", scale: 2 } },
      { objective: { type: "root-of-total", of: "size", offset: 4 } },
    ];
    work.write("t.jsonl", rows.map((row) => JSON.stringify(row)).join("\n"));
    work.write("job.json", {
      input: { path: "t.jsonl" },
      objective: { type: "mixture", parts },
      constraints: [{ type: "distinct", in: "team" }],
    });
    const run = (...flags) =>
      work.node("dist/cli/main.js", "run", "job.json", "--json", "--workers", "2", ...flags);
    const { selected, value, upperBound, guarantee } = JSON.parse((await run()).stdout);
    const picks = selected.map(Number);
    const best = Math.max(...subsets(range(10)).filter(isAllowed).map(f));
    expect([picks.length, isAllowed(picks), near(value, f(picks), 1e-5)]).toEqual([3, true, true]);
    expect([value >= guarantee.ratio * best, upperBound >= best]).toEqual([true, true]);
    expect(JSON.parse((await run("--dry-run")).stdout).shards).toBe(4);
  }
});

test("leaving out a trait is a type error", async () => {
  const work = extendedCopy();
  const omitted = {
    "objectives/root-of-total": "monotone",
    "similarity/metrics/inverse-distance": "positiveSemidefinite",
    "constraints/distinct": "matchoid",
  };
  for (const [folder, trait] of Object.entries(omitted)) {
    const file = `src/${folder}/definition.ts`;
    work.write(file, work.read(file).replace(new RegExp(`${trait}: \\w+,`), ""));
  }
  const { stdout } = await work.node(TSC);
  for (const [folder, trait] of Object.entries(omitted))
    expect(stdout).toMatch(new RegExp(`${folder}/definition.ts.*(\\n .*)*Property '${trait}' is missing`));
});
