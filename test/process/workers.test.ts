import { expect, test } from "vitest";
import { workspace } from "../support/cli.ts";
import { exampleJob } from "../support/examples.ts";
import { BLOCK_ALGORITHMS, outcome } from "../support/solve.ts";

test.each(BLOCK_ALGORITHMS)("zipcodes: %s selects the same on 1, 2 and 7 workers", async (type) => {
  const work = workspace({ "job.json": exampleJob("zipcodes", { algorithm: { type } }) });
  const results = [];
  for (const workers of ["1", "2", "7"])
    results.push(outcome(await work.run("job.json", "--workers", workers)));
  expect(results[1]).toEqual(results[0]);
  expect(results[2]).toEqual(results[0]);
  expect(results[0].selected.filter((id) => !/^\d{5}$/.test(id))).toEqual([]);
  expect(results[0].selected.some((id) => id.startsWith("0"))).toBe(true);
});
