import { expect, test } from "vitest";
import { towns, townsJob } from "../support/cli.ts";

const cutOf = (edges, keys = {}, input = townsJob().input) =>
  towns({
    "edges.csv": edges,
    "job.json": townsJob({ input, objective: { type: "cut", edges: "edges.csv", ...keys } }),
  });

test.each([
  ["edges in both directions add up", "source,target,weight\n00501,1e5,2\n1e5,00501,3\n", {}, 5],
  ["an edge weighs 1 without a weight, and a loop nothing", "source,target\n00501,1e5\n00601,00601\n", {}, 1],
  [
    "columns can have other names, and ids stray spaces",
    "from, to, n\n00501, 1e5, 7\n",
    { source: "from", target: "to", weight: "n" },
    7,
  ],
])("%s", async (_, edges, keys, value) => {
  expect(await cutOf(edges, keys).run("job.json")).toMatchObject({ value, warnings: [] });
});

test.each([
  ["source,target\n", "edges.csv: there are no edges, so every selection is worth 0."],
  [
    "source,target,count\n00501,1e5,9\n",
    'edges.csv: every edge weighs 1. To use one of "count", set objective.weight.',
  ],
])("%j gets a warning", async (edges, warning) => {
  expect((await cutOf(edges).run("job.json")).warnings).toEqual([warning]);
});

test.each([
  [
    "source,target\n00501,1e5\n\n00601,501\n",
    'row 2 (line 4), column "target": no row of towns.csv has the id "501"\n',
  ],
  [
    "source,target,weight\n00501,1e5,-1\n",
    'row 1 (line 2), column "weight": "-1" is out of range: a weight cannot be negative',
  ],
  ["source,target\n00501,\n", 'row 1 (line 2), column "target": the cell is empty'],
  ["from,to\n00501,1e5\n", 'header row (line 1), column "source": no such column'],
])("%j is refused", async (edges, cause) => {
  const { status, stderr } = await cutOf(edges).blockpick("run", "job.json");
  expect([status, stderr]).toEqual([2, expect.stringContaining(`error: edges.csv, ${cause}`)]);
});

test("without an id column, edges name rows by number", async () => {
  const input = { path: "towns.csv" };
  expect((await cutOf("source,target\n0,3\n0,1\n", {}, input).run("job.json")).selected).toEqual(["0"]);
  expect((await cutOf("source,target\n0,4\n", {}, input).blockpick("run", "job.json")).stderr).toContain(
    "a row's id is its number, from 0",
  );
});
